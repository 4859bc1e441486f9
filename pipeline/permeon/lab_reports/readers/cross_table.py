"""What the two layouts with results side by side have in common: chemicals in columns, and samples in columns.

A column of results may have companions, which are columns beside it with its signs, its units or its detection limits.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from permeon.lab_reports.batch import Batch, Cells, Record
from permeon.lab_reports.parsing.headers import HeaderRoles, could_head_qualifiers, role_beside_name
from permeon.lab_reports.parsing.qualifiers import OPERATORS, QUALIFIER_PARSERS, is_sign_or_letters
from permeon.lab_reports.parsing.values import is_blank
from permeon.lab_reports.readers.roles import ColumnRoles
from permeon.tables.blocks import distinct
from permeon.tables.grid import Row

CellArray = NDArray[np.object_]
CRITERION = "criterion"  # the role of a column of norms, limits or statistics

_EMPTY_COLUMN = -1  # the position of the column that `as_cell_array` adds
_COMPANION_ROLES = (*QUALIFIER_PARSERS, "unit", "detection_limit", "limit_unit")
# These say whether one result was detected, so even a single such column does not hold for the whole row.
_ROLES_FOR_ONE_RESULT = ("qualifier", "below_detection", "detected")


@dataclass
class ResultColumn:
    """One column of results.

    Parameters
    ----------
    cells, carried, written, roles
        What holds for the whole column, as in a `Batch`. The cell `column` is its name.
    companions
        The positions of the columns that belong to this one alone, by their role.
    """

    cells: Record
    carried: Record = field(default_factory=dict)
    written: Record = field(default_factory=dict)
    roles: dict[str, str] = field(default_factory=dict)
    companions: dict[str, int] = field(default_factory=dict)


class Companion(NamedTuple):
    """The position of the column of results that another column belongs to, and that other column's role."""

    owner: int
    role: str


def as_cell_array(rows: list[Row], width: int) -> CellArray:
    """Return rows as an array of `width` columns, and an empty one that stands in for any absent companion."""
    cells = np.full((len(rows), width + 1), "", object)
    for index, (_, row) in enumerate(rows):
        cells[index, : min(len(row), width)] = row[:width]
    return cells


def filled_cells(column: CellArray) -> set[str]:
    """Return the distinct cells of a column that are not blank."""
    return {cell.strip() for cell in set(column.tolist()) if not is_blank(cell)}


def holds_qualifiers(column: CellArray) -> bool:
    """Check whether a column has signs or a lab's letters, and nothing else."""
    filled = filled_cells(column)
    return bool(filled) and all(map(is_sign_or_letters, filled))


def companion_by_header(label: str, names: dict[int, str]) -> Companion | None:
    """Find the column that a header such as `benzene_flag` refers to, given the names of the columns by position."""
    for position, name in names.items():
        role = role_beside_name(label, name)
        if role in _COMPANION_ROLES:
            return Companion(position, role)
    return None


def attach_companions(
    results: dict[int, ResultColumn], labels: dict[int, str], cells: CellArray, headers: HeaderRoles
) -> set[int]:
    """Give each column of results the columns of signs, units or limits that belong to it alone.

    Parameters
    ----------
    results
        The columns of results by position. Their `companions` are filled in.
    labels
        The headers of the other columns, by position.
    cells
        The rows, from `as_cell_array`.
    headers
        Tells the role of a header.

    Returns
    -------
    set of int
        The positions of the columns that became companions.
    """
    names = {position: column.cells["column"] for position, column in results.items() if column.cells["column"]}
    companions: dict[int, Companion] = {}
    unnamed: dict[str, list[int]] = {}
    for position, label in labels.items():
        if label and not headers.stated(label) and (companion := companion_by_header(label, names)):
            companions[position] = companion
        elif headers.role(label) in _COMPANION_ROLES:
            unnamed.setdefault(headers.role(label), []).append(position)
        elif could_head_qualifiers(label) and holds_qualifiers(cells[:, position]):
            unnamed.setdefault("qualifier", []).append(position)

    for role, positions in unnamed.items():
        holds_for_whole_row = len(positions) == 1 and role not in _ROLES_FOR_ONE_RESULT
        if not holds_for_whole_row:
            companions |= _companions_by_position(role, positions, results, cells)

    for position, companion in companions.items():
        results[companion.owner].companions[companion.role] = position
    return set(companions)


