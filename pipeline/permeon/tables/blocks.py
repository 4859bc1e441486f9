"""Finds the header among a file's rows, and cuts what follows into blocks of columns."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice, zip_longest

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from permeon.errors import PermeonError
from permeon.tables import wide
from permeon.tables.grid import HEADER_ROWS, cell_text
from permeon.tables.header import Headers, Layout, is_units_row
from permeon.tables.problems import Problems

BLOCK_ROWS = 50_000
Row = tuple[int, list[str]]


@dataclass
class Block:
    """Some rows of a table: their numbers in the file, and their cells by column."""

    rows: NDArray[np.int32]
    columns: list[pd.Series]

    def distinct(self, index: int) -> tuple[NDArray[np.intp], list[str]]:
        """Codes into the column's distinct cells, so that each is parsed once. Code -1 finds the empty cell."""
        codes, values = pd.factorize(self.columns[index])
        return codes, [*(value if isinstance(value, str) else cell_text(value) for value in values.tolist()), ""]


def frame_blocks(frame: pd.DataFrame, headers: Headers, problems: Problems) -> tuple[Layout, Iterator[Block]]:
    header = [str(label) for label in frame.columns]
    if wide.is_wide(headers, headers.layout(header, [], 0, Problems(""))):
        rows = (["" if pd.isna(cell) else cell_text(cell) for cell in row] for row in frame.itertuples(index=False))
        return row_blocks(chain([header], rows), headers, problems, first=0)
    layout = headers.layout(header, [], 0, problems)
    problems.raise_any()
    columns = [frame.iloc[:, index] for index in range(len(header))]
    return layout, iter([Block(np.arange(1, len(frame) + 1, dtype=np.int32), columns)] if len(frame) else [])


def row_blocks(
    rows: Iterator[list[str]], headers: Headers, problems: Problems, first: int = 1
) -> tuple[Layout, Iterator[Block]]:
    filled = ((number, row) for number, row in enumerate(rows, first) if "".join(row).strip())
    (number, header), *top = _from_the_header(list(islice(filled, HEADER_ROWS)), headers, problems.source)
    units_row = top.pop(0)[1] if top and is_units_row(top[0][1]) else []
    layout = headers.layout(header, units_row, number, Problems(""))
    body = _without_headers(chain(top, filled), header, layout, headers, problems)
    if melted := wide.is_wide(headers, layout) and bool(layout.ignored):
        header, units_row, body = wide.melt(
            header, units_row, layout, list(islice(body, HEADER_ROWS)), body, problems.source
        )
    layout = headers.layout(header, units_row, number, problems)
    layout.header_index = len(header) - wide.ADDED_COLUMNS if melted else None
    problems.raise_any()
    return layout, _blocks(body, len(header), layout.width, problems)


def _from_the_header(top: list[Row], headers: Headers, source: str) -> list[Row]:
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


def _without_headers(
    body: Iterator[Row], header: list[str], layout: Layout, headers: Headers, problems: Problems
) -> Iterator[Row]:
    """A header that comes back on each page is skipped. Another one would change the meaning of the rows below it."""
    key = next((source for source in layout.sources if source.targets[0].kind == "text"), None)
    words = {key.label.lower(), key.targets[0].name, *key.targets[0].aliases} if key else set()
    index, least = key.index if key else 0, min(2, headers.score(header))
    for number, row in body:
        if index >= len(row) or row[index].strip().lower() not in words or headers.score(row) < least:
            yield number, row
        elif row != header:
            problems.add(number, "", "is a second header. Give each table a file of its own, or make them one.")


def _blocks(body: Iterator[Row], columns: int, named: int, problems: Problems) -> Iterator[Block]:
    while batch := list(islice(body, BLOCK_ROWS)):
        numbers = np.array([number for number, _ in batch], np.int32)
        cells = list(zip_longest(*(row for _, row in batch), fillvalue=""))
        if beyond := cells[named:]:
            spilled = [bool("".join(extra).strip()) for extra in zip(*beyond, strict=True)]
            message = "has more cells than the header. Quote text that holds the separator, or name every column."
            problems.add(numbers[spilled], "", message)
        cells += [("",) * len(batch)] * (columns - len(cells))
        yield Block(
            numbers, [pd.Series(pa.array(column, pa.large_string()), dtype="str") for column in cells[:columns]]
        )
