"""Writers for CSV, JSON, xlsx and Parquet. In each format text stays text, and never becomes a formula."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Protocol, runtime_checkable

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from permeon.errors import PermeonError
from permeon.files import replacing, rounded
from permeon.tables.blocks import BLOCK_ROWS
from permeon.tables.cells import FORMULA_STARTS
from permeon.tables.read import Progress
from permeon.tables.xlsx_writer import write_sheets

SUFFIXES = (".csv", ".xlsx", ".parquet")


@runtime_checkable
class TextStream(Protocol):
    """An open text file, such as `sys.stdout`."""

    def write(self, text: str, /) -> object: ...


def check_suffix(path: Path, suffixes: tuple[str, ...] = SUFFIXES) -> None:
    """Check that the name of a file tells which format to write.

    Parameters
    ----------
    path
        The file to be written.
    suffixes
        The formats that can be written, in lower case and with their dot.
    """
    if path.suffix.lower() not in suffixes:
        raise PermeonError(f"Cannot tell a format from the name {path}. End it in {', '.join(suffixes)}.")


def write_table(frame: pd.DataFrame, path: Path, progress: Progress | None = None) -> None:
    """Write a table to a file. An existing file is replaced only when the new one is complete.

    Parameters
    ----------
    frame
        The table. Its index is not written.
    path
        The file, whose suffix gives the format: .csv, .xlsx or .parquet.
    progress
        Called with the name of the step, the rows written, and their total.
    """
    check_suffix(path)
    with replacing(path) as scratch:
        match path.suffix.lower():
            case ".csv":
                with scratch.open("w", encoding="utf-8", newline="") as file:
                    write_csv(frame, file, progress)
            case ".xlsx":
                write_sheets({"permeon": frame}, scratch, progress)
            case ".parquet":
                frame.to_parquet(scratch, index=False, row_group_size=10 * BLOCK_ROWS)


def write_csv(frame: pd.DataFrame, file: TextStream, progress: Progress | None = None) -> None:
    """Write a table as CSV, with quotes only where they are needed.

    The lines are joined with Arrow's string functions. Arrow's own CSV writer quotes every text, and `to_csv` takes
    seven times as long.

    Parameters
    ----------
    frame
        The table.
    file
        Where to write it.
    progress
        Called with the name of the step, the rows written, and their total.
    """
    headers = _escape_for_csv(pa.array(list(frame.columns)))
    file.write(",".join(headers.to_pylist()) + "\n")

    # A column of sites can have as many categories as rows, so they are escaped once and not for each block.
    escaped_categories = {
        name: _escape_for_csv(_to_arrow(pd.Series(column.cat.categories)))
        for name, column in frame.items()
        if isinstance(column.dtype, pd.CategoricalDtype)
    }
    for block in _blocks(frame, progress):
        cells = [_csv_cells(column, escaped_categories.get(name)) for name, column in block.items()]
        lines = pc.binary_join_element_wise(*cells, ",")
        file.write("\n".join(lines.to_pylist()) + "\n")


def write_json_rows(frame: pd.DataFrame, file: TextStream, progress: Progress | None = None) -> None:
    """Write a table as a JSON list with an object on a line for each row. Missing and infinite values become null.

    Parameters
    ----------
    frame
        The table.
    file
        Where to write it.
    progress
        Called with the name of the step, the rows written, and their total.
    """
    file.write("[")
    separator = "\n"
    for block in _blocks(frame, progress):
        columns = [_to_arrow(column).to_pylist() for _, column in block.items()]
        for values in zip(*columns, strict=True):
            record = dict(zip(frame.columns, values, strict=True))
            file.write(separator + json.dumps(rounded(record), default=str))
            separator = ",\n"
    file.write("\n]\n")


def _blocks(frame: pd.DataFrame, progress: Progress | None) -> Iterator[pd.DataFrame]:
    """Yield the rows in blocks, so that the text of a large table is never in memory as a whole."""
    for start in range(0, len(frame), BLOCK_ROWS):
        block = frame.iloc[start : start + BLOCK_ROWS]
        yield block
        if progress:
            progress("Writing", start + len(block), len(frame))


def _to_arrow(column: pd.Series) -> pa.Array:
    """Convert a column to plain Arrow values: no categories, null for NaN, and text for what has no simple type."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = column.cat.codes.to_numpy()
        column = pd.Series(column.cat.categories.array.take(codes, allow_fill=True))
    try:
        values = pa.array(column)
    except (pa.ArrowInvalid, pa.ArrowTypeError):  # a user's own column may mix text and numbers
        values = pa.array(column.astype("string"))
    # Arrow can write a time zone as text only with a database of zones, which Windows lacks.
    has_time_zone = isinstance(column.dtype, pd.DatetimeTZDtype)
    if has_time_zone or pa.types.is_nested(values.type) or pa.types.is_binary(values.type):
        values = pa.array(column.astype("string"))
    return pa.chunked_array(values).combine_chunks()


def _csv_cells(column: pd.Series, escaped_categories: pa.Array | None) -> pa.Array:
    """Return the text of each cell of a column, as it stands in a CSV file."""
    if escaped_categories is not None:
        codes = column.cat.codes.to_numpy()
        return escaped_categories.take(pa.array(codes, mask=column.isna().to_numpy())).fill_null("")
    values = _to_arrow(column)
    if pa.types.is_string(values.type) or pa.types.is_large_string(values.type):
        distinct = values.fill_null("").dictionary_encode()
        return _escape_for_csv(distinct.dictionary).take(distinct.indices)
    return values.cast(pa.string()).fill_null("")


def _escape_for_csv(texts: pa.Array) -> pa.Array:
    """Put an apostrophe before text that a spreadsheet would run as a formula, and quote where CSV needs it."""
    texts = texts.cast(pa.string()).fill_null("")
    formula_start = f"^([{re.escape(''.join(FORMULA_STARTS))}])"
    texts = pc.replace_substring_regex(texts, formula_start, r"'\1")
    texts = pc.replace_substring_regex(texts, r"^'(-\d+([.,]\d+)?)$", r"\1")  # a depth of -12 is no formula

    needs_quotes = pc.match_substring_regex(texts, '[",\r\n]')
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '"', "")
    return pc.if_else(needs_quotes, quoted, texts)