def _companions_by_position(
    role: str, positions: list[int], results: dict[int, ResultColumn], cells: CellArray
) -> dict[int, Companion]:
    """Give the columns with one role, whose headers name no column of results, each to a neighbour."""
    all_precede_results = all(position + 1 in results for position in positions)
    all_follow_results = all(position - 1 in results for position in positions)
    companions = {}
    for position in positions:
        if all_precede_results != all_follow_results:
            precedes = all_precede_results
        else:
            # Where either neighbour is possible, a sign stands before its number and all else after it.
            precedes = role in ("qualifier", "below_detection") and filled_cells(cells[:, position]) <= OPERATORS
        owner = position + 1 if precedes else position - 1
        if owner in results:
            companions[position] = Companion(owner, role)
    return companions


def melt(row_numbers: list[int], cells: CellArray, results: dict[int, ResultColumn], roles: ColumnRoles) -> Batch:
    """Turn a table with results side by side into a list of results, row by row.

    Parameters
    ----------
    row_numbers
        The number of each row in the file.
    cells
        The rows, from `as_cell_array`.
    results
        The columns of results, by position.
    roles
        The columns that describe a whole row.

    Returns
    -------
    Batch
        A result for each filled cell. An empty cell means that nothing was analysed, unless it has both a qualifier and
        a detection limit beside it.
    """
    columns = list(results.values())
    value_positions = np.array(list(results), np.intp)
    companion_roles = {role for column in columns for role in column.companions}

    def positions_of(role: str, default: int) -> NDArray[np.intp]:
        return np.array([column.companions.get(role, default) for column in columns], np.intp)

    def own_or_shared(role: str) -> NDArray[np.intp]:
        return positions_of(role, roles.position_of.get(role, _EMPTY_COLUMN))

    is_result = _is_filled(cells[:, value_positions])
    for role in companion_roles & {"qualifier", "detected"}:
        has_qualifier = _is_filled(cells[:, positions_of(role, _EMPTY_COLUMN)])
        is_result |= has_qualifier & _is_filled(cells[:, own_or_shared("detection_limit")])
    row_index, column_index = np.nonzero(is_result)

    batch = roles.make_batch(
        np.array(row_numbers, np.int32)[row_index],
        {position: cells[row_index, position] for position in roles.labels},
        {"value": cells[row_index, value_positions[column_index]]},
    )
    for role in companion_roles:
        batch.cells[role] = cells[row_index, own_or_shared(role)[column_index]]
    _fill_from_columns(batch.cells, [column.cells for column in columns], column_index)
    _fill_from_columns(batch.carried, [column.carried for column in columns], column_index)
    _fill_from_columns(batch.written, [column.written for column in columns], column_index)
    for column in columns:
        batch.roles |= column.roles
    return batch


def _fill_from_columns(target: dict[str, Cells], records: list[Record], column_index: NDArray[np.intp]) -> None:
    """Give each result the cells that hold for its column, where its row does not have them."""
    for name in dict.fromkeys(name for record in records for name in record):
        from_column = np.array([record.get(name, "") for record in records], object)[column_index]
        from_row = target.get(name, "")
        target[name] = np.where(np.asarray(from_row) == "", from_column, from_row)


def _is_filled(cells: CellArray) -> NDArray[np.bool_]:
    """Check which cells of an array are not blank."""
    codes, texts = distinct(cells.ravel())
    return np.array([not is_blank(text) for text in texts])[codes].reshape(cells.shape)
