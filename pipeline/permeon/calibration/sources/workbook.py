"""Reading the KWR workbook, or a later version in the same layout, into tidy tables."""

import math
import string
from pathlib import Path
from typing import Any

import python_calamine

from permeon.calibration.columns import COLUMN_TYPES, with_columns
from permeon.calibration.dataset import Tables
from permeon.calibration.sources.layout import (
    LOGARITHM_COLUMN,
    SERIES_START_LETTER,
    SHEETS,
    Row,
    Sheet,
    is_number,
    is_shifted,
)
from permeon.errors import PermeonError
from permeon.paths import WORKBOOK_NAME
from permeon.tables.cells import cell_text

Record = dict[str, Any]  # One row of a table of the dataset, by column.

_COLUMN_LETTERS = [first + second for first in ("", "A", "B", "C") for second in string.ascii_uppercase]
_MAX_LISTED_CELLS = 50
_REMEDY = "Keep the sheets and columns as in KWR's workbook of 2016, or add the rows with `permeon add lab`."


def read_workbook(path: Path) -> Tables:
    """Read the lab workbook as it is recorded, without any correction.

    Parameters
    ----------
    path
        The xlsx file.

    Returns
    -------
    dict of DataFrame
        The tables of a dataset that the workbook fills, by name. Every row has its sheet and its row number.
    """
    tables = {}
    bad_cells: list[str] = []
    for name, all_rows in _read_sheets(path).items():
        rows = _data_rows(path, name, all_rows)
        records = [_to_record(name, number, row, bad_cells) for number, row in rows.items()]
        if name == "CONC":
            _label_series(records, rows)
        table = SHEETS[name].table
        tables[table] = with_columns(records, COLUMN_TYPES[table])
    if bad_cells:
        listing = "\n  ".join([f"{path} cannot be used:", *bad_cells[:_MAX_LISTED_CELLS]])
        raise PermeonError(f"{listing}\nCorrect or empty those cells.")
    return tables


def _read_sheets(path: Path) -> dict[str, list[Row]]:
    """Read all rows of the sheets that Permeon uses, from row 1 on."""
    try:
        with path.open("rb") as file, python_calamine.CalamineWorkbook.from_filelike(file) as book:
            missing = [name for name in SHEETS if name not in book.sheet_names]
            if missing:
                raise PermeonError(f"{path} is not the lab workbook: it has no sheet {', '.join(missing)}. {_REMEDY}")
            # By default calamine skips empty rows at the top, which would shift the row numbers of CompDbase.
            cells = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in SHEETS}
    except python_calamine.CalamineError as error:
        raise PermeonError(f"{path} is not the lab workbook ({error}). {_REMEDY}") from error
    return {name: [_filled_cells(values) for values in rows] for name, rows in cells.items()}


def _filled_cells(values: list[Any]) -> Row:
    """Return the cells of a row that are not blank. A cell with one of Excel's errors arrives blank."""
    cells = zip(_COLUMN_LETTERS, values, strict=False)
    return {letter: value for letter, value in cells if value != "" and str(value).strip()}


def _data_rows(path: Path, name: str, rows: list[Row]) -> dict[int, Row]:
    """Find the header of a sheet, and return all rows of data below it by their row number."""
    sheet = SHEETS[name]
    rows = rows or [{}]
    mismatches = [_header_mismatches(sheet, row) for row in rows]
    header_index = min(range(len(rows)), key=lambda index: len(mismatches[index]))
    if mismatches[header_index]:
        letter = mismatches[header_index][0]
        raise PermeonError(
            f"{path} has another layout: in sheet {name}, the header of column {letter} should begin with "
            f"'{sheet.header[letter]}'. {_REMEDY}"
        )

    data = {}
    for index in range(header_index + 1, len(rows)):
        repeats_header = not mismatches[index]
        if sheet.is_data(rows[index]) and not repeats_header:
            data[index + 1] = rows[index]
    return data


def _header_mismatches(sheet: Sheet, row: Row) -> list[str]:
    """Return the letters of the columns in which a row differs from the sheet's header."""
    return [letter for letter, start in sheet.header.items() if not str(row.get(letter, "")).startswith(start)]


def _to_record(name: str, number: int, row: Row, bad_cells: list[str]) -> Record:
    """Convert a row of a sheet to a row of its table, and add the cells that cannot be read to `bad_cells`."""
    sheet = SHEETS[name]
    shifted = name == "TEMP" and is_shifted(row)
    # Only PermDbase has IDs of its own, which replace this `measurement`.
    record: Record = {
        "measurement": f"{name}:{number}",
        "file": WORKBOOK_NAME,
        "sheet": name,
        "row": number,
        "shifted": shifted,
    }
    for letter, value in row.items():
        column = sheet.column(letter, shifted=shifted)
        if not column:
            continue
        if COLUMN_TYPES[sheet.table][column] is str:
            record[column] = cell_text(value).strip()
        elif is_number(row, letter):
            record[column] = value
        elif column == "temperature_k":
            record["temperature_note"] = cell_text(value).strip()
        else:
            bad_cells.append(f"{name}!{letter}{number} holds '{cell_text(value).strip()}' where a number belongs.")

    # In a row that was typed in, the formula for the logarithm may not have been copied down.
    for column, logarithm in LOGARITHM_COLUMN.items():
        if record.get(column, 0) > 0 and logarithm not in record:
            record[logarithm] = math.log10(record[column])
    return record


def _label_series(records: list[Record], rows: dict[int, Row]) -> None:
    """Give the records of each series in CONC a label such as `CONC:8-21`, in place.

    A series starts at a marked row, and ends before the next mark, gap, other chemical or other polymer.
    """
    all_series: list[list[Record]] = []
    for record in records:
        if is_number(rows[record["row"]], SERIES_START_LETTER):
            all_series.append([record])
        elif all_series and _continues(all_series[-1][-1], record):
            all_series[-1].append(record)
    for series in all_series:
        for record in series:
            record["series"] = f"CONC:{series[0]['row']}-{series[-1]['row']}"


def _continues(previous: Record, record: Record) -> bool:
    """Check whether a record stands directly below another, with the same chemical and polymer."""
    is_next_row = record["row"] == previous["row"] + 1
    return is_next_row and all(record.get(key) == previous.get(key) for key in ("chemical", "polymer"))
