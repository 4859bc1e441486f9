"""The writer for Excel workbooks, and the check that a result fits in a sheet."""

import io
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.worksheet import Worksheet

from permeon.errors import PermeonError
from permeon.tables.blocks import BLOCK_ROWS
from permeon.tables.read import Progress

EXCEL_ROWS = 1_048_575  # below the header
_MAX_COLUMN_WIDTH = 60
_ROWS_THAT_SET_THE_WIDTH = 100
_RESULT_GOES_TO_A_SHEET = ContextVar("the result goes to a sheet", default=False)


@contextmanager
def result_goes_to(path: Path | None) -> Iterator[None]:
    """Tell `expect_rows`, within a `with` block, which file the result is meant for.

    Parameters
    ----------
    path
        The file, or None if the result is not written to one.
    """
    token = _RESULT_GOES_TO_A_SHEET.set(path is not None and path.suffix.lower() == ".xlsx")
    try:
        yield
    finally:
        _RESULT_GOES_TO_A_SHEET.reset(token)


def expect_rows(rows: int) -> None:
    """Stop a calculation whose result will not fit in the sheet that it is meant for.

    Parameters
    ----------
    rows
        The size of the result. A calculation passes it as soon as it is known, before the work is done.
    """
    if _RESULT_GOES_TO_A_SHEET.get():
        _check_fits_in_a_sheet(rows)


def write_sheets(sheets: Mapping[str, pd.DataFrame], path: Path, progress: Progress | None = None) -> None:
    """Write tables as the sheets of a workbook, each with a frozen header and filters.

    Parameters
    ----------
    sheets
        The tables, by the name of their sheet.
    path
        The file to write.
    progress
        Called with the name of the step, the rows written, and their total.
    """
    row_counts = [len(frame) for frame in sheets.values()]
    _check_fits_in_a_sheet(max(row_counts))
    total_rows = sum(row_counts)
    # With constant memory, the rows of a large sheet pass through temporary files.
    memory_mode = "constant_memory" if total_rows > BLOCK_ROWS else "in_memory"

    # The workbook is zipped in memory. On a full disk, a zip file that is left open would print a traceback.
    zipped = io.BytesIO()
    rows_written = 0
    try:
        with xlsxwriter.Workbook(zipped, {memory_mode: True}) as workbook:
            for name, frame in sheets.items():
                sheet = _add_sheet_with_header(workbook, name, frame)
                for start in range(0, len(frame), BLOCK_ROWS):
                    block = frame.iloc[start : start + BLOCK_ROWS]
                    _write_rows(sheet, block, first_row=start + 1)
                    rows_written += len(block)
                    if progress:
                        progress("Writing", rows_written, total_rows)
    except FileCreateError as error:
        raise OSError(str(error)) from error
    path.write_bytes(zipped.getbuffer())


def add_table_sheet(workbook: xlsxwriter.Workbook, name: str, frame: pd.DataFrame) -> Worksheet:
    """Add a table as a sheet to a workbook that has other content too."""
    sheet = _add_sheet_with_header(workbook, name, frame)
    _write_rows(sheet, frame, first_row=1)
    return sheet


def _check_fits_in_a_sheet(rows: int) -> None:
    if rows > EXCEL_ROWS:
        raise PermeonError(f"{rows:,} rows do not fit in an Excel sheet. Write .csv or .parquet instead.")


def _add_sheet_with_header(workbook: xlsxwriter.Workbook, name: str, frame: pd.DataFrame) -> Worksheet:
    """Add a sheet with the header of a table, and with columns as wide as its first rows need."""
    sheet = workbook.add_worksheet(name)
    bold = workbook.add_format({"bold": True})
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(frame), len(frame.columns) - 1)
    for index, (header, column) in enumerate(frame.items()):
        longest = max(len(str(cell)) for cell in [header, *column.iloc[:_ROWS_THAT_SET_THE_WIDTH]])
        sheet.set_column(index, index, min(_MAX_COLUMN_WIDTH, longest + 3))
        sheet.write_string(0, index, str(header), bold)
    return sheet


def _write_rows(sheet: Worksheet, block: pd.DataFrame, first_row: int) -> None:
    """Write the rows in order, as the mode with constant memory requires. Empty cells are skipped."""
    columns = [column.astype(object).where(column.notna(), "").tolist() for _, column in block.items()]
    for row, cells in enumerate(zip(*columns, strict=True), first_row):
        for index, cell in enumerate(cells):
            if cell != "":
                _write_cell(sheet, row, index, cell)


def _write_cell(sheet: Worksheet, row: int, column: int, cell: Any) -> None:
    """Write a cell by its type. XlsxWriter's own `write` would make a formula of `=…` and a link of an address."""
    cell_type = type(cell)
    if cell_type in (float, int) and math.isfinite(cell):
        sheet.write_number(row, column, cell)
    elif cell_type is bool:
        sheet.write_boolean(row, column, cell)
    else:
        sheet.write_string(row, column, str(cell))
