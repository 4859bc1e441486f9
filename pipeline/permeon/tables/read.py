"""The one reader of users' tables with fixed columns."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from permeon.errors import PermeonError, warn
from permeon.tables.blocks import Block, frame_blocks, row_blocks
from permeon.tables.columns import Column, Table
from permeon.tables.convert import Converter, categorical
from permeon.tables.grid import read_grid
from permeon.tables.header import Headers, Layout
from permeon.tables.problems import Problems

TableSource: TypeAlias = pd.DataFrame | Path | str
Check = Callable[[pd.DataFrame, Problems], None]
Progress = Callable[[str, int, int | None], None]  # the step, the rows done, and their total if known
NAME = "permeon name"  # the key in a DataFrame's `attrs` for what messages call it, such as the file that it came from


@dataclass(frozen=True)
class Unconverted:
    """What a reader needs that interprets some columns itself.

    Parameters
    ----------
    layout, block
        Which column is which, and all rows as they stand.
    separator, marks
        The separator of the columns, and the decimal marks of the numbers that were converted.
    """

    layout: Layout
    block: Block
    separator: str
    marks: set[str]


def read_table(
    source: TableSource,
    table: Table,
    check: Check | None = None,
    *,
    interpret: Callable[[Unconverted, Problems], dict[str, Any]] | None = None,
    as_shown: bool = True,
) -> pd.DataFrame:
    """Every column of `table` in its own unit, and `row`: the row as Excel numbers it, or the position in a DataFrame.

    Text is categorical, with "" for an empty cell. `attrs["units"]` has the unit that the source states for each column
    that it has, squashed, and `attrs["labels"]` its header.

    Parameters
    ----------
    source
        A DataFrame or a path.
    table
        The wanted columns.
    check
        Adds problems that involve several cells, so that all are raised together.
    interpret
        Gives the columns that are made from those of the kind `cell`.
    as_shown
        False reads a workbook as format 1 did: without regard to hidden sheets and number formats.
    """
    headers = Headers(table)
    if isinstance(source, pd.DataFrame):
        problems, separator = Problems(source.attrs.get(NAME, f"The {table.name} table")), ","
        layout, blocks = frame_blocks(source, headers, problems)
    else:
        problems, grid = Problems(str(source)), read_grid(Path(source), headers.score, as_shown=as_shown)
        layout, blocks = row_blocks(grid, headers, problems)
        separator = grid.separator
    if note := headers.ignored_note(layout):
        warn(f"{problems.source}: {note}")

    converter = Converter(layout, problems, separator)
    parts: dict[str, list[Any]] = {}
    kept, count = [], 0
    for block in blocks:
        count += len(block.rows)
        if count > table.max_rows:
            raise PermeonError(f"{problems.source} has over {table.max_rows:,} rows, the limit. Split it.")
        for name, values in converter.convert(block).items():
            parts.setdefault(name, []).append(values)
        kept += [block] if interpret else []
    if not count:
        raise PermeonError(f"{problems.source} has no rows below its header. Fill in at least one.")

    rows = np.concatenate(parts["row"])
    columns = {c.name: _joined(parts.pop(c.name, []), c, count) for c in table.columns if c.kind != "cell"}
    if interpret:
        whole = [pd.concat(cells, ignore_index=True) for cells in zip(*(block.columns for block in kept), strict=True)]
        columns |= interpret(Unconverted(layout, Block(rows, whole), separator, converter.marks), problems)
    converter.settle_decimal_marks()
    frame = pd.DataFrame({"row": rows, **columns}, copy=False)
    frame.attrs = {
        "units": {item.targets[0].name: item.unit for item in layout.sources},
        "labels": {item.targets[0].name: item.label for item in layout.sources},
    }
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
    return categorical(parts) if parts else pd.Categorical.from_codes(np.zeros(count, np.int8), [""])
