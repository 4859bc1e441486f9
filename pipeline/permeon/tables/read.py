"""The one reader of users' tables."""

from collections.abc import Callable, Iterator
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from permeon.errors import PermeonError, warn
from permeon.tables import wide
from permeon.tables.columns import DETECTION_LIMIT, Column, Table
from permeon.tables.convert import Block, Converter
from permeon.tables.grid import HEADER_ROWS, cell_text, read_rows
from permeon.tables.header import Headers, Layout, is_units_row
from permeon.tables.problems import Problems

BLOCK_ROWS = 50_000

TableSource: TypeAlias = pd.DataFrame | Path | str
Check = Callable[[pd.DataFrame, Problems], None]
Progress = Callable[[str, int, int | None], None]  # the step, the rows done, and their total if known


def read_table(
    source: TableSource, table: Table, check: Check | None = None, progress: Progress | None = None
) -> pd.DataFrame:
    """Every column of `table` in its own unit, and `row`: the row as Excel numbers it, or the position in a DataFrame.

    Text is categorical, with "" for an empty cell. `attrs["given"]` names the columns that the source has.
    `check` adds problems that involve several cells, so that all are raised together.
    """
    headers = Headers(table)
    if isinstance(source, pd.DataFrame):
        problems = Problems(f"The {table.name} table")
        layout, blocks = _frame_blocks(source, headers, problems)
        point_is_decimal = True
    else:
        problems = Problems(str(source))
        rows, separator = read_rows(Path(source), headers.score)
        layout, blocks = _row_blocks(rows, headers, problems)
        point_is_decimal = separator == ","
    if note := headers.ignored_note(layout):
        warn(f"{problems.source}: {note}")

    converter = Converter(layout, problems, point_is_decimal=point_is_decimal)
    parts: dict[str, list[Any]] = {}
    count = 0
    for block in blocks:
        count += len(block.rows)
        if count > table.max_rows:
            raise PermeonError(f"{problems.source} has over {table.max_rows:,} rows, the limit. Split it.")
        for name, values in converter.convert(block).items():
            parts.setdefault(name, []).append(values)
        if progress:
            progress("Reading", count, None)
    if not count:
        raise PermeonError(f"{problems.source} has no rows below its header. Fill in at least one.")
    converter.settle_decimal_marks()

    columns = {c.name: _joined(parts.pop(c.name, []), c, count) for c in table.columns if c is not DETECTION_LIMIT}
    frame = pd.DataFrame({"row": np.concatenate(parts["row"]), **columns}, copy=False)
    frame.attrs["given"] = layout.given
    if (first := table.columns[0]).kind == "text":
        totals = frame["row"][frame[first.name].isin(["total", "Total", "TOTAL", "totaal", "Totaal", "TOTAAL"])]
        problems.add(totals, "", "looks like a row of totals. Remove it, or give it another name.")
    if check:
        check(frame, problems)
    problems.raise_any()
    return frame


def _joined(parts: list[Any], column: Column, count: int) -> Any:
    if column.kind in ("number", "flag"):
        if not parts:
            return np.broadcast_to(np.nan if column.kind == "number" else False, count)
        return np.concatenate(parts)
    if not parts:
        return pd.Categorical.from_codes(np.zeros(count, np.int8), [""])
    joined = parts[0] if len(parts) == 1 else pa.chunked_array(parts).unify_dictionaries().combine_chunks()
    return pd.Categorical.from_codes(
        joined.indices.to_numpy(), pd.Index(joined.dictionary, dtype="str"), validate=False
    )


def _frame_blocks(frame: pd.DataFrame, headers: Headers, problems: Problems) -> tuple[Layout, Iterator[Block]]:
    header = [str(label) for label in frame.columns]
    if wide.is_wide(headers, headers.layout(header, [], 0, Problems(""))):
        rows = (["" if pd.isna(cell) else cell_text(cell) for cell in row] for row in frame.itertuples(index=False))
        return _row_blocks(chain([header], rows), headers, problems, first=0)
    layout = headers.layout(header, [], 0, problems)
    problems.raise_any()
    columns = [frame.iloc[:, index] for index in range(len(header))]
    return layout, iter([Block(np.arange(1, len(frame) + 1, dtype=np.int32), columns)] if len(frame) else [])


def _row_blocks(
    rows: Iterator[list[str]], headers: Headers, problems: Problems, first: int = 1
) -> tuple[Layout, Iterator[Block]]:
    filled = ((number, row) for number, row in enumerate(rows, first) if "".join(row).strip())
    top = list(islice(filled, HEADER_ROWS))
    scores = [headers.score(row) for _, row in top]
    if not any(scores):
        wanted = ", ".join(column.name for column in headers.table.columns if column.required)
        cause = f"no header in its first {HEADER_ROWS} rows" if top else "no content"
        raise PermeonError(f"{problems.source} has {cause}. A {headers.table.name} table needs the columns {wanted}.")
    (number, header), *top = top[scores.index(max(scores)) :]
    units_row = top.pop(0)[1] if top and is_units_row(top[0][1]) else []
    body: Iterator[tuple[int, list[str]]] = chain(top, filled)
    if wide.is_wide(headers, layout := headers.layout(header, units_row, number, Problems(""))) and layout.ignored:
        header, units_row, body = wide.melt(header, units_row, layout, top, filled, problems.source)
    layout = headers.layout(header, units_row, number, problems)
    problems.raise_any()

    def blocks() -> Iterator[Block]:
        while batch := list(islice(body, BLOCK_ROWS)):
            numbers = np.array([number for number, _ in batch], np.int32)
            cells = list(zip_longest(*(row for _, row in batch), fillvalue=""))
            if beyond := cells[layout.width :]:
                spilled = [bool("".join(extra).strip()) for extra in zip(*beyond, strict=True)]
                message = "has more cells than the header. Quote text that holds the separator, or name every column."
                problems.add(numbers[spilled], "", message)
            cells += [("",) * len(batch)] * (len(header) - len(cells))
            yield Block(
                numbers,
                [pd.Series(pa.array(column, pa.large_string()), dtype="str") for column in cells[: len(header)]],
            )

    return layout, blocks()
