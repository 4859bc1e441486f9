"""Comparison of two versions of the workbook."""

from collections import defaultdict, deque
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from permeon.calibration.dataset import Tables
from permeon.calibration.sources.layout import SHEETS, Sheet
from permeon.files import readable

RowMoves = dict[tuple[str, int], int]  # The row number in the new version, by sheet and row number in the old one.
_Cells = dict[str, str]  # The cells of one row as text, by column.
_Rows = dict[int, _Cells]  # The rows of one sheet, by row number.

_COMPARED_DIGITS = 12  # Saving a workbook in another program can change further digits.


class _RowChange(NamedTuple):
    """One row of the table of changes."""

    sheet: str
    change: str
    row: int | None
    old_row: int | None
    id: str
    study: str
    chemical: str | None
    cells: str


def compare_versions(old: Tables, new: Tables) -> tuple[pd.DataFrame, RowMoves]:
    """Match the rows of two versions by their content, because inserted and deleted rows move the others.

    Parameters
    ----------
    old, new
        The two versions, as `read_workbook` returns them.

    Returns
    -------
    changes : DataFrame
        A row for each row of the workbook that is `new`, `changed` or `gone`.
    moves : dict
        The new row number of every row that stayed, by its sheet and its old row number.
    """
    changes: list[_RowChange] = []
    moves: RowMoves = {}
    for name, sheet in SHEETS.items():
        old_rows = _rows_as_text(old[sheet.table], sheet)
        new_rows = _rows_as_text(new[sheet.table], sheet)
        new_number_of = _match_rows(old_rows, new_rows, sheet)
        moves |= {(name, old_number): new_number for old_number, new_number in new_number_of.items()}
        changes += _changes_in_sheet(name, old_rows, new_rows, new_number_of)
    table = pd.DataFrame(changes, columns=list(_RowChange._fields))
    return table.astype({"row": "Int64", "old_row": "Int64"}), moves


def _rows_as_text(frame: pd.DataFrame, sheet: Sheet) -> _Rows:
    """Return the cells that are read from a sheet, as text."""
    cells = frame[list(sheet.columns.values())]
    if sheet.table == "measurements":
        cells = cells.assign(temperature_note=frame["temperature_note"])
    if sheet.table == "concentration_series":
        # A blank row or a missing mark takes rows out of their series without changing any of their cells.
        cells = cells.assign(**{"in a series": frame["series"] != ""})
    rows = {}
    for number, record in zip(frame["row"], cells.to_dict("records"), strict=True):
        rows[int(number)] = {column: readable(value, _COMPARED_DIGITS) for column, value in record.items()}
    return rows


def _match_rows(old_rows: _Rows, new_rows: _Rows, sheet: Sheet) -> dict[int, int]:
    """Pair old and new row numbers: first of equal rows, then of rows with only another ID, then by identity."""
    all_columns = list(sheet.columns.values())
    without_id = [column for column in all_columns if column != "measurement"]
    new_number_of: dict[int, int] = {}
    for columns in (all_columns, without_id, sheet.identity):
        matched = set(new_number_of.values())
        candidates: dict[tuple[str, ...], deque[int]] = defaultdict(deque)
        for number, cells in new_rows.items():
            if number not in matched:
                candidates[tuple(cells[column] for column in columns)].append(number)
        for number, cells in old_rows.items():
            equal_rows = candidates[tuple(cells[column] for column in columns)]
            if equal_rows and number not in new_number_of:
                new_number_of[number] = equal_rows.popleft()
    return new_number_of


def _changes_in_sheet(
    name: str, old_rows: _Rows, new_rows: _Rows, new_number_of: dict[int, int]
) -> Iterator[_RowChange]:
    """Yield the new and changed rows of one sheet, and then those that are gone."""
    old_number_of = {new_number: old_number for old_number, new_number in new_number_of.items()}
    for number, cells in new_rows.items():
        old_number = old_number_of.get(number)
        if old_number is None:
            yield _row_change(name, "new", cells, row=number)
        elif old_rows[old_number] != cells:
            edits = _describe_edits(old_rows[old_number], cells)
            yield _row_change(name, "changed", cells, row=number, old_row=old_number, edits=edits)
    for number, cells in old_rows.items():
        if number not in new_number_of:
            yield _row_change(name, "gone", cells, old_row=number)


def _describe_edits(old: _Cells, new: _Cells) -> str:
    """List the cells of a row that differ, as in `log_kpw: 1.2 to 1.3`."""
    changed = [column for column in new if old[column] != new[column]]
    return "; ".join(f"{column}: {old[column] or 'empty'} to {new[column] or 'empty'}" for column in changed)


def _row_change(
    sheet: str, change: str, cells: _Cells, *, row: int | None = None, old_row: int | None = None, edits: str = ""
) -> _RowChange:
    """Describe one changed row by its ID, study and chemical, as far as its sheet has those."""
    id_column = "chemical_id" if sheet == "CompDbase" else "measurement"
    return _RowChange(
        sheet=sheet,
        change=change,
        row=row,
        old_row=old_row,
        id=cells.get(id_column, ""),
        study=cells.get("study", ""),
        chemical=cells.get("chemical") or cells.get("name"),
        cells=edits,
    )
