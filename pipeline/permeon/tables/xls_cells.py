"""Read the cells of an xls file, the format of Excel until 2007, with their errors and their number formats."""

import io
from pathlib import Path
from typing import Any

import xlrd

from permeon.tables import number_formats
from permeon.tables.sheets import NO_VALUE, Sheet


def read_sheets(path: Path, *, as_shown: bool) -> list[Sheet]:
    """Read the sheets of an xls file. With `as_shown`, a number format that changes a cell's meaning is applied."""
    # Xlrd would otherwise print its remarks among the data on stdout.
    book = xlrd.open_workbook(
        file_contents=path.read_bytes(), formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    sheets = []
    for stored in book.sheets():
        merged = [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in stored.merged_cells]
        sheet = Sheet(stored.name, hidden=bool(stored.visibility), merged=merged)
        for row, cells in enumerate(stored.get_rows()):
            for column, cell in enumerate(cells):
                sheet.set_cell(row, column, _cell_value(cell, book, as_shown=as_shown))
        sheets.append(sheet)
    return sheets


def _cell_value(cell: Any, book: Any, *, as_shown: bool) -> Any:
    """Return what one cell holds."""
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return NO_VALUE
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE:
        moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
        return moment.time() if cell.value < 1 else moment
    if cell.ctype == xlrd.XL_CELL_NUMBER and as_shown:
        number_format = book.format_map[book.xf_list[cell.xf_index].format_key]
        return number_formats.as_shown(cell.value, number_format.format_str or "General")
    return cell.value
