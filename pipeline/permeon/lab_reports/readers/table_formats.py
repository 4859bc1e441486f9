"""Choose the reader for a table of text, or explain why none fits."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import NoReturn

from permeon.errors import Message, PermeonError
from permeon.lab_reports.batch import Batch, ReaderContext
from permeon.lab_reports.parsing.units import split_chemical_header
from permeon.lab_reports.parsing.values import DITTO_MARKS, is_value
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
from permeon.lab_reports.readers.grid_rows import filled_texts
from permeon.lab_reports.readers.proposals import ColumnPreview, preview_columns, propose_roles, roles_of
from permeon.lab_reports.readers.roles import unnamed_column
from permeon.tables.grid import HEADER_ROWS, Grid, Row
from permeon.tables.instructions import column_option, list_headers

# A reader returns the batches of a table, or None for a table of another format. The first that takes a table reads it.
Reader = Callable[[Grid, ReaderContext], Iterator[Batch] | None]
ROW_PER_RESULT = "a row per result"
STANDARDS: dict[str, Reader] = {
    "a GAR of BRO": gar_csv.read,
    "DINOloket": dino.read,
    "Aquo": aquo.RESULTS.read,
    "results of the Water Quality Portal": portal.RESULTS.read,
    "stations of the Water Quality Portal": portal.STATIONS.read,
    "GWSDAT": gwsdat.read,
}
OWN_LAYOUTS: dict[str, Reader] = {
    ROW_PER_RESULT: long_table.read,
    "chemicals in columns": chemicals_across.read,
    "samples in columns": certificate.read,
    "positions of wells": locations.read,
}
POSITION_LAYOUTS = ("stations of the Water Quality Portal", "positions of wells")  # These have no results.
_STANDARD_HEADERS = (
    gar_csv.is_header,
    dino.is_header,
    *(standard.is_header for standard in (aquo.RESULTS, portal.RESULTS, portal.STATIONS, gwsdat.RESULTS)),
)

_LAYOUTS_IN_WORDS = Message(
    "a row per result (`permeon template samples`), chemicals in columns, or samples in columns"
)
_LACKING = {
    "site": Message("no column site"),
    "chemical": Message("no column chemical"),
    "value": Message("no column value, groundwater_ug_l or soil_mg_kg"),
}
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
    context
        What it is read with. Its `problems` collects the errors that make the whole table unreadable, to be raised
        after the last batch.
    layout
        Its format or layout, in words.
    name
        The file and the sheet, without the folder.
    separator
        The separator of the columns, if it hints at the decimal mark.
    row_word
        What the row numbers of the batches count.
    """

    batches: Iterator[Batch]
    context: ReaderContext
    layout: str
    name: str
    separator: str = ""
    row_word: str = "row"

    @property
    def is_from_taps(self) -> bool:
        """Whether the user gave it as samples at the tap."""
        return self.context.headers.is_from_taps


def is_standard_header(row: list[str]) -> bool:
    """Check whether a row is the header of one of the standard formats."""
    return any(is_header(row) for is_header in _STANDARD_HEADERS)


def header_score(row: list[str], context: ReaderContext) -> int:
    """Rate how much a row looks like the header of a lab report.

    Parameters
    ----------
    row
        A row, which may have been cut at the wrong separator.
    context
        Tells the role of a header, and which headers are substances.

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
        if role := context.headers.role(cell):
            recognised.add(role)
        elif len(cell) < _MAX_NAME_LENGTH and context.names.is_substance(split_chemical_header(cell.strip()).name):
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
    for layout, read in (STANDARDS | OWN_LAYOUTS).items():
        try:
            batches = read(grid, context)
        except PermeonError:
            _note_columns(_likeliest_header(grid.top, context)[1], {}, context)
            raise
        if batches is not None:
            # A program that writes a standard format never separates thousands, even in a file with semicolons.
            is_hint = layout in OWN_LAYOUTS or grid.separator == ","
            return LabTable(batches, context, layout, name, grid.separator if is_hint else "")
    return None


def refuse_table(top: list[Row], context: ReaderContext) -> NoReturn:
    """Raise an error that says which columns a table lacks, which headers it has, and what may settle it.

    Parameters
    ----------
    top
        The first rows of a table that no reader takes.
    context
        Names the table, and tells the role of a header.
    """
    source = context.problems.source
    if not top:
        raise PermeonError(
            "{source} has no content. Give a lab report with {layouts}.",
            source=source,
            layouts=_LAYOUTS_IN_WORDS,
        )
    (number, header), columns = _likeliest_header(top, context)
    roles = roles_of(columns)
    absent = [role for role in ("site", "chemical", "value") if role not in roles]
    proposals = propose_roles(columns, context)

    if not (proposals or roles & {"chemical", "value"}):
        cause = Message(
            "{source} has no header of a lab report in its first {count} rows: no chemical is recognised beside a "
            "column for the site. Is this a lab report? Give it {layouts}.",
            source=source,
            count=HEADER_ROWS,
            layouts=_LAYOUTS_IN_WORDS,
        )
    elif absent:
        *first, last = (_LACKING[role] for role in absent)
        for earlier in reversed(first):
            last = Message("{first}, and {second}", first=earlier, second=last)
        cause = Message(
            "{source} cannot be used:\n  row {number}: {lacking}. Add it, or correct its header.",
            source=source,
            number=number,
            lacking=last,
        )
    else:
        results = [column.label for column in columns if column.role == "value"]
        cause = Message(
            "{source} cannot be used:\n  row {number}: each of {headers} could be the result.",
            source=source,
            number=number,
            headers=list_headers(results),
        )
        proposals |= {results[0]: "value"}
    _note_columns(columns, proposals, context)
    remedy = Message("You can say what each column is with --column NAME=ROLE.")
    if proposals:
        remedy = Message(
            "You can say what each column is, as in the line below. It is a guess, so check it.\n    {options}",
            options=" ".join(column_option(label, role) for label, role in proposals.items()),
        )
    raise PermeonError(
        "{cause}\n  Row {number} has {headers}.\n  {remedy}",
        cause=cause,
        number=number,
        headers=list_headers(header),
        remedy=remedy,
    )


def _note_columns(columns: list[ColumnPreview], proposals: dict[str, str], context: ReaderContext) -> None:
    """Tell the instructions of the columns of a table that is refused, so that a front end can ask what they are."""
    for column in columns:
        if column.label or column.cells:
            header = column.label or unnamed_column(column.position)
            context.headers.instructions.note_column(header, column.role, column.cells, proposals.get(header, ""))


def seems_to_hold_results(top: list[Row], context: ReaderContext) -> bool:
    """Check whether a table that no reader takes has a row per result, under headers that are not all known."""
    _, columns = _likeliest_header(top, context)
    roles = roles_of(columns)
    return {"chemical", "value"} <= roles or {"chemical", "value", "unit", "site"} <= {
        *roles,
        *propose_roles(columns, context).values(),
    }


def _likeliest_header(top: list[Row], context: ReaderContext) -> tuple[Row, list[ColumnPreview]]:
    """Return the row that looks most like a header, and the columns below it."""
    index = max(range(len(top)), key=lambda index: _likeness_to_a_header(top[index][1], context))
    return top[index], preview_columns(top[index][1], [row for _, row in top[index + 1 :]], context)


def _likeness_to_a_header(row: list[str], context: ReaderContext) -> int:
    """Count the cells of a row that are words, and count those with a role double."""
    words = [text for text in filled_texts(row) if not is_value(text)]
    return len(words) + len(set(map(context.headers.role, words)) - {""})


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
