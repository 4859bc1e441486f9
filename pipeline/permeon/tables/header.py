"""Which column of the file is which, and in what unit."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from permeon.errors import did_you_mean
from permeon.tables import units
from permeon.tables.columns import Column, Table
from permeon.tables.problems import Problems
from permeon.tables.units import squash

UNIT_HEADERS = ("unit", "units", "eenheid", "eenheden")
REMARK_HEADERS = ("note", "notes", "remark", "remarks", "comment", "comments", "opmerking", "opmerkingen")
_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*")


@dataclass
class Source:
    """One column of the file, and the wanted columns that it fills: a bare `concentration` may be water or soil."""

    index: int
    label: str
    targets: list[Column]
    unit: str = ""  # squashed
    unit_index: int | None = None


@dataclass
class Layout:
    sources: list[Source] = field(default_factory=list)
    ignored: dict[int, str] = field(default_factory=dict)
    unit_index: int | None = None

    @property
    def given(self) -> set[str]:
        return {column.name for source in self.sources for column in source.targets}


def split_unit(label: str) -> tuple[str, str]:
    """`PB1 (µg/l)` gives `PB1` and `µg/l`. Brackets that hold no unit stay part of the name."""
    match = _BRACKETS.fullmatch(label)
    return (match[1], match[2]) if match and squash(match[2]) in units.KNOWN else (label.strip(), "")


def is_units_row(row: list[str], expected: Collection[str] = ()) -> bool:
    filled = [cell for cell in map(squash, row) if cell and cell not in UNIT_HEADERS]
    return bool(filled) and all(cell in units.KNOWN or cell in expected for cell in filled)


class Headers:
    """Recognises the headers of one kind of table."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.units = {unit for column in table.columns for unit in units.conversions(column.unit)}
        self._known: dict[str, tuple[list[Column], str]] = {}
        for column in table.columns:
            suffixes = units.KNOWN if column.any_unit else units.conversions(column.unit)
            for stem in column.stems:
                for key, unit in [
                    (stem, ""),
                    *((stem + word + unit, unit) for unit in suffixes for word in ("", "in")),
                ]:
                    targets = self._known.setdefault(key, ([], unit))[0]
                    if column not in targets:
                        targets.append(column)

    def match(self, label: str) -> tuple[list[Column], str]:
        """The columns that a header can mean, and the unit that it states."""
        if found := self._known.get(squash(label)):
            return found
        if (match := _BRACKETS.fullmatch(label)) and (found := self._known.get(squash(match[1]))) and not found[1]:
            return found[0], squash(match[2]) if found[0][0].numeric else ""
        return [], ""

    def score(self, row: list[str]) -> int:
        return len({squash(cell) for cell in row if self.match(cell)[0] or squash(cell) in UNIT_HEADERS})

    def layout(self, header: list[str], units_row: list[str], number: int, problems: Problems) -> Layout:
        layout = Layout()
        for index, label in enumerate(cell.strip() for cell in header):
            targets, unit = self.match(label)
            below = squash(units_row[index]) if index < len(units_row) else ""
            if squash(label) in UNIT_HEADERS and not targets:
                if layout.unit_index is not None:
                    problems.add(number, label, "there are two unit columns. Put the units in the headers.")
                layout.unit_index = index
            elif not targets:
                layout.ignored[index] = label
            elif not targets[0].numeric:
                layout.sources.append(Source(index, label, targets))
            else:
                known = units.conversions(targets[0].unit)
                if unit and below and known.get(unit, unit) != known.get(below, below):
                    problems.add(number, label, f"the units row says {units_row[index]}. Make the two agree.")
                layout.sources.append(Source(index, label, targets, unit or below))
        self._take_loose_headers(layout, units_row)
        for source in layout.sources:
            self._settle_unit(source, layout, number, problems)
        self._keep_one_source_each(layout, number, problems)
        self._require(layout, number, problems)
        return layout

    def _take_loose_headers(self, layout: Layout, units_row: list[str]) -> None:
        unclaimed = set(map(squash, layout.ignored.values()))
        for column in (column for column in self.table.columns if unclaimed >= set(map(squash, column.beside))):
            for index, label in list(layout.ignored.items()):
                name, unit = split_unit(label.removesuffix("(-)").removesuffix("[-]"))
                unit = squash(unit or "".join(units_row[index : index + 1]))
                fits = unit in units.conversions(column.unit) if column.unit else unit in column.tolerated_units
                free = not layout.given & {column.name, *column.yields_to}
                if free and fits and squash(name) in map(squash, column.loose):
                    layout.sources.append(Source(index, layout.ignored.pop(index), [column], unit))

    @staticmethod
    def _settle_unit(source: Source, layout: Layout, number: int, problems: Problems) -> None:
        first = source.targets[0]
        own = {stem + word for stem in first.stems for word in UNIT_HEADERS}
        own |= {word + stem for stem in first.stems for word in UNIT_HEADERS}
        for index in [index for index, label in layout.ignored.items() if squash(label) in own]:
            source.unit_index = index
            del layout.ignored[index]
        if source.unit and first.unit:
            if fitting := [column for column in source.targets if source.unit in units.conversions(column.unit)]:
                source.targets = fitting
            else:
                problems.add(number, source.label, f"unknown unit. Use one of {units.alternatives(first.unit)}.")
        elif not first.any_unit and source.unit not in first.tolerated_units:
            problems.add(number, source.label, f"{first.name} takes no unit. Remove it: {first.meaning}.")
        elif first.needs_unit and source.unit_index is None:
            source.unit_index = layout.unit_index
            if layout.unit_index is None and first.kind != "cell":  # a cell may bring its own
                choices = units.alternatives(first.unit)
                problems.add(number, source.label, f"no unit. Name it {first.name}, or add one in brackets: {choices}.")

    def _keep_one_source_each(self, layout: Layout, number: int, problems: Problems) -> None:
        """A column's own name outranks its aliases; any other double is the user's to settle."""
        for column in self.table.columns:
            rivals = [source for source in layout.sources if column in source.targets]
            exact = [source for source in rivals if squash(source.label) == squash(column.name)]
            if column.any_unit and rivals:  # of several limits, the one whose header is listed first
                exact = [min(rivals, key=lambda source: column.rank(source.label))]
            if len(exact) == 1 and (column.kind == "text" or column.any_unit):
                for source in rivals:
                    if source is not exact[0]:
                        layout.sources.remove(source)
                        layout.ignored[source.index] = source.label
            elif len(rivals) > 1:
                labels = " and ".join(source.label for source in rivals)
                problems.add(number, labels, f"each could be {column.name}. Rename or remove all but one.")

    def _require(self, layout: Layout, number: int, problems: Problems) -> None:
        for names in [*((column.name,) for column in self.table.columns if column.required), *self.table.one_of]:
            if not layout.given.intersection(names):
                hint = did_you_mean(names[0], layout.ignored.values()).replace("Did you mean", "Is it")
                problems.add(number, "", f"no column {' or '.join(names)}. Add it, or correct its header.{hint}")

    def ignored_note(self, layout: Layout) -> str:
        """A mistyped optional header would otherwise give its default without a word."""
        missing = [column.name for column in self.table.columns if column.name not in layout.given]
        labels = [label for label in layout.ignored.values() if label and squash(label) not in REMARK_HEADERS]
        if self.table.carries:
            labels = [label for label in labels if did_you_mean(label, missing)]
        return " ".join(f"Column '{label}' is not used.{did_you_mean(label, missing)}" for label in labels)
