"""Reads the KWR workbook into tidy tables, as recorded."""

import string
from pathlib import Path
from typing import Any

import pandas as pd
import python_calamine

from permeon.calibration.dataset import COLUMNS, typed
from permeon.calibration.sheets import CONCENTRATION_SERIES, SHEETS
from permeon.errors import PermeonError
from permeon.tables.grid import cell_text

_LETTERS = [first + second for first in ("", *"ABC") for second in string.ascii_uppercase]
_REMEDY = "Use KWR's workbook of 2016-07-03 unchanged, and add rows with `permeon add lab`."


def read_workbook(path: Path) -> dict[str, pd.DataFrame]:
    try:
        with path.open("rb") as file, python_calamine.CalamineWorkbook.from_filelike(file) as book:
            # Without skip_empty_area=False, CompDbase shifts by a row.
            cells = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in SHEETS}
    except python_calamine.CalamineError as error:
        raise PermeonError(f"{path} is not the lab workbook ({error}). {_REMEDY}") from error
    tables = {}
    for name, sheet in SHEETS.items():
        rows = {number: dict(zip(_LETTERS, row, strict=False)) for number, row in enumerate(cells[name], 1)}
        records = [
            _record(name, number, rows[number]) | {"file": path.name}
            for number in sheet.rows
            if str(rows.get(number, {}).get(sheet.key, "")).strip()
        ]
        tables[sheet.table] = typed(records, COLUMNS[sheet.table])
    return tables


def _record(sheet_name: str, number: int, cells: dict[str, Any]) -> dict[str, Any]:
    sheet = SHEETS[sheet_name]
    record: dict[str, Any] = {"measurement": f"{sheet_name}:{number}", "sheet": sheet_name, "row": number}
    for letter, value in cells.items():
        column, text = sheet.column(letter, number), cell_text(value).strip()
        if not column or not text:  # Excel's errors arrive as empty text
            continue
        if COLUMNS[sheet.table][column] is str:
            record[column] = text
        elif isinstance(value, int | float):
            record[column] = value
        elif column == "temperature_k":
            record["temperature_note"] = text
        else:
            raise PermeonError(f"{sheet_name}!{letter}{number} holds '{text}' where a number belongs. {_REMEDY}")
    if sheet_name == "CONC":
        spans = [f"CONC:{first}-{last}" for first, last in CONCENTRATION_SERIES if first <= number <= last]
        record["series"] = "".join(spans)
    return record
