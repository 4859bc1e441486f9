"""Writes tables as the sheets of a workbook. Text stays text."""

import io
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from permeon.errors import PermeonError
from permeon.tables.blocks import BLOCK_ROWS
from permeon.tables.read import Progress

EXCEL_ROWS = 1_048_575
_WIDEST = 60
_FOR_A_SHEET = ContextVar("for a sheet", default=False)


def check_fits(rows: int) -> None:
    if rows > EXCEL_ROWS:
        raise PermeonError(f"{rows:,} rows do not fit in an Excel sheet. Write .csv or .parquet instead.")


@contextmanager
def bound_for(path: Path | None) -> Iterator[None]:
    """Within the block, `expect_rows` refuses a result that this file cannot hold."""
    token = _FOR_A_SHEET.set(path is not None and path.suffix.lower() == ".xlsx")
    try:
        yield
    finally:
        _FOR_A_SHEET.reset(token)


def expect_rows(rows: int) -> None:
    """A calculation calls this as soon as it knows the size of its result, and before it does the work."""
    if _FOR_A_SHEET.get():
        check_fits(rows)


def write_sheets(sheets: Mapping[str, pd.DataFrame], path: Path, progress: Progress | None = None) -> None:
    """Each with a frozen header and filters.

    Parameters
    ----------
    sheets
        The tables, by the name of their sheet.
    path
        Where to write.
    progress
        Hears of the rows that are written.
    """
    check_fits(max(map(len, sheets.values())))
    total, done = sum(map(len, sheets.values())), 0
    zipped = io.BytesIO()  # on a full disk, a zip file that is left open would print a traceback
    try:
        # A large sheet passes through temporary files.
        with xlsxwriter.Workbook(zipped, {"constant_memory" if total > BLOCK_ROWS else "in_memory": True}) as book:
            for name, frame in sheets.items():
                sheet = _headed(book, name, frame)
                for start in range(0, len(frame), BLOCK_ROWS):
                    _write_block(sheet, frame.iloc[start : start + BLOCK_ROWS], start + 1)
                    done += min(BLOCK_ROWS, len(frame) - start)
                    if progress:
                        progress("Writing", done, total)
    except FileCreateError as error:
        raise OSError(str(error)) from error
    path.write_bytes(zipped.getbuffer())


def _headed(book: Any, name: str, frame: pd.DataFrame) -> Any:
    sheet, bold = book.add_worksheet(name), book.add_format({"bold": True})
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(frame), len(frame.columns) - 1)
    for index, (label, column) in enumerate(frame.items()):
        sheet.set_column(index, index, min(_WIDEST, 3 + max(len(str(cell)) for cell in [label, *column.iloc[:100]])))
        sheet.write_string(0, index, str(label), bold)
    return sheet


def _write_block(sheet: Any, block: pd.DataFrame, first_row: int) -> None:
    # XlsxWriter's own write() would make a formula of `=…`, and a link of an address.
    def number(row: int, index: int, cell: float) -> None:
        if math.isfinite(cell):
            sheet.write_number(row, index, cell)
        else:
            text(row, index, cell)

    def text(row: int, index: int, cell: Any) -> None:
        sheet.write_string(row, index, str(cell))

    writers: dict[type, Callable[[int, int, Any], None]] = {
        str: sheet.write_string,
        float: number,
        int: sheet.write_number,
        bool: sheet.write_boolean,
    }
    columns = [column.astype(object).where(column.notna(), "").tolist() for _, column in block.items()]
    for row, cells in enumerate(zip(*columns, strict=True), first_row):
        for index, cell in enumerate(cells):
            if cell != "":
                writers.get(type(cell), text)(row, index, cell)
