"""The columns of a file once they are recognised: where each is, and in what unit."""

from dataclasses import dataclass, field

from permeon.errors import Message
from permeon.tables import units
from permeon.tables.columns import DIMENSIONLESS_UNITS, Column, Table
from permeon.tables.problems import Problems
from permeon.tables.units import normalise_text

UNIT_HEADERS = ("unit", "units", "eenheid", "eenheden")


@dataclass
class Source:
    """A column of the file that has been recognised.

    Parameters
    ----------
    index
        Its position in the file, counted from 0.
    label
        Its header as written.
    targets
        The columns that it can fill. A bare `concentration`, for example, may be that in water or that in soil.
    unit
        The normalised unit from its header or from the row of units.
    unit_index
        The position of the column that gives its unit row by row, if there is one.
    """

    index: int
    label: str
    targets: list[Column]
    unit: str = ""
    unit_index: int | None = None

    @property
    def column(self) -> Column:
        """The first of the targets, which decides how the cells are converted."""
        return self.targets[0]

    @property
    def lacks_unit(self) -> bool:
        """Whether it needs a unit that neither its header nor another column gives."""
        return self.column.needs_unit and not self.unit and self.unit_index is None


@dataclass
class Layout:
    """The meaning of each column of a file.

    Parameters
    ----------
    sources
        The columns that are used.
    ignored
        The headers of the other columns, by position.
    dismissed
        The positions of those of them of which the user says that they do not matter.
    unit_index
        The position of the table's general column of units, if it has one.
    """

    sources: list[Source] = field(default_factory=list)
    ignored: dict[int, str] = field(default_factory=dict)
    dismissed: set[int] = field(default_factory=set)
    unit_index: int | None = None

    @property
    def given(self) -> set[str]:
        """The names of the columns that the file fills."""
        return {column.name for source in self.sources for column in source.targets}

    @property
    def unknown(self) -> dict[int, str]:
        """The headers of the columns that are neither used nor dismissed, by position."""
        return {index: label for index, label in self.ignored.items() if index not in self.dismissed}


def settle_layout(layout: Layout, table: Table, number: int, problems: Problems) -> None:
    """Give each recognised column its unit, and keep one of several that could fill the same column.

    Parameters
    ----------
    layout
        The recognised columns. It is changed in place.
    table
        The kind of table.
    number
        The header's row number, for messages.
    problems
        Collects duplicate columns, and missing or wrong units.
    """
    for source in layout.sources:
        _attach_own_unit_column(source, layout)
        _resolve_unit(source, layout, number, problems)
    for column in table.columns:
        _resolve_duplicates(column, layout, number, problems)


def _attach_own_unit_column(source: Source, layout: Layout) -> None:
    """Link a column such as `lod` to a column such as `lod unit`."""
    unit_headers = set()
    for stem in source.column.stems:
        for word in UNIT_HEADERS:
            unit_headers.update([stem + word, word + stem])
    for index, label in list(layout.ignored.items()):
        if normalise_text(label) in unit_headers:
            source.unit_index = index
            del layout.ignored[index]


def _resolve_unit(source: Source, layout: Layout, number: int, problems: Problems) -> None:
    """Check the unit that a header states, or else fall back on the table's column of units."""
    column = source.column
    if source.unit and column.unit:
        fitting = [target for target in source.targets if source.unit in units.conversions(target.unit)]
        if fitting:
            source.targets = fitting
        else:
            problems.add(
                number,
                source.label,
                Message("unknown unit. Use one of {units}.", units=units.alternatives(column.unit)),
            )
    elif not column.any_unit and source.unit not in DIMENSIONLESS_UNITS:
        problems.add(
            number,
            source.label,
            Message("{name} takes no unit. Remove it: {meaning}.", name=column.name, meaning=column.meaning),
        )
    elif column.needs_unit and source.unit_index is None:
        source.unit_index = layout.unit_index
        # An unparsed cell may have its own unit after the number.
        if layout.unit_index is None and column.kind != "cell":
            choices = units.alternatives(column.unit)
            problems.add(
                number,
                source.label,
                Message(
                    "no unit. Name it {name}, or add one in brackets: {choices}.", name=column.name, choices=choices
                ),
            )


def _resolve_duplicates(column: Column, layout: Layout, number: int, problems: Problems) -> None:
    """Keep one of several columns of the file that could fill `column`, or report that the user must choose."""
    candidates = [source for source in layout.sources if column in source.targets]
    if len(candidates) < 2:
        return
    preferred = _preferred_source(column, candidates)
    if preferred is None:
        labels = " and ".join(source.label for source in candidates)
        problems.add(number, labels, Message("each could be {name}. Rename or remove all but one.", name=column.name))
        return
    for source in candidates:
        if source is not preferred:
            layout.sources.remove(source)
            layout.ignored[source.index] = source.label


def _preferred_source(column: Column, candidates: list[Source]) -> Source | None:
    """Choose among several detection limits by the order of their headers, and among texts by the column's own name."""
    if column.any_unit:
        return min(candidates, key=lambda source: column.rank(source.label))
    exact = [source for source in candidates if normalise_text(source.label) == normalise_text(column.name)]
    if column.kind == "text" and len(exact) == 1:
        return exact[0]
    return None
