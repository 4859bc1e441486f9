"""Reads the KWR workbook, or a later version in the same layout, into tidy tables as recorded."""

import math
import string
from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd
import python_calamine

from permeon.calibration.dataset import typed
from permeon.calibration.schemas import COLUMNS
from permeon.calibration.sources.layout import LOG_OF, SERIES_START, SHEETS, Row, is_number, is_shifted
from permeon.errors import PermeonError
from permeon.paths import WORKBOOK_NAME
from permeon.tables.cells import cell_text

_LETTERS = [first + second for first in ("", *"ABC") for second in string.ascii_uppercase]
_REMEDY = "Keep the sheets and columns as in KWR's workbook of 2016, or add the rows with `permeon add lab`."


def read_workbook(path: Path) -> dict[str, pd.DataFrame]:
    """The tables of a dataset that the workbook fills, by name. Every row has its sheet and row number.

    Parameters
    ----------
    path
        The xlsx file.
    """
    try:
        with path.open("rb") as file, python_calamine.CalamineWorkbook.from_filelike(file) as book:
            if missing := [name for name in SHEETS if name not in book.sheet_names]:
                raise PermeonError(f"{path} is not the lab workbook: it has no sheet {', '.join(missing)}. {_REMEDY}")
            # Without skip_empty_area=False, CompDbase shifts by a row.
            cells = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in SHEETS}
    except python_calamine.CalamineError as error:
        raise PermeonError(f"{path} is not the lab workbook ({error}). {_REMEDY}") from error
    tables = {}
    faults: list[str] = []
    for name, sheet in SHEETS.items():
        rows = _data_rows(path, name, cells[name])
        records = [_record(name, number, row, faults) for number, row in rows.items()]
        if name == "CONC":
            _name_series(records, rows)
        tables[sheet.table] = typed(records, COLUMNS[sheet.table])
    if faults:
        raise PermeonError("\n  ".join([f"{path} cannot be used:", *faults[:50]]) + "\nCorrect or empty those cells.")
    return tables


def _data_rows(path: Path, name: str, cells: list[list[Any]]) -> dict[int, Row]:
    """Every row of data below the header, down to the end of the sheet, by its number."""
    sheet = SHEETS[name]
    # Excel's errors arrive as empty text.
    rows = [
        {letter: value for letter, value in zip(_LETTERS, row, strict=False) if value != "" and str(value).strip()}
        for row in cells
    ]

    def misfits(row: Row) -> list[str]:
        return [letter for letter, text in sheet.header.items() if not str(row.get(letter, "")).startswith(text)]

    header = min(range(len(rows)), key=lambda index: len(misfits(rows[index])), default=0)
    if wrong := misfits(rows[header] if rows else {}):
        raise PermeonError(
            f"{path} has another layout: in sheet {name}, the header of column {wrong[0]} should begin with "
            f"'{sheet.header[wrong[0]]}'. {_REMEDY}"
        )
    below = enumerate(rows[header + 1 :], header + 2)
    return {number: row for number, row in below if sheet.is_data(row) and misfits(row)}


def _record(name: str, number: int, row: Row, faults: list[str]) -> dict[str, Any]:
    sheet, shifted = SHEETS[name], name == "TEMP" and is_shifted(row)
    record: dict[str, Any] = {"measurement": f"{name}:{number}", "file": WORKBOOK_NAME, "sheet": name, "row": number}
    for letter, value in row.items():
        if not (column := sheet.column(letter, shifted=shifted)):
            continue
        text = cell_text(value).strip()
        if COLUMNS[sheet.table][column] is str:
            record[column] = text
        elif is_number(row, letter):
            record[column] = value
        elif column == "temperature_k":
            record["temperature_note"] = text
        else:
            faults.append(f"{name}!{letter}{number} holds '{text}' where a number belongs.")
    for plain, logarithm in LOG_OF.items():
        # In a row that was typed in, the formula for the logarithm may not have been copied down.
        if record.get(plain, 0) > 0 and logarithm not in record:
            record[logarithm] = math.log10(record[plain])
    return record | {"shifted": shifted}


def _name_series(records: list[dict[str, Any]], rows: dict[int, Row]) -> None:
    """A series that counts runs from its mark to the next mark, gap, other chemical or other polymer."""
    starts, start = [], 0
    for before, record in zip([{}, *records], records, strict=False):
        if is_number(rows[record["row"]], SERIES_START):
            start = record["row"]
        elif before.get("row") != record["row"] - 1 or any(
            before.get(key) != record.get(key) for key in ("chemical", "polymer")
        ):
            start = 0
        starts.append(start)
    for start, pairs in groupby(zip(starts, records, strict=True), key=lambda pair: pair[0]):
        members = [record for _, record in pairs]
        for record in members if start else ():
            record["series"] = f"CONC:{start}-{members[-1]['row']}"
