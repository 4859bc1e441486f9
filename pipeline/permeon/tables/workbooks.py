"""Read the sheets of a workbook as a person who opens it sees them. Each format has a module of its own."""

import struct
import zipfile
import zlib
from pathlib import Path
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum
from xlrd import XLRDError
from xlrd.compdoc import CompDocError

from permeon.errors import PermeonError, warn
from permeon.tables import ods_cells, xls_cells, xlsx_cells
from permeon.tables.sheets import Sheet

MAX_UNPACKED_BYTES = 500 * 1024**2
MAX_CELLS = 50_000_000  # the filled rows times the filled columns of one sheet

_DAMAGED_FILE_ERRORS = (
    *(zipfile.BadZipFile, zlib.error, ParseError, DefusedXmlException, CalamineError, XLRDError, CompDocError),
    *(struct.error, LookupError, ValueError, EOFError, RuntimeError, AssertionError, OverflowError),
)


def read_sheets(path: Path, *, as_shown: bool = True) -> list[Sheet]:
    """Read every sheet of a workbook, except those that only hold a chart.

    Parameters
    ----------
    path
        An xlsx, xls, ods or xlsb file.
    as_shown
        Whether a number becomes text where its format adds a `<`, a `>`, a percent sign or a unit, and whether a
        superscript in xlsx is kept apart from the number before it.

    Returns
    -------
    list of Sheet
        The sheets in the workbook's order. An error or a formula without a result reads as `NO_VALUE`.
    """
    try:
        sheets = _read_any_format(path, as_shown=as_shown)
    except PermeonError:
        raise
    except _DAMAGED_FILE_ERRORS as error:
        raise PermeonError(
            "{path} is no readable workbook ({error}). Save it again as xlsx or CSV.", path=path, error=error
        ) from error
    for sheet in sheets:
        if len(sheet.cells) * len(sheet.columns()) > MAX_CELLS:
            raise PermeonError(
                "{path}, sheet {name} spans over {limit:,} cells, the limit. Split it.",
                path=path,
                name=sheet.name,
                limit=MAX_CELLS,
            )
    return sheets


def _read_any_format(path: Path, *, as_shown: bool) -> list[Sheet]:
    """Hand a workbook to the reader of its format. All formats but xls are zip archives."""
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            return xls_cells.read_sheets(path, as_shown=as_shown)
    with zipfile.ZipFile(path) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
        if size > MAX_UNPACKED_BYTES:
            raise PermeonError(
                "{path} holds {size_mb} MB; the limit is {limit_mb} MB. Use CSV.",
                path=path,
                size_mb=size >> 20,
                limit_mb=MAX_UNPACKED_BYTES >> 20,
            )
        if ods_cells.CONTENT_PART in archive.namelist():
            return ods_cells.read_sheets(archive, MAX_CELLS, as_shown=as_shown)
        if "xl/workbook.bin" in archive.namelist():
            return _read_xlsb(path)
        return xlsx_cells.read_sheets(archive, as_shown=as_shown)


def _read_xlsb(path: Path) -> list[Sheet]:
    """Read the stored values of Excel's binary format."""
    warn(
        "{path}: error cells, and a < or % in a cell's number format, are NOT seen in xlsb. Save it as xlsx.",
        path=str(path),
    )
    sheets = []
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
        for metadata in book.sheets_metadata:
            rows = book.get_sheet_by_name(metadata.name).to_python(skip_empty_area=False)
            cells = {index: dict(enumerate(row)) for index, row in enumerate(rows)}
            sheets.append(Sheet(metadata.name, metadata.visible != SheetVisibleEnum.Visible, cells))
    return sheets
