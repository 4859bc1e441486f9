"""Read a user's table with known columns from a file or a DataFrame."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from permeon.errors import Message, PermeonError, warn
from permeon.tables.blocks import Block, distinct, frame_blocks, row_blocks
from permeon.tables.columns import Column, Table
from permeon.tables.convert import Converter, categorical
from permeon.tables.grid import read_grid
from permeon.tables.header import Headers
from permeon.tables.instructions import Instructions, is_kept
from permeon.tables.layout import Layout
from permeon.tables.problems import Problems, row_ranges

TableSource: TypeAlias = pd.DataFrame | Path | str
Check = Callable[[pd.DataFrame, Problems], None]
# A progress callback takes the name of the step, the number of rows done, and their total if that is known.
Progress = Callable[[str, int, int | None], None]
# Under this key, a DataFrame's `attrs` may hold what messages call it, such as the file that it came from.
NAME = "permeon name"

_TOTALS = ["total", "Total", "TOTAL", "totaal", "Totaal", "TOTAAL"]


@dataclass(frozen=True)
class RawTable:
    """The raw table, for a reader that interprets some columns itself.

    Parameters
    ----------
    layout
        Which column of the file is which.
    block
        All rows as they were written.
    separator
        The separator of the columns.
    marks
        The decimal marks of the numbers that were converted.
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
    interpret: Callable[[RawTable, Problems], dict[str, Any]] | None = None,
    as_shown: bool = True,
    instructions: Instructions | None = None,
) -> pd.DataFrame:
    """Read a table, and convert each of its columns to the wanted type and unit.

    Parameters
    ----------
    source
        A DataFrame, or the path of a text file or a workbook.
    table
        The wanted columns.
    check
        A function that adds the problems that involve several cells, so that all are raised together.
    interpret
        A function that makes further columns from the raw cells, such as those of the kind `cell`.
    as_shown
        Whether to skip hidden sheets and to apply number formats. Releases of format 1 were read without either.
    instructions
        What the user says about columns, and about the rows to keep.

    Returns
    -------
    pandas.DataFrame
        Every column of `table`, after `row`: the row number as Excel shows it, or the position in a DataFrame from 1.
        Text is categorical, with "" for an empty cell. For each column that the source has, `attrs["labels"]` holds
        its header and `attrs["units"]` the normalised unit that it states.

    Raises
    ------
    PermeonError
        If anything in the table cannot be used. The message lists all problems.
    """
    headers = Headers(table, instructions)
    if isinstance(source, pd.DataFrame):
        problems = Problems(source.attrs.get(NAME, Message("The {kind} table", kind=table.name)))
        layout, blocks = frame_blocks(source, headers, problems)
        separator = ","
    else:
        problems = Problems(str(source))
        grid = read_grid(Path(source), headers.score, as_shown=as_shown)
        layout, blocks = row_blocks(grid, headers, problems)
        separator = grid.separator
    if note := headers.ignored_note(layout):
        warn("{source}: {note}", source=problems.source, note=note)
    if instructions is not None:
        blocks = _keep_only(blocks, table, layout, instructions, problems.source)

    converter = Converter(layout, problems, separator)
    parts: dict[str, list[Any]] = defaultdict(list)
    raw_blocks = []
    for block in _check_row_count(blocks, table, problems.source):
        for name, values in converter.convert(block).items():
            parts[name].append(values)
        if interpret:
            raw_blocks.append(block)

    rows = np.concatenate(parts["row"])
    columns = {
        column.name: _join_parts(parts.pop(column.name, []), column, len(rows))
        for column in table.columns
        if column.kind != "cell"
    }
    if interpret:
        columns |= interpret(RawTable(layout, _join_blocks(raw_blocks), separator, converter.marks), problems)
    converter.report_ambiguous_numbers()

    frame = pd.DataFrame({"row": rows, **columns}, copy=False)
    frame.attrs = {
        "units": {used.column.name: used.unit for used in layout.sources},
        "labels": {used.column.name: used.label for used in layout.sources},
    }
    _report_totals(frame, table.columns[0], problems)
    if check:
        check(frame, problems)
    problems.raise_any()
    return frame


def _keep_only(
    blocks: Iterator[Block], table: Table, layout: Layout, instructions: Instructions, source: str
) -> Iterator[Block]:
    """Leave out the rows that `--keep` does not want, and name them in a warning."""
    labels = layout.ignored | {used.index: used.label for used in layout.sources}
    conditions = {
        index: values for index, label in labels.items() if (values := instructions.kept_values(label, table.name))
    }
    if not conditions or not (all_blocks := list(blocks)):
        return blocks
    block = _join_blocks(all_blocks)
    for index, values in conditions.items():
        codes, texts = distinct(block.columns[index])
        is_wanted = np.array([is_kept(text, values) for text in texts])[codes]
        option = f"--keep {labels[index]}={' or '.join(values)}"
        if not is_wanted.any():  # The option may be meant for a lab report that has a column of the same name.
            warn("{source}: no row fits {option}, so that is NOT applied to this table.", source=source, option=option)
            continue
        if table.claims_keep:
            instructions.claim_keep(labels[index], table.name)
        if not is_wanted.all():
            warn(
                "{source}, {rows}: left out by {option}.",
                source=source,
                rows=row_ranges(block.rows[~is_wanted], most=10),
                option=option,
            )
            block = Block(block.rows[is_wanted], [cells[is_wanted].reset_index(drop=True) for cells in block.columns])
    return iter([block])


def _check_row_count(blocks: Iterator[Block], table: Table, source: str) -> Iterator[Block]:
    """Pass the blocks on, and refuse a table with too many rows or with none."""
    count = 0
    for block in blocks:
        count += len(block.rows)
        if count > table.max_rows:
            raise PermeonError(
                "{source} has over {limit:,} rows, the limit. Split it.", source=source, limit=table.max_rows
            )
        yield block
    if not count:
        raise PermeonError("{source} has no rows below its header. Fill in at least one.", source=source)


def _join_parts(parts: list[Any], column: Column, row_count: int) -> Any:
    """Join the converted blocks of a column, or make an empty column if the table lacks it."""
    if column.kind in ("number", "flag"):
        if parts:
            return np.concatenate(parts)
        return np.broadcast_to(np.nan if column.kind == "number" else False, row_count)
    if parts:
        return categorical(parts)
    return pd.Categorical.from_codes(np.zeros(row_count, np.int8), [""])


def _join_blocks(blocks: list[Block]) -> Block:
    """Join blocks of raw cells into one."""
    parts_by_column = zip(*(block.columns for block in blocks), strict=True)
    columns = [pd.concat(parts, ignore_index=True) for parts in parts_by_column]
    return Block(np.concatenate([block.rows for block in blocks]), columns)


def _report_totals(frame: pd.DataFrame, first_column: Column, problems: Problems) -> None:
    """Report rows of totals, which would otherwise pass for data."""
    if first_column.kind == "text":
        rows = frame["row"][frame[first_column.name].isin(_TOTALS)]
        problems.add(rows, "", Message("looks like a row of totals. Remove it, or give it another name."))
