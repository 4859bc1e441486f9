"""Find the header among a table's rows, and cut the rows below it into blocks of columns."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice, zip_longest
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from permeon.errors import Message, PermeonError
from permeon.tables.cells import cell_text
from permeon.tables.grid import HEADER_ROWS, Grid, Row
from permeon.tables.header import Headers, is_units_row
from permeon.tables.instructions import list_headers
from permeon.tables.layout import Layout
from permeon.tables.problems import Problems

BLOCK_ROWS = 50_000
TOO_MANY_CELLS_MESSAGE = Message(
    "has more cells than the header. Quote text that holds the separator, or name every column."
)
# Rows become columns this many at a time. A whole block of lists would keep the garbage collector busy half the time.
_ROWS_PER_STEP = 200


@dataclass
class Block:
    """Consecutive rows of a table.

    Parameters
    ----------
    rows
        The number of each row in the file.
    columns
        The cells of each column.
    """

    rows: NDArray[np.int32]
    columns: list[pd.Series]

    @classmethod
    def of_frame(cls, frame: pd.DataFrame) -> "Block":
        """Make one block of a DataFrame, with its rows numbered from 1."""
        return cls(np.arange(1, len(frame) + 1, dtype=np.int32), [column for _, column in frame.items()])


def distinct(cells: Any) -> tuple[NDArray[np.intp], list[str]]:
    """Find the distinct cells of a column, so that each needs to be parsed only once.

    Parameters
    ----------
    cells
        A Series or an array.

    Returns
    -------
    codes
        For each cell its index in `texts`.
    texts
        The distinct cells as text. The last is always "", since pandas gives a missing cell the code -1.
    """
    codes, values = pd.factorize(cells)
    texts = [value if isinstance(value, str) else cell_text(value) for value in values.tolist()]
    return codes, [*texts, ""]


def frame_blocks(frame: pd.DataFrame, headers: Headers, problems: Problems) -> tuple[Layout, Iterator[Block]]:
    """Identify the columns of a DataFrame, and return their layout with the rows as one block."""
    layout = headers.layout([str(label) for label in frame.columns], [], 0, problems)
    problems.raise_any()
    return layout, iter([Block.of_frame(frame)] if len(frame) else [])


def row_blocks(grid: Grid, headers: Headers, problems: Problems) -> tuple[Layout, Iterator[Block]]:
    """Identify the columns of a file, and return their layout with the rows below the header in blocks."""
    start = _find_header(grid.top, headers, problems.source)
    header_number, header = grid.top[start]
    below = grid.top[start + 1 :]
    units_row: list[str] = []
    if below and is_units_row(below[0][1], headers.units):
        _, units_row = below.pop(0)
    headers.note_cells(header, [row for _, row in below])
    layout = headers.layout(header, units_row, header_number, problems)
    problems.raise_any()

    text_column = next((source.index for source in layout.sources if source.column.kind == "text"), 0)
    body = skip_repeated_headers(chain(below, grid.rest), header, text_column, headers, problems)
    return layout, rows_to_blocks(body, header, problems)


def _find_header(top: list[Row], headers: Headers, source: str) -> int:
    """Return the index in `top` of the header.

    That is the row with the best score, unless a row above it has the same required columns and so starts a table too.
    """
    rows = [row for _, row in top]
    best = max(rows, key=lambda row: (headers.score(row), sum(map(bool, row))), default=[])
    if not headers.score(best):
        wanted = ", ".join(column.name for column in headers.table.columns if column.required)
        cause = Message("no header in its first {count} rows", count=HEADER_ROWS) if top else Message("no content")
        seen = Message(" Its widest row has {headers}.", headers=list_headers(best)) if top else ""
        headers.note_cells(best, rows[rows.index(best) + 1 :] if rows else [])
        raise PermeonError(
            "{source} has {cause}. A {name} table needs the columns {wanted}.{seen}{remedy}",
            source=source,
            cause=cause,
            name=headers.table.name,
            wanted=wanted,
            seen=seen,
            remedy=headers.remedy,
        )

    required = _required_columns_in(best, headers)
    lowest_score = min(2, headers.score(best))
    for index, row in enumerate(rows):
        if required and _required_columns_in(row, headers) >= required and headers.score(row) >= lowest_score:
            return index
    return rows.index(best)


def _required_columns_in(row: list[str], headers: Headers) -> set[str]:
    """Return the names of the required columns for which a row has a header."""
    return {column.name for cell in row for column in headers.match(cell)[0] if column.required}


def skip_repeated_headers(
    body: Iterable[Row], header: list[str], key: int, headers: Headers, problems: Problems
) -> Iterator[Row]:
    """Skip a header that is repeated on each page, and report any other, which would change the columns' meaning.

    Parameters
    ----------
    body
        The rows below the header.
    header
        The cells of the header.
    key
        The position of a column of text. Only a row that has that column's name there can be a header.
    headers
        Recognises headers.
    problems
        Collects the headers that differ from the first.

    Yields
    ------
    Row
        The rows that hold data.
    """
    key_labels = {header[key].strip().lower()}
    key_columns, _ = headers.match(header[key])
    for column in key_columns:
        key_labels.update([column.name, *column.aliases])
    key_labels.discard("")

    for number, row in body:
        if key < len(row) and row[key].strip().lower() in key_labels:
            if row == header:
                continue
            if headers.score(row) >= min(2, headers.score(header)):
                problems.add(
                    number, "", Message("is a second header. Give each table a file of its own, or make them one.")
                )
                continue
        yield number, row


def report_unnamed_cells(rows: list[Row], header: list[str], problems: Problems, known: Container[int] = ()) -> None:
    """Report the rows with a cell after the last header, other than at a `known` position. It may have shifted."""
    width = named_width(header)
    rows_by_message: dict[Message, list[int]] = defaultdict(list)
    for number, row in rows:
        filled = [index for index in range(width, len(row)) if row[index].strip() and index not in known]
        if filled and filled[-1] >= len(header):
            rows_by_message[TOO_MANY_CELLS_MESSAGE].append(number)
        elif filled:
            message = Message(
                "column {number} has a cell but no header. Name it or clear it. If a cell before it holds the "
                "separator, quote that cell.",
                number=filled[0] + 1,
            )
            rows_by_message[message].append(number)
    for message, numbers in rows_by_message.items():
        problems.add(numbers, "", message)


def named_width(header: list[str]) -> int:
    """Count the columns up to the last one that has a header."""
    return max((index + 1 for index, cell in enumerate(header) if cell.strip()), default=0)


def rows_to_blocks(
    body: Iterator[Row], header: list[str], problems: Problems, size: int = BLOCK_ROWS
) -> Iterator[Block]:
    """Turn rows into blocks of columns.

    Parameters
    ----------
    body
        The rows below the header.
    header
        The cells of the header. Each block has a column for each of them.
    problems
        Collects the rows with a cell beyond the last header, since their cells may have shifted.
    size
        The number of rows in a block.

    Yields
    ------
    Block
        Columns of text.
    """
    width = named_width(header)
    while True:
        numbers: list[int] = []
        columns: list[list[str]] = [[] for _ in header]
        while len(numbers) < size and (rows := list(islice(body, _ROWS_PER_STEP))):
            numbers += [number for number, _ in rows]
            transposed = list(zip_longest(*(row for _, row in rows), fillvalue=""))
            if any(map(any, transposed[width:])):
                report_unnamed_cells(rows, header, problems)
            for index, column in enumerate(columns):
                column += transposed[index] if index < len(transposed) else [""] * len(rows)
        if not numbers:
            return
        series = [pd.Series(pa.array(column, pa.large_string()), dtype="str") for column in columns]
        yield Block(np.array(numbers, np.int32), series)
