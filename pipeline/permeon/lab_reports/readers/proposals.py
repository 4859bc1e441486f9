"""Propose roles for the columns of a table that cannot be read as it is.

A proposal rests on the words in a header and on the first cells below it. It is a guess, so it only ever goes into a
message, and it is the user who decides.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

from permeon.chemicals.names import valid_cas
from permeon.lab_reports.batch import ReaderContext
from permeon.lab_reports.columns import NAME_ROLES
from permeon.lab_reports.parsing.dates import parse_dates
from permeon.lab_reports.parsing.matrix import parse_any_type
from permeon.lab_reports.parsing.names import is_criterion
from permeon.lab_reports.parsing.qualifiers import is_sign_or_letters
from permeon.lab_reports.parsing.units import is_concentration_unit
from permeon.lab_reports.parsing.values import is_blank, is_value
from permeon.lab_reports.readers.grid_rows import tidy_cell_at
from permeon.lab_reports.readers.roles import unnamed_column

_SITE_WORDS = re.compile(
    r"well|station|loc(ation|atie|code|id|\b)|point|site|bore|peilbuis|meetpunt|\bput|\bgw id|field id", re.IGNORECASE
)
_VALUE_WORDS = re.compile(r"result|value|conc|amount|waarde|gehalte|measure", re.IGNORECASE)
_NOT_THE_RESULT_WORDS = re.compile(r"limit|grens|calculated|berekend|half|\b(id|code|type|text)\b", re.IGNORECASE)
_SAMPLING_WORDS = re.compile(r"sampl|collect|monster", re.IGNORECASE)
_LAB_WORK_WORDS = re.compile(r"analy|extract|prep|report|rapport|receiv|ontvang", re.IGNORECASE)
_SHORTEST_DATE = len("1/1/25")


@dataclass(frozen=True)
class ColumnPreview:
    """The top of one column.

    Parameters
    ----------
    position, label, role
        Its place in the table, its header, and the role of that header, which may be empty.
    cells
        Its first cells that are not blank.
    """

    position: int
    label: str
    role: str
    cells: list[str]

    def mostly(self, condition: Callable[[str], object]) -> bool:
        """Check whether more than half of the cells meet a condition."""
        return 2 * sum(bool(condition(cell)) for cell in self.cells) > len(self.cells)

    def has_in_header(self, words: re.Pattern[str]) -> bool:
        """Check whether the header has any of some words, between which it may have underscores."""
        return bool(words.search(self.label.replace("_", " ")))

    @property
    def holds_values(self) -> bool:
        """Whether its cells could be results."""
        return self.mostly(is_value)

    @property
    def has_digit_in_header(self) -> bool:
        """Whether its header has a digit, as the name of a sample or a round usually has."""
        return any(map(str.isdigit, self.label))

    @property
    def could_head_values(self) -> bool:
        """Whether its header speaks of results, and not of one sample."""
        return self.has_in_header(_VALUE_WORDS) and not self.has_digit_in_header

    @property
    def could_name_sites(self) -> bool:
        """Whether its header speaks of sites, and not of one site such as `Well A` above its results."""
        is_list_of_names = not self.holds_values or self.label.casefold().endswith(("id", "code", "name"))
        return bool(self.cells) and not self.role and self.has_in_header(_SITE_WORDS) and is_list_of_names


def preview_columns(header: list[str], rows: list[list[str]], context: ReaderContext) -> list[ColumnPreview]:
    """Cut a header and some rows below it into columns."""
    columns = []
    for position in range(max(map(len, (header, *rows)))):
        label = tidy_cell_at(header, position)
        cells = [cell for row in rows if not is_blank(cell := tidy_cell_at(row, position))]
        columns.append(ColumnPreview(position, label, context.headers.role(label), cells))
    return columns


def roles_of(columns: list[ColumnPreview]) -> set[str]:
    """Return the roles that some columns have, with `site` for any that can name the site."""
    return {"site" if column.role in NAME_ROLES else column.role for column in columns}


def propose_roles(columns: list[ColumnPreview], context: ReaderContext) -> dict[str, str]:
    """Find likely columns for the roles of a table with a row per result that no column has yet.

    Parameters
    ----------
    columns
        All columns of the table.
    context
        Tells which names are substances.

    Returns
    -------
    dict
        The proposed role of some columns, by their header. It is empty if the table has no column of chemicals.
    """

    def is_long_name(cell: str) -> bool:  # A `U` is more often a qualifier than uranium.
        return len(cell) > 3 and context.names.is_substance(cell)

    # The roles that the cells reveal come first. Of the tests for one role, an earlier one is preferred.
    tests: list[tuple[str, Callable[[ColumnPreview], bool]]] = [
        ("cas", lambda column: column.mostly(valid_cas)),
        ("chemical", lambda column: column.mostly(is_long_name)),
        ("chemical", lambda column: any(map(is_long_name, column.cells))),
        ("chemical", lambda column: column.mostly(context.names.is_substance)),
        ("unit", lambda column: any(map(is_concentration_unit, column.cells))),
        ("date", lambda column: column.mostly(is_date) and column.has_in_header(_SAMPLING_WORDS)),
        ("date", lambda column: column.mostly(is_date) and not column.has_in_header(_LAB_WORK_WORDS)),
        ("qualifier", lambda column: "<" in column.cells and column.mostly(is_sign_or_letters)),
        ("matrix", lambda column: column.mostly(parse_any_type)),
        ("site", lambda column: column.could_name_sites),
        ("value", lambda column: _could_be_the_result(column) and column.could_head_values),
        ("value", _could_be_the_result),
        ("site", lambda column: not column.holds_values),
    ]
    taken = roles_of(columns)
    free = [column for column in columns if column.cells and not column.role]
    proposals = {}
    for role, test in tests:
        chosen = None if role in taken else next(filter(test, free), None)
        if chosen:
            proposals[chosen.label or unnamed_column(chosen.position)] = role
            taken.add(role)
            free.remove(chosen)
    return proposals if "chemical" in taken else {}


def is_date(cell: str) -> bool:
    """Check whether a cell is a whole date, and cannot be a number."""
    return len(cell) >= _SHORTEST_DATE and not is_value(cell) and bool(parse_dates([cell])[0].possible)


def _could_be_the_result(column: ColumnPreview) -> bool:
    """Check whether a column holds numbers that are not limits, stand-ins or codes."""
    return column.holds_values and not (column.has_in_header(_NOT_THE_RESULT_WORDS) or is_criterion(column.label))
