"""What the two kinds of cross table share: results side by side, some with a column of their own for `<` or a unit."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from permeon.lab_reports.batch import Batch, Record
from permeon.lab_reports.parsing.qualifiers import PARSERS, parse_qualifier
from permeon.lab_reports.readers.roles import Roles, role_of
from permeon.tables.blocks import distinct
from permeon.tables.cells import BLANKS
from permeon.tables.grid import Row
from permeon.tables.units import squash

BLOCK_CELLS = 200_000
_COMPANIONS = (*PARSERS, "unit", "detection_limit", "limit_unit")
_SIGNS = {"<", "≤", "<=", ">", "≥", ">=", "=", "LT", "GT"}


@dataclass
class ResultColumn:
    """One column of results.

    Parameters
    ----------
    cells, carried
        What holds for the whole column, as in a `Batch`.
    companions
        The positions of the columns that belong to this one alone, by their role.
    """

    cells: Record
    carried: Record = field(default_factory=dict)
    companions: dict[str, int] = field(default_factory=dict)


def as_array(rows: list[Row], width: int) -> NDArray[np.object_]:
    """The cells, with one more column that is empty."""
    cells = np.full((len(rows), width + 1), "", object)
    for place, (_, row) in enumerate(rows):
        cells[place, : min(len(row), width)] = row[:width]
    return cells


def filled_cells(column: NDArray[np.object_]) -> set[str]:
    return {cell.strip() for cell in set(column.tolist())} - BLANKS


def holds_qualifiers(column: NDArray[np.object_]) -> bool:
    """Whether a column has signs or a lab's letters, and nothing else."""
    filled = filled_cells(column)
    return bool(filled) and all(
        cell in _SIGNS or (cell.isupper() and not parse_qualifier(cell).fault) for cell in filled
    )


def companion_of(label: str, owners: dict[int, str]) -> tuple[int, str] | None:
    """For a header such as `benzene_flag`: the position of the column that it is about, and its role."""
    word = squash(label)
    for index, owner in owners.items():
        rests = {word.removeprefix(squash(owner)), word.removesuffix(squash(owner))} - {word}
        for role in ("qualifier" if rest == "q" else role_of(rest)[0] for rest in rests):
            if role in _COMPANIONS:
                return index, role
    return None


def attach_companions(results: dict[int, ResultColumn], labels: dict[int, str], cells: NDArray[np.object_]) -> set[int]:
    """Give each column of signs, units or limits that serves one column of results to that column.

    Parameters
    ----------
    results
        By position.
    labels
        The headers of the other columns.
    cells
        The rows, from `as_array`.

    Returns
    -------
    The positions of the columns that were given away.
    """
    owners = {index: column.cells["column"] for index, column in results.items() if column.cells["column"]}
    taken, by_role = set(), dict[str, list[int]]()
    for index, label in labels.items():
        if label and (named := companion_of(label, owners)):
            results[named[0]].companions[named[1]] = index
            taken.add(index)
        elif (role := role_of(label)[0]) in _COMPANIONS:
            by_role.setdefault(role, []).append(index)
        elif squash(label) in ("", "q") and holds_qualifiers(cells[:, index]):
            by_role.setdefault("qualifier", []).append(index)
    for role, indices in by_role.items():
        if len(indices) == 1 and role not in ("qualifier", "below_detection", "detected"):
            continue  # it serves the whole row
        lead, trail = (all(index + step in results for index in indices) for step in (1, -1))
        for index in indices:
            # Where it could go with either neighbour, a sign stands before its number and all else after it.
            before = lead if lead != trail else filled_cells(cells[:, index]) <= _SIGNS and role == "qualifier"
            if (owner := index + 1 if before else index - 1) in results:
                results[owner].companions[role] = index
                taken.add(index)
    return taken


def melt(numbers: list[int], cells: NDArray[np.object_], results: dict[int, ResultColumn], roles: Roles) -> Batch:
    """A result for each filled cell, row by row. An empty cell means that nothing was analysed.

    Parameters
    ----------
    numbers, cells
        The rows, the cells from `as_array`.
    results
        The columns of results, by position.
    roles
        The columns that describe a whole row.
    """
    columns, positions = list(results.values()), np.array(list(results), np.intp)

    def companions(role: str) -> NDArray[np.intp]:
        """Without one of its own, a column has that of the row, or else the empty one."""
        return np.array([column.companions.get(role, roles.described.get(role, -1)) for column in columns], np.intp)

    present = _filled(cells[:, positions])
    for role in {"qualifier", "detected"} & {role for column in columns for role in column.companions}:
        own = np.array([column.companions.get(role, -1) for column in columns], np.intp)
        present |= _filled(cells[:, own]) & _filled(cells[:, companions("detection_limit")])
    row, column = np.nonzero(present)
    batch = Batch(np.array(numbers, np.int32)[row], {"value": cells[row, positions[column]]})
    roles.fill(batch, {index: cells[row, index] for index in (*roles.described.values(), *roles.others)})
    for role in {role for item in columns for role in item.companions}:
        batch.cells[role] = cells[row, companions(role)[column]]
    for target, records in ((batch.cells, [c.cells for c in columns]), (batch.carried, [c.carried for c in columns])):
        for name in dict.fromkeys(name for record in records for name in record):
            of_column = np.array([record.get(name, "") for record in records], object)[column]
            of_row = target.get(name, "")
            target[name] = np.where(np.asarray(of_row) == "", of_column, of_row)
    return batch


def _filled(cells: NDArray[np.object_]) -> NDArray[np.bool_]:
    codes, texts = distinct(cells.ravel())
    return np.array([text.strip() not in BLANKS for text in texts])[codes].reshape(cells.shape)
