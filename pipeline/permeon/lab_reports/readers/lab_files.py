"""Tells by its content which kind of lab file this is, and hands it to that kind's reader."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import pandas as pd

from permeon.errors import PermeonError, did_you_mean, warn
from permeon.lab_reports.batch import Batch, Context
from permeon.lab_reports.parsing.matrix import foreign_matrix
from permeon.lab_reports.readers import (
    aquo,
    certificate,
    chemicals_across,
    dino,
    gar_csv,
    gar_xml,
    gwsdat,
    locations,
    long_table,
    portal,
    safe_xml,
    sikb,
)
from permeon.lab_reports.readers.roles import role_of
from permeon.tables.cells import cell_text
from permeon.tables.grid import HEADER_ROWS, Grid, Row, first_bytes, is_workbook, text_grid
from permeon.tables.problems import Problems
from permeon.tables.read import TableSource
from permeon.tables.sheets import Sheet, read_sheets

# Each has `read(grid, context)`, which gives None for a table of another kind. The first that takes a table reads it.
STANDARDS = (gar_csv, dino, aquo, portal, gwsdat)  # these also have `is_header(row)`
OWN_LAYOUTS = (long_table, chemicals_across, certificate, locations)

_DITTO = frozenset(('"', "''", "”", "„", "〃", ",,", "idem", "Idem", "id.", "ditto", "Ditto"))
_KINDS = "a row per result (`permeon template samples`), chemicals in columns, or samples in columns"


@dataclass(frozen=True)
class LabTable:
    """The results of one file or sheet.

    Parameters
    ----------
    batches
        Can be gone through once.
    problems
        Its `source` names the file and the sheet. Raise it after the last batch.
    name
        That name without the folder.
    separator
        Of the columns, as far as it hints at the decimal mark.
    row_word
        What the rows of the batches count.
    """

    batches: Iterator[Batch]
    problems: Problems
    name: str
    separator: str = ""
    row_word: str = "row"


def lab_tables(source: TableSource, sheet: str | None, context: Context) -> Iterator[LabTable]:
    """The tables of results in one file or DataFrame; at least one, or an error.

    Parameters
    ----------
    source
        A DataFrame or a path.
    sheet
        The one sheet to read if it is a workbook. Default: every visible sheet that holds samples.
    context
        Knows the names of chemicals. Each table gets problems of its own.
    """
    if isinstance(source, pd.DataFrame):
        yield _of_frame(source, replace(context, problems=Problems("The samples table")))
        return
    path = Path(source)
    start, context = first_bytes(path), replace(context, problems=Problems(str(path)))
    if is_workbook(start):
        yield from _of_workbook(path, start, sheet, context)
    elif safe_xml.is_xml(start):
        yield LabTable(_of_xml(path), context.problems, path.name, row_word="result")
    else:
        grid = text_grid(path, lambda row: _likeness(row, context))
        yield _of_grid(grid, context, path.name) or _refuse(grid, context)


def _likeness(row: list[str], context: Context) -> int:
    """How much a row, cut at some separator, looks like the header of a lab report."""
    if any(standard.is_header(row) for standard in STANDARDS):
        return 1000
    known = {role_of(cell)[0] or cell for cell in row[:200] if role_of(cell)[0] or _is_chemical(cell, context)}
    return len(known) if len(row) > 1 else 0


def _is_chemical(cell: str, context: Context) -> bool:
    return len(cell) < 100 and context.is_substance(chemicals_across.name_and_unit(cell.strip())[0])


def _of_xml(path: Path) -> Iterator[Batch]:
    for place, tag in enumerate(safe_xml.tags(path)):
        if tag == sikb.MARK:
            return sikb.read(path)
        if tag.startswith(gar_xml.NAMESPACE):
            return gar_xml.read(path)
        if place == 0 and tag.rpartition("}")[2].lower() in sikb.VERSION_9_ROOTS:
            raise PermeonError(f"{path} is SIKB0101 version 9 or older, which differs wholly. Ask for version 14.")
    raise PermeonError(f"{path} is XML, but neither SIKB0101 nor a GAR of BRO. Ask for one of those, or for xlsx.")


def _of_frame(frame: pd.DataFrame, context: Context) -> LabTable:
    header = [str(label) for label in frame.columns]
    if long_table.is_header(header) and not any(standard.is_header(header) for standard in STANDARDS):
        return LabTable(long_table.read_frame(frame, context), context.problems, "", ",")
    rows = (["" if pd.isna(cell) is True else cell_text(cell) for cell in row] for row in frame.itertuples(False, None))
    grid = Grid.of(chain([header], rows), ",", first=0)
    return _of_grid(grid, context, "") or _refuse(grid, context)


def _of_grid(grid: Grid, context: Context, name: str) -> LabTable | None:
    rows = _without_ditto_marks(chain(grid.top, grid.rest))
    grid = Grid([next(rows) for _ in grid.top], rows, grid.separator)
    for reader in (*STANDARDS, *OWN_LAYOUTS):
        if (batches := reader.read(grid, context)) is not None:
            # A program that writes a standard format never separates thousands, whatever stands between its columns.
            is_hint = reader in OWN_LAYOUTS or grid.separator == ","
            return LabTable(batches, context.problems, name, grid.separator if is_hint else "")
    return None


def _without_ditto_marks(rows: Iterator[Row]) -> Iterator[Row]:
    above: list[str] = []
    for number, row in rows:
        if not _DITTO.isdisjoint(row):
            row[:] = [above[i] if cell in _DITTO and i < len(above) else cell for i, cell in enumerate(row)]
        above = row
        yield number, row


def _refuse(grid: Grid, context: Context) -> LabTable:
    source = context.problems.source
    if not grid.top:
        raise PermeonError(f"{source} has no content. Give a lab report with {_KINDS}.")
    number, header = max(grid.top, key=lambda item: len({role_of(cell)[0] for cell in item[1]}))
    roles = {role_of(cell)[0] for cell in header}
    for role, wanted in (("chemical", "groundwater_ug_l or soil_mg_kg"), ("value", "chemical")):
        if role in roles:
            others = [cell for cell in header if not role_of(cell)[0]]
            hint = did_you_mean(wanted.split()[0], others).replace("Did you mean", "Is it")
            context.problems.add(number, "", f"no column {wanted}. Add it, or correct its header.{hint}")
    context.problems.raise_any()
    raise PermeonError(
        f"{source} has no header of a lab report in its first {HEADER_ROWS} rows: no chemical is recognised beside a "
        f"column for the site. Is this a lab report? Give it {_KINDS}."
    )


def _of_workbook(path: Path, start: bytes, wanted: str | None, context: Context) -> Iterator[LabTable]:
    sheets = read_sheets(path)
    if not start.startswith(b"PK"):
        warn(f"{path}: a < or % that stands only in a cell's number format is NOT seen in xls. Save it as xlsx.")
    names = [sheet.name for sheet in sheets]
    if wanted is not None:
        sheets = [sheet for sheet in sheets if sheet.name.strip().casefold() == wanted.strip().casefold()]
        if not sheets:
            raise PermeonError(f"{path} has no sheet '{wanted}'. Its sheets are {', '.join(map(repr, names))}.")
    unread: list[tuple[Grid, Context]] = []
    found = False
    for sheet in sheets:
        suffix = f", sheet {sheet.name}" if len(names) > 1 else ""
        own = replace(context, problems=Problems(f"{path}{suffix}"))
        sheet.fill_merged_rows()
        grid = Grid.of_sheet(sheet)
        if sheet.hidden and wanted is None:
            if grid.best_score(lambda row: _likeness(row, context)):
                warn(f"{path}: the hidden sheet '{sheet.name}' is NOT read. To read it, name it with --sheet.")
        elif table := _of_grid(grid, own, path.name + suffix):
            found = True
            yield replace(table, batches=_in_the_sheets_matrix(table.batches, sheet))
        elif grid.top:
            unread.append((grid, own))
    if not found:
        likeliest = max(unread, key=lambda item: item[0].best_score(lambda row: _likeness(row, context)), default=None)
        _refuse(*(likeliest or (Grid([], iter(())), context)))
    for _, own in unread:
        warn(f"{own.problems.source} holds no samples that are recognised, and is NOT read.")


def _in_the_sheets_matrix(batches: Iterator[Batch], sheet: Sheet) -> Iterator[Batch]:
    """A sheet called `Bodemlucht` holds no groundwater, whatever its unit."""
    for batch in batches:
        if matrix := foreign_matrix(sheet.name):
            batch.cells.setdefault("matrix", matrix)
        yield batch
