"""Open a lab report. Its content, and not its name, tells whether it is a workbook, XML or text."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from permeon.errors import Message, PermeonError, warn
from permeon.lab_reports.batch import Batch, ReaderContext
from permeon.lab_reports.parsing.headers import HeaderRoles
from permeon.lab_reports.parsing.matrix import other_matrix_in_title
from permeon.lab_reports.parsing.names import AnalyteNames
from permeon.lab_reports.readers import gar_xml, long_table, sikb
from permeon.lab_reports.readers.table_formats import (
    ROW_PER_RESULT,
    LabTable,
    header_score,
    is_standard_header,
    recognise_table,
    refuse_table,
    seems_to_hold_results,
)
from permeon.tables import safe_xml
from permeon.tables.cells import cell_text
from permeon.tables.grid import Grid, first_bytes, is_workbook, text_grid
from permeon.tables.instructions import Instructions
from permeon.tables.problems import Problems
from permeon.tables.read import TableSource
from permeon.tables.sheets import Sheet
from permeon.tables.workbooks import read_sheets

# Each of these modules has `is_own_tag(tag)` and `read(path)`.
XML_FORMATS = {"SIKB0101": sikb, "a GAR of BRO": gar_xml}


class _UnreadSheet(NamedTuple):
    """A sheet with content that no reader takes."""

    grid: Grid
    context: ReaderContext


def read_lab_tables(
    source: TableSource, sheet: str | None, names: AnalyteNames, instructions: Instructions, *, is_from_taps: bool
) -> Iterator[LabTable]:
    """Find the tables of results in one file or DataFrame.

    Parameters
    ----------
    source
        A DataFrame or a path.
    sheet
        The one sheet to read if the source is a workbook. With None, every visible sheet that holds samples is read.
    names
        Tells which names are substances.
    instructions
        What the user says about columns.
    is_from_taps
        Whether it holds samples at the tap, and so may have the headers of `TAP` too.

    Yields
    ------
    LabTable
        At least one table. A source without any is refused.
    """

    def context_for(place: str) -> ReaderContext:
        return ReaderContext(Problems(place), names, HeaderRoles(instructions, names, is_from_taps=is_from_taps))

    if isinstance(source, pd.DataFrame):
        yield _read_frame(
            source, context_for(Message("The tap table") if is_from_taps else Message("The samples table"))
        )
        return
    path = Path(source)
    context = context_for(str(path))
    if is_workbook(first_bytes(path)):
        yield from _read_workbook(path, sheet, context_for)
    elif safe_xml.is_xml(path):
        yield _read_xml(path, context)
    else:
        grid = text_grid(path, partial(header_score, context=context))
        yield recognise_table(grid, context, path.name) or refuse_table(grid.top, context)


def _read_frame(frame: pd.DataFrame, context: ReaderContext) -> LabTable:
    """Read a DataFrame. Unless it has a row per result, it is turned into text and read as a file would be."""
    header = [str(label) for label in frame.columns]
    has_row_per_result = long_table.is_header(header, context.headers) and long_table.names_sites(
        header, context.headers
    )
    if has_row_per_result and not is_standard_header(header):
        return LabTable(long_table.read_frame(frame, context), context, ROW_PER_RESULT, name="", separator=",")
    rows = (list(map(_frame_cell_text, row)) for row in frame.itertuples(index=False, name=None))
    grid = Grid.of(chain([header], rows), ",", first=0)
    return recognise_table(grid, context, name="") or refuse_table(grid.top, context)


def _frame_cell_text(cell: object) -> str:
    """Return a cell of a DataFrame as text, which is empty for a missing value."""
    is_missing = pd.api.types.is_scalar(cell) and pd.isna(cell)
    return "" if is_missing else cell_text(cell)


def _read_xml(path: Path, context: ReaderContext) -> LabTable:
    """Hand an XML file to the reader of the first tag that is recognised, which need not be the root."""
    for index, tag in enumerate(safe_xml.iter_tags(path)):
        for layout, reader in XML_FORMATS.items():
            if reader.is_own_tag(tag):
                return LabTable(reader.read(path), context, layout, path.name, row_word="result")
        if index == 0 and sikb.is_version_9_root(tag):
            raise PermeonError(
                "{path} is SIKB0101 version 9 or older, which differs wholly. Ask for version 14.", path=path
            )
    raise PermeonError(
        "{path} is XML, but neither SIKB0101 nor a GAR of BRO. Ask for one of those, or for xlsx.", path=path
    )


def _read_workbook(path: Path, wanted: str | None, context_for: Callable[[str], ReaderContext]) -> Iterator[LabTable]:
    """Yield the table of each sheet that holds samples, and warn of the sheets that are not read."""
    sheets = read_sheets(path)
    score = partial(header_score, context=context_for(str(path)))
    unread: list[_UnreadSheet] = []
    has_results = False
    for sheet in _select_sheets(sheets, wanted, path):
        suffix = f", sheet {sheet.name}" if len(sheets) > 1 else ""
        context = context_for(
            Message("{path}, sheet {sheet}", path=str(path), sheet=sheet.name) if suffix else str(path)
        )
        sheet.fill_merged_rows()
        grid = Grid.of_numbered(sheet.text_rows())
        if sheet.hidden and wanted is None:
            if grid.best_score(score):
                warn(
                    "{path}: the hidden sheet '{sheet}' is NOT read. To read it, name it with --sheet.",
                    path=str(path),
                    sheet=sheet.name,
                )
        elif table := recognise_table(grid, context, path.name + suffix):
            has_results = True
            yield replace(table, batches=_with_matrix_of_sheet(table.batches, sheet.name))
        elif grid.top and seems_to_hold_results(grid.top, context):
            refuse_table(grid.top, context)
        elif grid.top:
            unread.append(_UnreadSheet(grid, context))

    if not has_results and not unread:
        refuse_table([], context_for(str(path)))
    if not has_results:
        likeliest = max(unread, key=lambda candidate: candidate.grid.best_score(score))
        refuse_table(likeliest.grid.top, likeliest.context)
    for skipped in unread:
        warn("{source} holds no samples that are recognised, and is NOT read.", source=skipped.context.problems.source)


def _select_sheets(sheets: list[Sheet], wanted: str | None, path: Path) -> list[Sheet]:
    """Return the sheet with the wanted name in any case, or all sheets if none is named."""
    if wanted is None:
        return sheets
    selected = [sheet for sheet in sheets if sheet.name.strip().casefold() == wanted.strip().casefold()]
    if not selected:
        listed = ", ".join(repr(sheet.name) for sheet in sheets)
        raise PermeonError(
            "{path} has no sheet '{wanted}'. Its sheets are {listed}.", path=path, wanted=wanted, listed=listed
        )
    return selected


def _with_matrix_of_sheet(batches: Iterator[Batch], sheet_name: str) -> Iterator[Batch]:
    """Give results the matrix that their sheet is named after: `Bodemlucht` holds no groundwater, whatever its unit."""
    matrix = other_matrix_in_title(sheet_name)
    for batch in batches:
        if matrix:
            batch.cells.setdefault("matrix", matrix)
        yield batch
