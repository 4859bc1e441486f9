"""Which rows of one version of the workbook are which in another."""

from collections import defaultdict, deque
from collections.abc import Iterator

import pandas as pd

from permeon.calibration.sources.layout import SHEETS, Sheet
from permeon.files import readable

Tables = dict[str, pd.DataFrame]
Moves = dict[tuple[str, int], int]  # sheet and row in the old version -> row in the new one
_DIGITS = 12  # saving a workbook in another program can change the rest


def compare_versions(old: Tables, new: Tables) -> tuple[pd.DataFrame, Moves]:
    """Match the rows of two versions by what they hold, since rows that were put in or taken out move the others.

    Parameters
    ----------
    old, new
        As `read_workbook` gives them.

    Returns
    -------
    A row for each that is `new`, `changed` or `gone`, and where every row that stayed now stands.
    """
    changes = []
    moves: Moves = {}
    for name, sheet in SHEETS.items():
        before, after = (_contents(tables[sheet.table], sheet) for tables in (old, new))
        pairs = dict(_matches(before, after, sheet))
        moves |= {(name, was): now for was, now in pairs.items()}
        origins = {now: was for was, now in pairs.items()}
        for row, cells in after.items():
            if row not in origins:
                changes.append(_change(name, "new", row, None, cells))
            elif (earlier := before[origins[row]]) != cells:
                edits = (
                    f"{key}: {earlier[key] or 'empty'} to {cells[key] or 'empty'}"
                    for key in cells
                    if earlier[key] != cells[key]
                )
                changes.append(_change(name, "changed", row, origins[row], cells, "; ".join(edits)))
        changes += [_change(name, "gone", None, row, cells) for row, cells in before.items() if row not in pairs]
    columns = ["sheet", "change", "row", "old_row", "id", "study", "chemical", "cells"]
    return pd.DataFrame(changes, columns=columns).astype({"row": "Int64", "old_row": "Int64"}), moves


def _contents(frame: pd.DataFrame, sheet: Sheet) -> dict[int, dict[str, str]]:
    """For each row number, the cells that are read, as text."""
    columns = [*sheet.columns.values(), *frame.columns.intersection(["temperature_note"])]
    # A blank row or a missing mark takes rows out of their series without changing a cell of theirs.
    counts = {"in a series": frame["series"] != ""} if sheet.table == "concentration_series" else {}
    records = frame[columns].assign(**counts).to_dict("records")
    return {
        int(row): {key: readable(value, _DIGITS) for key, value in record.items()}
        for row, record in zip(frame["row"], records, strict=True)
    }


def _matches(
    before: dict[int, dict[str, str]], after: dict[int, dict[str, str]], sheet: Sheet
) -> Iterator[tuple[int, int]]:
    """First the rows that are equal, then those that only got another ID, then those with the same identity."""
    everything = list(sheet.columns.values())
    before, after = dict(before), dict(after)
    for keys in (everything, [key for key in everything if key != "measurement"], sheet.identity):
        waiting: dict[tuple[str, ...], deque[int]] = defaultdict(deque)
        for row, cells in after.items():
            waiting[tuple(cells[key] for key in keys)].append(row)
        for row, cells in list(before.items()):
            if twins := waiting[tuple(cells[key] for key in keys)]:
                yield row, twins[0]
                del before[row], after[twins.popleft()]


def _change(
    sheet: str, change: str, row: int | None, old_row: int | None, cells: dict[str, str], edits: str = ""
) -> tuple[object, ...]:
    identity = cells.get("measurement") or (cells["chemical_id"] if "name" in cells else "")
    return (
        sheet,
        change,
        row,
        old_row,
        identity,
        cells.get("study", ""),
        cells.get("chemical") or cells.get("name"),
        edits,
    )
