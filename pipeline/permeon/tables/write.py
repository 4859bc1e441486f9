"""Writing results as CSV, JSON, xlsx or Parquet. Text stays text in each."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO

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


def check_suffix(path: Path, suffixes: tuple[str, ...] = SUFFIXES) -> None:
    if path.suffix.lower() not in suffixes:
        raise PermeonError(f"Cannot tell a format from the name {path}. End it in {', '.join(suffixes)}.")


def write_table(frame: pd.DataFrame, path: Path, progress: Progress | None = None) -> None:
    check_suffix(path)
    with replacing(path) as scratch:
        match path.suffix.lower():
            case ".csv":
                with scratch.open("w", encoding="utf-8", newline="") as file:
                    write_csv(frame, file, progress)
            case ".xlsx":
                write_sheets({"permeon": frame}, scratch, progress)
            case _:
                frame.to_parquet(scratch, index=False, row_group_size=10 * BLOCK_ROWS)


def _blocks(frame: pd.DataFrame, progress: Progress | None) -> Iterator[pd.DataFrame]:
    for start in range(0, len(frame), BLOCK_ROWS):
        yield frame.iloc[start : start + BLOCK_ROWS]
        if progress:
            progress("Writing", min(start + BLOCK_ROWS, len(frame)), len(frame))


def _plain(column: pd.Series) -> pa.Array:
    """Without categories, and with null for NaN."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = column.cat.codes.to_numpy()
        column = pd.Series(column.cat.categories.array.take(codes, allow_fill=True))
    try:
        values = pa.array(column)
    except (pa.ArrowInvalid, pa.ArrowTypeError):  # a user's own column may mix text and numbers
        values = pa.array(column.astype("string"))
    plain = not pa.types.is_nested(values.type) and not pa.types.is_binary(values.type)
    return pa.chunked_array(values if plain else pa.array(column.astype("string"))).combine_chunks()


def _as_csv(texts: pa.Array) -> pa.Array:
    """Quoted only where needed, which Arrow's own CSV writer cannot do; Python's is much slower."""
    texts = texts.cast(pa.string()).fill_null("")
    texts = pc.replace_substring_regex(texts, f"^([{re.escape(''.join(FORMULA_STARTS))}])", r"'\1")
    texts = pc.replace_substring_regex(texts, r"^'(-\d+([.,]\d+)?)$", r"\1")  # a depth of -12 is no formula
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(texts, '[",\r\n]'), quoted, texts)


def _is_text(values: pa.Array) -> bool:
    return pa.types.is_string(values.type) or pa.types.is_large_string(values.type)


def _csv_cells(column: pd.Series, categories: pa.Array | None) -> pa.Array:
    if categories is not None:
        codes = column.cat.codes.to_numpy()
        return categories.take(pa.array(codes, mask=codes < 0)).fill_null("")
    if not _is_text(values := _plain(column)):
        return values.cast(pa.string()).fill_null("")
    encoded = values.fill_null("").dictionary_encode()
    return _as_csv(encoded.dictionary).take(encoded.indices)


def write_csv(frame: pd.DataFrame, file: TextIO, progress: Progress | None = None) -> None:
    file.write(",".join(_as_csv(pa.array(list(frame.columns))).to_pylist()) + "\n")
    categories = {
        name: _as_csv(_plain(pd.Series(column.cat.categories)))
        for name, column in frame.items()
        if isinstance(column.dtype, pd.CategoricalDtype)
    }
    for block in _blocks(frame, progress):
        lines = pc.binary_join_element_wise(*(_csv_cells(block[name], categories.get(name)) for name in block), ",")
        file.write("\n".join(lines.to_pylist()) + "\n")


def _records(frame: pd.DataFrame, progress: Progress | None) -> Iterator[tuple[Any, ...]]:
    for block in _blocks(frame, progress):
        yield from zip(*(_plain(block[name]).to_pylist() for name in block), strict=True)


def write_json_rows(frame: pd.DataFrame, file: TextIO) -> None:
    file.write("[")
    for index, record in enumerate(_records(frame, None)):
        file.write(("," if index else "") + "\n" + json.dumps(rounded(dict(zip(frame.columns, record, strict=True)))))
    file.write("\n]\n")
