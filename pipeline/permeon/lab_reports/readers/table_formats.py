"""Choose the reader for a table of text, or explain why none fits."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import NoReturn

from permeon.errors import PermeonError, did_you_mean
from permeon.lab_reports.batch import Batch, ReaderContext
from permeon.lab_reports.parsing.headers import header_role
from permeon.lab_reports.parsing.names import AnalyteNames
from permeon.lab_reports.parsing.units import split_chemical_header
from permeon.lab_reports.parsing.values import DITTO_MARKS
from permeon.lab_reports.readers import (
    aquo,
    certificate,
    chemicals_across,
    dino,
    gar_csv,
    gwsdat,
    locations,
    long_table,
    portal,
)
from permeon.tables.grid import HEADER_ROWS, Grid, Row
from permeon.tables.problems import Problems

# Each of these modules has `read(grid, context)`, which returns the batches, or None for a table of another format.
# The first that takes a table reads it. Those for a standard also have `is_header(row)`.
STANDARDS = (gar_csv, dino, aquo, portal, gwsdat)
OWN_LAYOUTS = (long_table, chemicals_across, certificate, locations)

_LAYOUTS_IN_WORDS = "a row per result (`permeon template samples`), chemicals in columns, or samples in columns"
_SCORE_OF_A_STANDARD = 1000  # above any count of cells
_MAX_CELLS_TO_SCORE = 200
_MAX_NAME_LENGTH = 100


@dataclass(frozen=True)
class LabTable:
    """The results of one file or sheet.

    Parameters
    ----------
    batches
        The results, which can be gone through once.
    problems
        Collects the errors that make the whole table unreadable, to be raised after the last batch. Its `source` names
        the file and the sheet.
    name
        The file and the sheet, without the folder.
    separator
        The separator of the columns, if it hints at the decimal mark.
    row_word
        What the row numbers of the batches count.
    """

    batches: Iterator[Batch]
    problems: Problems
    name: str
    separator: str = ""
    row_word: str = "row"


def is_standard_header(row: list[str]) -> bool:
    """Check whether a row is the header of one of the standard formats."""
    return any(standard.is_header(row) for standard in STANDARDS)


def header_score(row: list[str], names: AnalyteNames) -> int:
    """Rate how much a row looks like the header of a lab report.

    Parameters
    ----------
    row
        A row, which may have been cut at the wrong separator.
    names
        Tells which headers are substances.

    Returns
    -------
    int
        The number of distinct roles and substances in it, or more than any such number for a standard's header.
    """
    if is_standard_header(row):
        return _SCORE_OF_A_STANDARD
    if len(row) <= 1:
        return 0
    recognised = set()
    for cell in row[:_MAX_CELLS_TO_SCORE]:
        if role := header_role(cell):
            recognised.add(role)
        elif len(cell) < _MAX_NAME_LENGTH and names.is_substance(split_chemical_header(cell.strip()).name):
            recognised.add(cell)
    return len(recognised)


def recognise_table(grid: Grid, context: ReaderContext, name: str) -> LabTable | None:
    """Hand a table to the first reader that takes it.

    Parameters
    ----------
    grid
        The table.
    context
        Collects the errors, and knows the names of substances.
    name
        The file and the sheet, without the folder.

    Returns
    -------
    LabTable or None
        The results, or None if no reader takes the table.
    """
    rows = _resolve_ditto_marks(chain(grid.top, grid.rest))
    grid = Grid([next(rows) for _ in grid.top], rows, grid.separator)
    for reader in (*STANDARDS, *OWN_LAYOUTS):
        batches = reader.read(grid, context)
        if batches is not None:
            # A program that writes a standard format never separates thousands, even in a file with semicolons.
            is_hint = reader in OWN_LAYOUTS or grid.separator == ","
            return LabTable(batches, context.problems, name, grid.separator if is_hint else "")
    return None


def refuse_table(top: list[Row], problems: Problems) -> NoReturn:
    """Raise the error that best explains why no reader takes a table.

    Parameters
    ----------
    top
        The first rows of the table.
    problems
        The errors that were found in it so far.
    """
    if not top:
        raise PermeonError(f"{problems.source} has no content. Give a lab report with {_LAYOUTS_IN_WORDS}.")
    number, header = max(top, key=_count_roles)
    roles = {header_role(cell) for cell in header}
    unknown_headers = [cell for cell in header if not header_role(cell)]
    for present, absent in (("chemical", ["groundwater_ug_l", "soil_mg_kg"]), ("value", ["chemical"])):
        if present in roles:
            hint = did_you_mean(absent[0], unknown_headers).replace("Did you mean", "Is it")
            problems.add(number, "", f"no column {' or '.join(absent)}. Add it, or correct its header.{hint}")
    problems.raise_any()
    raise PermeonError(
        f"{problems.source} has no header of a lab report in its first {HEADER_ROWS} rows: no chemical is recognised "
        f"beside a column for the site. Is this a lab report? Give it {_LAYOUTS_IN_WORDS}."
    )


def _count_roles(numbered_row: Row) -> int:
    """Count the distinct roles that the cells of a row would have as headers."""
    _, row = numbered_row
    return len({header_role(cell) for cell in row})


def _resolve_ditto_marks(rows: Iterator[Row]) -> Iterator[Row]:
    """Replace each ditto mark by the cell above it, in place."""
    above: list[str] = []
    for number, row in rows:
        if not DITTO_MARKS.isdisjoint(row):
            for position, cell in enumerate(row[: len(above)]):
                if cell in DITTO_MARKS:
                    row[position] = above[position]
        above = row
        yield number, row
