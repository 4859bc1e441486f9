"""From a block of raw cells to typed columns in the wanted units."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from permeon.errors import warn
from permeon.tables import cells, decimal_marks, units
from permeon.tables.blocks import Block, distinct
from permeon.tables.columns import Column
from permeon.tables.header import Layout, Source
from permeon.tables.problems import Problems

Array = NDArray[Any]
_LESS_THAN = re.compile(r"^\s*(?:n\.? ?d\.?[ (<]+|[<≤]=?)(?=.*\d)|(?<=\d)\)$", re.IGNORECASE)


def is_numeric(series: Any) -> bool:
    """Whether a column holds numbers that need no parsing."""
    return pd.api.types.is_numeric_dtype(series) and not pd.api.types.is_bool_dtype(series)


def tidy_texts(series: Any) -> pa.DictionaryArray:
    """A column as text without stray spaces, each distinct text stored once."""
    if isinstance(series.dtype, pd.StringDtype):
        # If no text needs tidying, Arrow does all the work, which is much quicker than a loop over the names.
        encoded = pa.chunked_array(pa.array(series)).cast(pa.string()).combine_chunks().dictionary_encode()
        if not encoded.null_count and not pc.any(pc.match_substring_regex(encoded.dictionary, cells.UNTIDY)).as_py():
            return encoded
    codes, raw = distinct(series)
    return coded(codes, list(map(cells.parse_text, raw)))


def coded(codes: Array, texts: Sequence[str | None]) -> pa.DictionaryArray:
    """The column in which each code picks its text; -1 picks the last."""
    return pa.array(texts, pa.string()).fill_null("").dictionary_encode().take(codes % len(texts))


def categorical(parts: list[pa.DictionaryArray]) -> pd.Categorical:
    """Several blocks of one column of text, end to end."""
    joined = parts[0] if len(parts) == 1 else pa.chunked_array(parts).unify_dictionaries().combine_chunks()
    return pd.Categorical.from_codes(
        joined.indices.to_numpy(), pd.Index(joined.dictionary, dtype="str"), validate=False
    )


def below_limit(layout: Layout, block: Block, name: str) -> Array:
    """Which cells of a censored column hold a detection limit: by their own `<`, or by one in the column before."""
    below = np.zeros(len(block.rows), bool)
    for source in (source for source in layout.sources if source.targets[0].name == name):
        if not is_numeric(series := block.columns[source.index]):
            codes, raw = distinct(series)
            below |= np.array([bool(_LESS_THAN.search(text)) for text in raw])[codes]
        if source.index - 1 in layout.ignored:
            below |= block.columns[source.index - 1].isin(["<", "≤", "<="]).to_numpy()
    return below


def range_message(column: Column) -> str:
    bounds = ["above 0"] if column.positive else [f"at least {column.low:g}"] if np.isfinite(column.low) else []
    bounds += [f"at most {column.high:g}"] if np.isfinite(column.high) else []
    return f"is out of range: {column.name} must be {' and '.join(bounds) or 'finite'}. {column.hint}"


class Converter:
    """Converts the blocks of one table, and remembers what they show of its decimal mark.

    Parameters
    ----------
    layout
        Which column is which.
    problems
        Hears of every cell that cannot be used.
    separator
        Of the columns, if it is a text file.
    """

    def __init__(self, layout: Layout, problems: Problems, separator: str) -> None:
        self._layout = layout
        self._problems = problems
        self._separator = separator
        self.marks: set[str] = set()
        self._doubts: list[tuple[str, Array, str, Array]] = []

    def convert(self, block: Block) -> dict[str, Any]:
        """NumPy arrays for numbers and flags, Arrow dictionary arrays for text."""
        result: dict[str, Any] = {"row": block.rows}
        for source in self._layout.sources:
            column = source.targets[0]
            if column.kind == "flag":
                result[column.name] = self._flags(block, source)
            elif column.kind == "number":
                result[column.name] = self._numbers(block, source)
            elif column.kind != "cell":
                result[column.name] = self._texts(block, source)
        self._check_unit_column(block, result)
        return result

    def settle_decimal_marks(self) -> None:
        for mark, rows, label, texts in self._doubts:
            if not decimal_marks.is_decimal(mark, self.marks, self._separator):
                self._problems.add(rows, label, decimal_marks.ambiguous(mark), texts)

    def _complain(self, block: Block, index: int, label: str, wrong: Array, message: str) -> None:
        if wrong.any():
            shown = block.columns[index][wrong].astype(object).fillna("").astype(str).str.replace(cells.NATIVE, "")
            self._problems.add(block.rows[wrong], label, message, shown)

    def _require(self, block: Block, source: Source, empty: Array) -> None:
        if source.targets[0].required and not source.targets[0].sparse:
            self._problems.add(block.rows[empty], source.label, f"is empty. Fill in: {source.targets[0].meaning}.")

    def _texts(self, block: Block, source: Source) -> pa.DictionaryArray:
        column, series = source.targets[0], block.columns[source.index]
        if column.kind == "text" and not column.choices:
            encoded = tidy_texts(series)
            if (empty := pc.index(encoded.dictionary, "").as_py()) >= 0:
                self._require(block, source, encoded.indices.to_numpy() == empty)
            return encoded
        codes, raw = distinct(series)
        texts: list[str | None] = list(map(cells.parse_date if column.kind == "date" else cells.parse_text, raw))
        message = "is not a date, or its day and month are unclear. Write it as 2024-02-01 or 2024-02."
        if column.choices:
            known = {units.squash(word): value for word, value in column.choices.items()}
            texts = [known.get(units.squash(text)) if text else "" for text in texts]
            listed = ", ".join(dict.fromkeys(column.choices.values()))
            message = f"is not known. Use one of {listed}. {column.unlisted}".rstrip()
        if None in texts:
            self._complain(block, source.index, source.label, np.array([t is None for t in texts])[codes], message)
        self._require(block, source, np.array([text == "" for text in texts])[codes])
        return coded(codes, texts)

    def _flags(self, block: Block, source: Source) -> Array:
        codes, raw = distinct(block.columns[source.index])
        flags = list(map(cells.parse_flag, raw))
        unclear = np.array([flag is None for flag in flags])[codes]
        self._complain(block, source.index, source.label, unclear, "is neither yes nor no. Write true or false.")
        return np.array([bool(flag) for flag in flags])[codes]

    def _numbers(self, block: Block, source: Source) -> Array:
        column, series = source.targets[0], block.columns[source.index]
        scale, offset = self._scales(block, source)
        if is_numeric(series):
            raw = series.to_numpy(float, na_value=np.nan)
            self._require(block, source, np.isnan(raw))
        else:
            raw, own_scale, own_offset = self._parsed(block, source)
            typed = ~np.isnan(own_scale)
            scale, offset = np.where(typed, own_scale, scale), np.where(typed, own_offset, offset)
        if column.censored and source.index - 1 in self._layout.ignored:
            above = block.columns[source.index - 1].isin([">", "≥", ">="]).to_numpy()
            self._complain(block, source.index - 1, source.label, above, "gives no value. Fill in an estimate.")
        value = raw * scale + offset
        wrong = (value < column.low) | (value > column.high) | np.isinf(value) | ((value <= 0) & column.positive)
        self._complain(block, source.index, source.label, wrong, range_message(column))
        if source.unit_index is not None:
            message = "is not a unit for this column, or differs from its header. Give one of "
            foreign = np.isnan(scale) & ~np.isnan(raw)
            self._complain(
                block, source.unit_index, source.label, foreign, f"{message}{units.alternatives(column.unit)}."
            )
        return np.where(wrong, np.nan, value)

    def _parsed(self, block: Block, source: Source) -> tuple[Array, Array, Array]:
        """The numbers in a column of text, and the scale and offset of each that has a unit beside it."""
        column = source.targets[0]
        codes, raw = distinct(block.columns[source.index])
        texts = [text.strip().upper().removeprefix(column.prefix) for text in raw] if column.prefix else raw
        texts = [_LESS_THAN.sub("", text) for text in texts] if column.censored else texts
        value, mark, ambiguous, unit, unreadable = map(np.array, zip(*map(cells.parse_number, texts), strict=True))
        known = units.conversions(column.unit)
        scale, offset = np.array([known.get(word, (np.nan, np.nan)) for word in unit.tolist()]).T
        unreadable |= (unit != "") & np.isnan(scale)
        # -12.345 could mean -12345, but not in a column where that would be out of range.
        if source.unit_index is None and self._scales(block, source)[0] == 1 and column.high <= 1000:
            ambiguous &= (unit != "") | ((column.low <= value * 1000) & (value * 1000 <= column.high))
        self.marks.update(str(sign) for sign in np.unique(mark[~ambiguous]) if sign)
        bare = [
            number for text, number in zip(raw, value, strict=True) if text.startswith(cells.NATIVE) and "%" not in text
        ]
        if source.unit == "pct" and bare and np.nanmax(value) <= 1:
            remedy = "If these are fractions, take the % out of the header."
            warn(f"{self._problems.source}: all of '{source.label}' is at most 1%. {remedy}")
        for sign in np.unique(mark[ambiguous]):
            doubted = (ambiguous & (mark == sign))[codes]
            self._doubts.append((str(sign), block.rows[doubted], source.label, np.array(raw, object)[codes[doubted]]))
        message = "is not a number. Give one value, with its unit in the header."
        self._complain(block, source.index, source.label, unreadable[codes], message)
        self._require(block, source, (np.isnan(value) & ~unreadable)[codes])
        return np.where(unreadable, np.nan, value)[codes], scale[codes], offset[codes]

    def _scales(self, block: Block, source: Source) -> tuple[Any, Any]:
        """Scale and offset to the column's unit: one for all rows, or one per row. NaN where the unit is foreign."""
        column = source.targets[0]
        known = units.conversions(column.unit)
        stated = known.get(source.unit, (np.nan, np.nan) if column.needs_unit else (1, 0))
        if source.unit_index is None:
            return stated
        codes, raw = distinct(block.columns[source.unit_index])
        changes = [known.get(unit, (np.nan, np.nan)) if unit else stated for unit in map(units.squash, raw)]
        if source.unit:
            changes = [change if change == stated else (np.nan, np.nan) for change in changes]
        scale, offset = np.array(changes)[codes].T
        return scale, offset

    def _check_unit_column(self, block: Block, result: dict[str, Any]) -> None:
        """A unit column that no header needs must still agree with a header of a filled cell."""
        index, sources = self._layout.unit_index, self._layout.sources
        if index is None or any(source.unit_index == index for source in sources):
            return
        codes, raw = distinct(block.columns[index])
        agrees = np.array([not units.squash(text) for text in raw])[codes]
        filled = np.zeros(len(codes), bool)
        for source in sources:
            column = source.targets[0]
            if known := units.conversions(column.unit) if source.unit else None:
                here = ~np.isnan(result[column.name]) if column.name in result else True
                agrees |= here & np.array([known.get(units.squash(text)) == known[source.unit] for text in raw])[codes]
                filled |= here
        self._complain(block, index, "unit", filled & ~agrees, "differs from the unit in the header. Keep one of them.")
