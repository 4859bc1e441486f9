"""The one reader of users' tables."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from permeon.errors import PermeonError, warn
from permeon.tables.blocks import frame_blocks, row_blocks
from permeon.tables.columns import DETECTION_LIMIT, Column, Table
from permeon.tables.convert import Converter
from permeon.tables.grid import read_rows
from permeon.tables.header import Headers
from permeon.tables.problems import Problems

TableSource: TypeAlias = pd.DataFrame | Path | str
Check = Callable[[pd.DataFrame, Problems], None]
Progress = Callable[[str, int, int | None], None]  # the step, the rows done, and their total if known


def read_table(
    source: TableSource,
    table: Table,
    check: Check | None = None,
    progress: Progress | None = None,
    foreign: Callable[[str], bool] | None = None,
) -> pd.DataFrame:
    """Every column of `table` in its own unit, and `row`: the row as Excel numbers it, or the position in a DataFrame.

    Text is categorical, with "" for an empty cell. `attrs["given"]` names the columns that the source has.
    `check` adds problems that involve several cells, so that all are raised together. `foreign` tells by its chemical
    that a row is only listed, so that its numbers and units do not matter.
    """
    headers = Headers(table)
    if isinstance(source, pd.DataFrame):
        problems = Problems(f"The {table.name} table")
        layout, blocks = frame_blocks(source, headers, problems)
        separator = ","
    else:
        problems = Problems(str(source))
        rows, separator = read_rows(Path(source), headers.score)
        layout, blocks = row_blocks(rows, headers, problems)
    if note := headers.ignored_note(layout):
        warn(f"{problems.source}: {note}")

    converter = Converter(layout, problems, foreign, separator)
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
    frame.attrs = {"given": layout.given, "wide": layout.header_index is not None}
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
