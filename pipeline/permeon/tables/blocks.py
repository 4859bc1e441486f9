"""Finds the header among a table's rows, and cuts what follows into blocks of columns."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice, zip_longest
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from permeon.errors import PermeonError
from permeon.tables.cells import cell_text
from permeon.tables.grid import HEADER_ROWS, Grid, Row
from permeon.tables.header import Headers, Layout, is_units_row
from permeon.tables.problems import Problems

BLOCK_ROWS = 50_000
_FEW_ROWS = 200
SPILLED = "has more cells than the header. Quote text that holds the separator, or name every column."


def distinct(cells: Any) -> tuple[NDArray[np.intp], list[str]]:
    """Codes into the distinct cells of a column, so that each is parsed once. Code -1 finds the empty cell."""
    codes, values = pd.factorize(cells)
    return codes, [*(value if isinstance(value, str) else cell_text(value) for value in values.tolist()), ""]


@dataclass
class Block:
    """Some rows of a table: their numbers in the file, and their cells by column."""

    rows: NDArray[np.int32]
    columns: list[pd.Series]

    @classmethod
    def of_frame(cls, frame: pd.DataFrame) -> "Block":
        return cls(np.arange(1, len(frame) + 1, dtype=np.int32), [column for _, column in frame.items()])


def frame_blocks(frame: pd.DataFrame, headers: Headers, problems: Problems) -> tuple[Layout, Iterator[Block]]:
    layout = headers.layout([str(label) for label in frame.columns], [], 0, problems)
    problems.raise_any()
    return layout, iter([Block.of_frame(frame)] if len(frame) else [])


def row_blocks(grid: Grid, headers: Headers, problems: Problems) -> tuple[Layout, Iterator[Block]]:
    (number, header), *top = from_the_header(grid.top, headers, problems.source)
    units_row = top.pop(0)[1] if top and is_units_row(top[0][1], headers.units) else []
    layout = headers.layout(header, units_row, number, problems)
    problems.raise_any()
    key = next((source.index for source in layout.sources if source.targets[0].kind == "text"), 0)
    return layout, in_blocks(without_headers(chain(top, grid.rest), header, key, headers, problems), header, problems)


def from_the_header(top: list[Row], headers: Headers, source: str) -> list[Row]:
    """The row that is most like a header, unless one above it has the same key columns: that starts a first table."""
    best = max(top, key=lambda item: (headers.score(item[1]), sum(map(bool, item[1]))), default=(0, []))[1]
    if not headers.score(best):
        wanted = ", ".join(column.name for column in headers.table.columns if column.required)
        cause = f"no header in its first {HEADER_ROWS} rows" if top else "no content"
        raise PermeonError(f"{source} has {cause}. A {headers.table.name} table needs the columns {wanted}.")

    def required(row: list[str]) -> set[str]:
        return {column.name for cell in row for column in headers.match(cell)[0] if column.required}

    keys, least = required(best), min(2, headers.score(best))
    like = (row is best or (keys and required(row) >= keys and headers.score(row) >= least) for _, row in top)
    return top[next(index for index, holds in enumerate(like) if holds) :]


def without_headers(
    body: Iterable[Row], header: list[str], key: int, headers: Headers, problems: Problems
) -> Iterator[Row]:
    """Skip a header that comes back on each page. Another one would change the meaning of the rows below it.

    Parameters
    ----------
    body, header
        The table.
    key
        The position of a column of text, in which a header gives itself away.
    headers, problems
        What recognises a header, and what hears of another.
    """
    named = headers.match(header[key])[0]
    words = {header[key].strip().lower(), *(word for column in named for word in (column.name, *column.aliases))}
    words.discard("")
    for number, row in body:
        if key >= len(row) or row[key].strip().lower() not in words:
            yield number, row
        elif row != header:
            if headers.score(row) < min(2, headers.score(header)):
                yield number, row
            else:
                problems.add(number, "", "is a second header. Give each table a file of its own, or make them one.")


def in_blocks(body: Iterator[Row], header: list[str], problems: Problems, size: int = BLOCK_ROWS) -> Iterator[Block]:
    """The rows below `header`, `size` at a time. A cell beyond the last header is a problem: cells may have shifted."""
    named = max((index + 1 for index, cell in enumerate(header) if cell.strip()), default=0)
    while True:
        numbers: list[int] = []
        columns: list[list[str]] = [[] for _ in header]
        # A few rows at a time: held as lists, many would keep Python's garbage collector busy for half the time.
        while len(numbers) < size and (rows := list(islice(body, _FEW_ROWS))):
            numbers += [number for number, _ in rows]
            cells = list(zip_longest(*(row for _, row in rows), fillvalue=""))
            if beyond := cells[named:]:
                spilled = (bool("".join(extra).strip()) for extra in zip(*beyond, strict=True))
                problems.add([number for (number, _), more in zip(rows, spilled, strict=True) if more], "", SPILLED)
            for index, column in enumerate(columns):
                column += cells[index] if index < len(cells) else [""] * len(rows)
        if not numbers:
            return
        texts = (pa.array(column, pa.large_string()) for column in columns)
        yield Block(np.array(numbers, np.int32), [pd.Series(column, dtype="str") for column in texts])
