"""Read the sheets of a workbook as a person who opens it sees them.

Calamine reads the stored values of xlsx, xls and ods files. For xlsx, `xlsx_cells` adds what those leave out.
"""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from python_calamine import CalamineError, CalamineWorkbook, SheetMetadata, SheetTypeEnum, SheetVisibleEnum

from permeon.errors import PermeonError
from permeon.tables import number_formats
from permeon.tables.xlsx_cells import SpecialCell, special_cells
from permeon.tables.xlsx_package import XlsxPackage

MAX_UNPACKED_BYTES = 500 * 1024**2
# This limits the rectangle from A1 to the last cell, since one stray cell far away would fill the memory.
MAX_CELLS = 50_000_000
# Calamine gives such cells as empty, so without this text a result would vanish unnoticed.
NO_VALUE = "#ERROR or uncalculated formula"

_DAMAGED_FILE_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    ParseError,
    DefusedXmlException,
    CalamineError,
    LookupError,
    ValueError,
    EOFError,
    RuntimeError,
)

CellPosition = tuple[int, int]  # The row and the column, both counted from 0.


@dataclass
class Sheet:
    """One sheet of a workbook.

    Parameters
    ----------
    name
        The name on the sheet's tab.
    rows
        The values of all rows from A1 on, including the empty ones.
    hidden
        Whether the sheet is hidden from someone who opens the file.
    merged
        The first and the last cell of each merged range. Only the first holds the value.
    """

    name: str
    rows: list[list[Any]]
    hidden: bool
    merged: list[tuple[CellPosition, CellPosition]]

    def fill_merged_rows(self) -> None:
        """Copy the value of each merged range to all of the range's rows."""
        for (top, left), (bottom, _) in self.merged:
            if top < len(self.rows) and left < len(self.rows[top]):
                for row in self.rows[top + 1 : bottom + 1]:
                    row[left : left + 1] = [self.rows[top][left]]


def read_sheets(path: Path, *, as_shown: bool = True) -> list[Sheet]:
    """Read every sheet of a workbook, except those that only hold a chart.

    Parameters
    ----------
    path
        An xlsx, xls or ods file.
    as_shown
        Whether a number becomes text where its format adds a `<`, a `>`, a percent sign or a unit, and whether a
        superscript is kept apart from the number before it. This works only for xlsx.

    Returns
    -------
    list of Sheet
        The sheets in the workbook's order. In xlsx, an error or a formula without a result reads as `NO_VALUE`.
    """
    with _open_package(path) as package:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            sheets = [
                _read_stored_values(book, metadata, path)
                for metadata in book.sheets_metadata
                if metadata.typ != SheetTypeEnum.ChartSheet
            ]
        if package is not None:
            by_name = {sheet.name: sheet for sheet in sheets}
            for name, cell in special_cells(package, list(by_name), as_shown=as_shown):
                _apply_special_cell(by_name[name], cell, path)
    return sheets


def uncalculated_cells(path: Path) -> dict[str, list[CellPosition]]:
    """Find the formulas whose results were not saved with the workbook.

    Parameters
    ----------
    path
        A workbook. Only xlsx shows such formulas.

    Returns
    -------
    dict
        The positions of those formulas for each sheet's name.
    """
    with _open_package(path) as package:
        if package is None:
            return {}
        positions: dict[str, list[CellPosition]] = {name: [] for name in package.sheet_parts}
        for name, cell in special_cells(package, list(positions), as_shown=False):
            if cell.is_uncalculated:
                positions[name].append((cell.row, cell.column))
        return positions


def _read_stored_values(book: CalamineWorkbook, metadata: SheetMetadata, path: Path) -> Sheet:
    """Read one sheet with calamine."""
    sheet = book.get_sheet_by_name(metadata.name)
    if sheet.end:
        _check_extent(path, metadata.name, *sheet.end)
    return Sheet(
        name=metadata.name,
        rows=sheet.to_python(skip_empty_area=False),
        hidden=metadata.visible != SheetVisibleEnum.Visible,
        merged=sheet.merged_cell_ranges or [],
    )


def _check_extent(path: Path, sheet_name: str, row: int, column: int) -> None:
    """Refuse a sheet that has a cell too far from A1."""
    if (row + 1) * (column + 1) > MAX_CELLS:
        raise PermeonError(f"{path}, sheet {sheet_name} spans over {MAX_CELLS:,} cells, the limit. Clear stray cells.")


def _apply_special_cell(sheet: Sheet, cell: SpecialCell, path: Path) -> None:
    """Replace the stored value of a cell by what it shows."""
    # An uncalculated formula can lie outside the area that has values.
    _check_extent(path, sheet.name, cell.row, cell.column)
    sheet.rows += [[] for _ in range(cell.row + 1 - len(sheet.rows))]
    row = sheet.rows[cell.row]
    row += [""] * (cell.column + 1 - len(row))

    if cell.is_error or cell.is_uncalculated:
        row[cell.column] = NO_VALUE
    elif cell.text:
        row[cell.column] = cell.text
    elif type(row[cell.column]) in (int, float):  # A date is stored as a number too, and stays a date.
        row[cell.column] = number_formats.as_shown(row[cell.column], cell.number_format)


@contextmanager
def _open_package(path: Path) -> Iterator[XlsxPackage | None]:
    """Open an xlsx file, or yield None for another kind, and turn any sign of damage into a `PermeonError`."""
    try:
        if not zipfile.is_zipfile(path):
            yield None
            return
        with zipfile.ZipFile(path) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
            if size > MAX_UNPACKED_BYTES:
                raise PermeonError(
                    f"{path} holds {size >> 20} MB; the limit is {MAX_UNPACKED_BYTES >> 20} MB. Use CSV."
                )
            package = XlsxPackage(archive)
            yield package if package.sheet_parts else None
    except PermeonError:
        raise
    except _DAMAGED_FILE_ERRORS as error:
        raise PermeonError(f"{path} is no readable workbook ({error}). Save it again as xlsx or CSV.") from error
