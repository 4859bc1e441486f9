"""Work out from a header which column of a file is which, and in what unit it is."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from permeon.errors import did_you_mean
from permeon.tables import units
from permeon.tables.columns import DIMENSIONLESS_UNITS, Column, Table
from permeon.tables.problems import Problems
from permeon.tables.units import normalise_text

UNIT_HEADERS = ("unit", "units", "eenheid", "eenheden")
REMARK_HEADERS = ("note", "notes", "remark", "remarks", "comment", "comments", "opmerking", "opmerkingen")
_NAME_AND_BRACKETS = re.compile(r"(?P<name>.*?)\s*[(\[](?P<unit>[^()\[\]]*)[)\]]\s*")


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


@dataclass
class Layout:
    """The meaning of each column of a file.

    Parameters
    ----------
    sources
        The columns that are used.
    ignored
        The headers of the other columns, by position.
    unit_index
        The position of the table's general column of units, if it has one.
    """

    sources: list[Source] = field(default_factory=list)
    ignored: dict[int, str] = field(default_factory=dict)
    unit_index: int | None = None

    @property
    def given(self) -> set[str]:
        """The names of the columns that the file fills."""
        return {column.name for source in self.sources for column in source.targets}


def split_unit(label: str) -> tuple[str, str]:
    """Split a header such as `PB1 (µg/l)` into a name and a unit. Brackets without a known unit stay in the name."""
    match = _NAME_AND_BRACKETS.fullmatch(label)
    if match and normalise_text(match["unit"]) in units.KNOWN:
        return match["name"], match["unit"]
    return label.strip(), ""


def is_units_row(row: list[str], expected: Collection[str] = ()) -> bool:
    """Check whether a row holds nothing but units, either generally known ones or those in `expected`."""
    filled = [cell for cell in map(normalise_text, row) if cell and cell not in UNIT_HEADERS]
    return bool(filled) and all(cell in units.KNOWN or cell in expected for cell in filled)


class Headers:
    """The headers that one kind of table accepts.

    Parameters
    ----------
    table
        The kind of table.

    Attributes
    ----------
    units
        The normalised spellings of all units that its columns accept.
    """

    def __init__(self, table: Table) -> None:
        self.table = table
        self.units = {unit for column in table.columns for unit in units.conversions(column.unit)}
        self._known: dict[str, tuple[list[Column], str]] = {}
        for column in table.columns:
            for header, unit in _accepted_headers(column):
                targets, _ = self._known.setdefault(header, ([], unit))
                if column not in targets:
                    targets.append(column)

    def match(self, label: str) -> tuple[list[Column], str]:
        """Look up a header.

        Parameters
        ----------
        label
            The header as written.

        Returns
        -------
        columns
            The columns that it can mean; none if it is not known.
        unit
            The normalised unit that it states, which may be an unknown one, or "".
        """
        if found := self._known.get(normalise_text(label)):
            return found
        match = _NAME_AND_BRACKETS.fullmatch(label)
        if match is None:
            return [], ""
        columns, unit_in_name = self._known.get(normalise_text(match["name"]), ([], ""))
        if not columns or unit_in_name:
            return [], ""
        return columns, normalise_text(match["unit"]) if columns[0].numeric else ""

    def score(self, row: list[str]) -> int:
        """Count the different known headers in a row."""
        return len(
            {normalise_text(cell) for cell in row if self.match(cell)[0] or normalise_text(cell) in UNIT_HEADERS}
        )

    def layout(self, header: list[str], units_row: list[str], number: int, problems: Problems) -> Layout:
        """Identify the columns of a file.

        Parameters
        ----------
        header
            The cells of the header.
        units_row
            The cells of the row of units below it, or an empty list.
        number
            The header's row number, for messages.
        problems
            Collects missing and duplicate columns, and missing or wrong units.

        Returns
        -------
        Layout
            The meaning of each column.
        """
        layout = self._match_headers(header, units_row, number, problems)
        self._match_loose_headers(layout, units_row)
        for source in layout.sources:
            _attach_own_unit_column(source, layout)
            _resolve_unit(source, layout, number, problems)
        for column in self.table.columns:
            _resolve_duplicates(column, layout, number, problems)
        self._check_required_columns(layout, number, problems)
        return layout

    def ignored_note(self, layout: Layout) -> str:
        """Name the unused columns, since a mistyped optional header would otherwise give its default unnoticed."""
        missing = [column.name for column in self.table.columns if column.name not in layout.given]
        labels = [label for label in layout.ignored.values() if label and normalise_text(label) not in REMARK_HEADERS]
        if self.table.carries:
            labels = [label for label in labels if did_you_mean(label, missing)]
        return " ".join(f"Column '{label}' is not used.{did_you_mean(label, missing)}" for label in labels)

    def _match_headers(self, header: list[str], units_row: list[str], number: int, problems: Problems) -> Layout:
        """Sort the columns into recognised ones, the column of units, and the rest."""
        layout = Layout()
        for index, label in enumerate(cell.strip() for cell in header):
            targets, unit = self.match(label)
            if not targets and normalise_text(label) in UNIT_HEADERS:
                if layout.unit_index is not None:
                    problems.add(number, label, "there are two unit columns. Put the units in the headers.")
                layout.unit_index = index
            elif not targets:
                layout.ignored[index] = label
            elif not targets[0].numeric:
                layout.sources.append(Source(index, label, targets))
            else:
                unit_below = _unit_in_row(units_row, index)
                conversions = units.conversions(targets[0].unit)
                if unit and unit_below and conversions.get(unit, unit) != conversions.get(unit_below, unit_below):
                    problems.add(number, label, f"the units row says {units_row[index]}. Make the two agree.")
                layout.sources.append(Source(index, label, targets, unit or unit_below))
        return layout

    def _match_loose_headers(self, layout: Layout, units_row: list[str]) -> None:
        """Take headers with several possible meanings, such as `diameter`, where nothing speaks against it."""
        unclaimed = set(map(normalise_text, layout.ignored.values()))
        for column in self.table.columns:
            if not unclaimed.issuperset(map(normalise_text, column.beside)):
                continue
            fitting_units = units.conversions(column.unit) if column.unit else DIMENSIONLESS_UNITS
            for index, label in list(layout.ignored.items()):
                name, unit = split_unit(label.removesuffix("(-)").removesuffix("[-]"))
                unit = normalise_text(unit) or _unit_in_row(units_row, index)
                still_needed = layout.given.isdisjoint([column.name, *column.yields_to])
                if still_needed and unit in fitting_units and normalise_text(name) in map(normalise_text, column.loose):
                    del layout.ignored[index]
                    layout.sources.append(Source(index, label, [column], unit))

    def _check_required_columns(self, layout: Layout, number: int, problems: Problems) -> None:
        """Report each required column, and each group of alternatives, that the file lacks."""
        required = [(column.name,) for column in self.table.columns if column.required]
        for names in [*required, *self.table.one_of]:
            if layout.given.isdisjoint(names):
                hint = did_you_mean(names[0], layout.ignored.values()).replace("Did you mean", "Is it")
                problems.add(number, "", f"no column {' or '.join(names)}. Add it, or correct its header.{hint}")


def _accepted_headers(column: Column) -> list[tuple[str, str]]:
    """List the normalised headers of a column, each with the unit that it states."""
    accepted_units = units.KNOWN if column.any_unit else units.conversions(column.unit)
    headers = []
    for stem in column.stems:
        headers.append((stem, ""))
        for unit in accepted_units:
            headers += [(stem + unit, unit), (f"{stem}in{unit}", unit)]
    return headers


def _unit_in_row(units_row: list[str], index: int) -> str:
    """Return the normalised unit that a row of units gives for a column, or ""."""
    return normalise_text(units_row[index]) if index < len(units_row) else ""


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
            problems.add(number, source.label, f"unknown unit. Use one of {units.alternatives(column.unit)}.")
    elif not column.any_unit and source.unit not in DIMENSIONLESS_UNITS:
        problems.add(number, source.label, f"{column.name} takes no unit. Remove it: {column.meaning}.")
    elif column.needs_unit and source.unit_index is None:
        source.unit_index = layout.unit_index
        # An unparsed cell may have its own unit after the number.
        if layout.unit_index is None and column.kind != "cell":
            choices = units.alternatives(column.unit)
            problems.add(number, source.label, f"no unit. Name it {column.name}, or add one in brackets: {choices}.")


def _resolve_duplicates(column: Column, layout: Layout, number: int, problems: Problems) -> None:
    """Keep one of several columns of the file that could fill `column`, or report that the user must choose."""
    candidates = [source for source in layout.sources if column in source.targets]
    if len(candidates) < 2:
        return
    preferred = _preferred_source(column, candidates)
    if preferred is None:
        labels = " and ".join(source.label for source in candidates)
        problems.add(number, labels, f"each could be {column.name}. Rename or remove all but one.")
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
