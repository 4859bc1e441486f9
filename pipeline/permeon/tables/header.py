"""Work out from a header which column of a file is which."""

import re
from collections.abc import Collection

from permeon.errors import Message, did_you_mean, join_messages
from permeon.tables import units
from permeon.tables.columns import DIMENSIONLESS_UNITS, Column, Table
from permeon.tables.instructions import IGNORE, Instructions, column_option, list_headers
from permeon.tables.layout import UNIT_HEADERS, Layout, Source, settle_layout
from permeon.tables.problems import Problems
from permeon.tables.units import normalise_text

REMARK_HEADERS = ("note", "notes", "remark", "remarks", "comment", "comments", "opmerking", "opmerkingen")
_NAME_AND_BRACKETS = re.compile(r"(?P<name>.*?)\s*[(\[](?P<unit>[^()\[\]]*)[)\]]\s*")
_NAME_AND_LAST_WORD = re.compile(r"(?P<name>.+?)(?: in)?[ _(\[]+(?P<unit>[^ _]+)")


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
    instructions
        What the user says about columns, if the command takes that.

    Attributes
    ----------
    units
        The normalised spellings of all units that its columns accept.
    remedy
        A sentence for messages, with a leading space, if the user can say what a column is.
    """

    def __init__(self, table: Table, instructions: Instructions | None = None) -> None:
        self.table = table
        self._instructions = instructions
        self.remedy = Message(" You can say what each column is with --column NAME=ROLE.") if instructions else ""
        self._roles_in_words = f"a {table.name} table. Use one of {', '.join(column.name for column in table.columns)}"
        self.units = {unit for column in table.columns for unit in units.conversions(column.unit)}
        self._known: dict[str, tuple[list[Column], str]] = {}
        for column in table.columns:
            for header, unit in _accepted_headers(column):
                targets, _ = self._known.setdefault(header, ([], unit))
                if column not in targets:
                    targets.append(column)

    def match(self, label: str) -> tuple[list[Column], str]:
        """Look up a header, or the role that the user gave it.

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
        role = self.stated(label)
        if not role:
            return self._look_up(label)
        columns, unit = self._look_up_role(role)
        takes_unit = bool(columns) and columns[0].numeric
        return columns, unit or (normalise_text(split_unit(label)[1]) if takes_unit else "")

    def stated(self, label: str) -> str:
        """Return the role that the user gave a header, which may be `IGNORE`, or an empty text."""
        if self._instructions is None:
            return ""
        return self._instructions.role_of(label, self._is_role, self._roles_in_words)

    def longer_headers(self, start: str) -> dict[str, Column]:
        """Find the headers of which a text is only the start, each with its column."""
        loose = {
            normalise_text(header) + unit: column
            for column in self.table.columns
            for header in column.loose
            for unit in ("", *units.conversions(column.unit))
        }
        known = {header: columns[0] for header, (columns, _) in self._known.items()}
        word = normalise_text(start)
        return {
            header: column for header, column in (loose | known).items() if header.startswith(word) and header != word
        }

    def _is_role(self, role: str) -> bool:
        """Check whether the user can give a column this role."""
        return bool(self._look_up_role(role)[0]) or normalise_text(role) in UNIT_HEADERS

    def _look_up_role(self, role: str) -> tuple[list[Column], str]:
        """Return the columns and the unit that a role means. The user's word leaves no doubt about a loose header."""
        columns, unit = self._look_up(role)
        if columns:
            return columns, unit
        name, unit = _split_loose_header(role, self.units)
        fitting = [column for column in self.table.columns if normalise_text(name) in map(normalise_text, column.loose)]
        fitting.sort(key=lambda column: column.needs_unit != bool(unit))
        return fitting[:1], normalise_text(unit)

    def _look_up(self, label: str) -> tuple[list[Column], str]:
        """Return the columns that a header can mean, and the unit that it states."""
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
        self._prefer_stated_columns(layout)
        self._match_loose_headers(layout, units_row)
        settle_layout(layout, self.table, number, problems)
        self._check_required_columns(layout, header, number, problems)
        if self._instructions is not None:
            roles = dict.fromkeys(layout.dismissed, IGNORE) | {used.index: used.column.name for used in layout.sources}
            # A column that lacks its unit is not understood yet.
            roles |= {used.index: "" for used in layout.sources if used.lacks_unit}
            for index, label in enumerate(header):
                self._instructions.note_column(label, "unit" if index == layout.unit_index else roles.get(index, ""))
        return layout

    def note_cells(self, header: list[str], rows: list[list[str]]) -> None:
        """Tell the instructions, if there are any, what stands below each header of a file."""
        if self._instructions is not None:
            self._instructions.note_cells(header, rows)

    def ignored_note(self, layout: Layout) -> str:
        """Name the unused columns, since a mistyped optional header would otherwise give its default unnoticed."""
        missing = [column.name for column in self.table.columns if column.name not in layout.given]
        labels = [label for label in layout.unknown.values() if label and normalise_text(label) not in REMARK_HEADERS]
        if self.table.carries:
            labels = [label for label in labels if did_you_mean(label, missing)]
        notes = (
            Message("Column '{label}' is not used.{hint}", label=label, hint=did_you_mean(label, missing))
            for label in labels
        )
        return join_messages(" ", notes)

    def _match_headers(self, header: list[str], units_row: list[str], number: int, problems: Problems) -> Layout:
        """Sort the columns into recognised ones, the column of units, and the rest."""
        layout = Layout()
        for index, label in enumerate(cell.strip() for cell in header):
            targets, unit = self.match(label)
            if self.stated(label) == IGNORE:
                layout.ignored[index] = label
                layout.dismissed.add(index)
            elif not targets and normalise_text(self.stated(label) or label) in UNIT_HEADERS:
                if layout.unit_index is not None:
                    problems.add(number, label, Message("there are two unit columns. Put the units in the headers."))
                layout.unit_index = index
            elif not targets:
                layout.ignored[index] = label
            elif not targets[0].numeric:
                layout.sources.append(Source(index, label, targets))
            else:
                unit_below = _unit_in_row(units_row, index)
                conversions = units.conversions(targets[0].unit)
                if unit and unit_below and conversions.get(unit, unit) != conversions.get(unit_below, unit_below):
                    problems.add(
                        number, label, Message("the units row says {unit}. Make the two agree.", unit=units_row[index])
                    )
                layout.sources.append(Source(index, label, targets, unit or unit_below))
        return layout

    def _prefer_stated_columns(self, layout: Layout) -> None:
        """Set aside each column for whose role the user has named another."""
        stated = {source.column.name for source in layout.sources if self.stated(source.label)}
        for source in list(layout.sources):
            if source.column.name in stated and not self.stated(source.label):
                layout.sources.remove(source)
                layout.ignored[source.index] = source.label

    def _match_loose_headers(self, layout: Layout, units_row: list[str]) -> None:
        """Take headers with several possible meanings, such as `diameter`, where nothing speaks against it."""
        unclaimed = set(map(normalise_text, layout.ignored.values()))
        for column in self.table.columns:
            if not unclaimed.issuperset(map(normalise_text, column.beside)):
                continue
            fitting_units = units.conversions(column.unit) if column.unit else DIMENSIONLESS_UNITS
            for index, label in layout.unknown.items():
                name, unit = _split_loose_header(label, fitting_units if column.unit else ())
                unit = normalise_text(unit) or _unit_in_row(units_row, index)
                still_needed = layout.given.isdisjoint([column.name, *column.yields_to])
                if still_needed and unit in fitting_units and normalise_text(name) in map(normalise_text, column.loose):
                    del layout.ignored[index]
                    layout.sources.append(Source(index, label, [column], unit))

    def _check_required_columns(self, layout: Layout, header: list[str], number: int, problems: Problems) -> None:
        """Report each required column, and each group of alternatives, that the file lacks."""
        required = [(column.name,) for column in self.table.columns if column.required]
        absent = [names for names in (*required, *self.table.one_of) if layout.given.isdisjoint(names)]
        for names in absent:
            hint = did_you_mean(names[0], layout.ignored.values())
            if isinstance(hint, Message):
                hint = Message(" Is it {choices}?", **hint.values)
            problems.add(
                number,
                "",
                Message(
                    "no column {choices}. Add it, or correct its header.{hint}",
                    choices=Message(" or ".join(names)),
                    hint=hint,
                ),
            )
        if absent and self._instructions is not None:
            options = " ".join(column_option("NAME", names[0]) for names in absent)
            remedy = Message("You can say which column it is, with the unit that it has: {options}", options=options)
            problems.add(number, "", Message("it has {headers}. {remedy}", headers=list_headers(header), remedy=remedy))


def _accepted_headers(column: Column) -> list[tuple[str, str]]:
    """List the normalised headers of a column, each with the unit that it states."""
    accepted_units = units.KNOWN if column.any_unit else units.conversions(column.unit)
    headers = []
    for stem in column.stems:
        headers.append((stem, ""))
        for unit in accepted_units:
            headers += [(stem + unit, unit), (f"{stem}in{unit}", unit)]
    return headers


def _split_loose_header(label: str, fitting_units: Collection[str]) -> tuple[str, str]:
    """Split a header into its name and its unit, which stands in brackets or, if it fits, is its last word."""
    name, unit = split_unit(label.removesuffix("(-)").removesuffix("[-]"))
    match = _NAME_AND_LAST_WORD.fullmatch(name)
    if not unit and match and normalise_text(match["unit"]) in fitting_units:
        return match["name"], match["unit"]
    return name, unit


def _unit_in_row(units_row: list[str], index: int) -> str:
    """Return the normalised unit that a row of units gives for a column, or ""."""
    return normalise_text(units_row[index]) if index < len(units_row) else ""
