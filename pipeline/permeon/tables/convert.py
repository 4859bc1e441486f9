"""From a block of raw cells to typed columns in the wanted units."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from permeon.errors import warn
from permeon.tables import cells, units
from permeon.tables.blocks import Block
from permeon.tables.columns import BELOW_DETECTION, CHEMICAL, DETECTION_LIMIT, Column
from permeon.tables.grid import NATIVE
from permeon.tables.header import Layout, Source
from permeon.tables.problems import Problems

Array = NDArray[Any]


@dataclass
class _Numbers:
    value: Array
    below: Array
    percent: Array


class Converter:
    def __init__(
        self, layout: Layout, problems: Problems, foreign: Callable[[str], bool] | None, separator: str
    ) -> None:
        self._foreign = foreign
        self._heeded: Array | bool = True  # the rows of this block whose numbers matter
        self._layout = layout
        self._problems = problems
        self._separator = separator
        self._marks: set[str] = set()
        self._doubts: list[tuple[str, Array, str, Array]] = []
        self._by_name = {column.name: source for source in layout.sources for column in source.targets}

    def convert(self, block: Block) -> dict[str, Any]:
        """NumPy arrays for numbers and flags, Arrow dictionary arrays for text."""
        result: dict[str, Any] = {"row": block.rows}
        self._heeded = True
        for source in self._layout.sources:
            column = source.targets[0]
            if column.kind == "flag":
                result[column.name] = self._flags(block, source)
            elif column.kind != "number":
                result[column.name] = self._texts(block, source)
        if self._foreign:
            names = result[CHEMICAL.name]
            self._heeded = ~np.array(list(map(self._foreign, names.dictionary.to_pylist())), bool)[names.indices]
        below = self._less_than_marks(block) | result.get(BELOW_DETECTION.name, False)
        marked = below.copy()
        for source in self._layout.sources:
            if source.targets[0].kind == "number" and source.targets[0] is not DETECTION_LIMIT:
                numbers = self._numbers(block, source)
                result |= self._in_wanted_units(block, source, numbers, marked)
                below |= numbers.below
        self._check_unit_column(block, result)
        return result | {BELOW_DETECTION.name: below}

    def settle_decimal_marks(self) -> None:
        """Accept `1,234` only if the rest of the file shows the comma to be its one decimal mark."""
        marks = self._marks or ({"."} if self._separator == "," else set())
        for mark, rows, label, texts in self._doubts:
            # Semicolons come from a locale in which a point separates thousands, whatever a stray cell suggests.
            if marks != {mark} or (mark, self._separator) == (".", ";"):
                remedy = (
                    f"Write it without the '{mark}' if that separates thousands, or add a final 0 if it is decimal."
                )
                self._problems.add(rows, label, f"is ambiguous. {remedy}", texts)

    def _complain(self, block: Block, index: int, label: str, wrong: Array, message: str) -> None:
        if not (wrong := wrong & self._heeded).any():
            return
        rows, shown = block.rows[wrong], block.columns[index][wrong].fillna("").astype(str).str.removeprefix(NATIVE)
        origin = self._layout.header_index
        labels = block.columns[origin][wrong].to_numpy() if origin is not None and index > origin else label
        for name in np.unique(labels):
            under = np.broadcast_to(labels == name, len(rows))
            self._problems.add(rows[under], str(name), message, shown[under])

    def _require(self, block: Block, source: Source, empty: Array) -> None:
        if source.targets[0].required:
            self._problems.add(block.rows[empty], source.label, f"is empty. Fill in: {source.targets[0].meaning}.")

    def _texts(self, block: Block, source: Source) -> pa.DictionaryArray:
        column, series = source.targets[0], block.columns[source.index]
        if column.kind == "text" and not column.choices and isinstance(series.dtype, pd.StringDtype):
            # A million names of sites need no Python if all are tidy already.
            encoded = pa.chunked_array(pa.array(series)).cast(pa.string()).combine_chunks().dictionary_encode()
            if (
                not encoded.null_count
                and not pc.any(pc.match_substring_regex(encoded.dictionary, cells.UNTIDY)).as_py()
            ):
                return encoded
        codes, raw = block.distinct(source.index)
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
        return pa.array(texts, pa.string()).fill_null("").dictionary_encode().take(codes % len(texts))

    def _flags(self, block: Block, source: Source) -> Array:
        codes, raw = block.distinct(source.index)
        flags = list(map(cells.parse_flag, raw))
        unclear = np.array([flag is None for flag in flags])[codes]
        self._complain(block, source.index, source.label, unclear, "is neither yes nor no. Write true or false.")
        return np.array([bool(flag) for flag in flags])[codes]

    def _less_than_marks(self, block: Block) -> Array:
        """Lab systems often put `<` in a column without a name, just before the value."""
        below = np.zeros(len(block.rows), bool)
        for source in self._layout.sources:
            if source.targets[0].censored and source.index - 1 in self._layout.ignored:
                codes, raw = block.distinct(source.index - 1)
                below |= np.array([text.strip() in ("<", "≤", "<=") for text in raw])[codes]
                above = np.array([text.strip() in (">", "≥", ">=") for text in raw])[codes]
                self._complain(
                    block, source.index - 1, source.label, above, "gives no value to assess. Fill in an estimate."
                )
        return below

    def _numbers(self, block: Block, source: Source) -> _Numbers:
        column, series = source.targets[0], block.columns[source.index]
        if pd.api.types.is_numeric_dtype(series) and not pd.api.types.is_bool_dtype(series):
            value = series.to_numpy(float, na_value=np.nan)
            self._require(block, source, np.isnan(value))
            return _Numbers(value, np.zeros(len(value), bool), np.zeros(len(value), bool))
        codes, raw = block.distinct(source.index)
        value, below, mark, ambiguous, percent, unreadable = map(
            np.array, zip(*map(cells.parse_number, raw), strict=True)
        )
        unreadable |= (below & (not column.censored) & (column is not DETECTION_LIMIT)) | (
            percent & (column.unit != "fraction")
        )
        # A logarithm of -12345 is no possible reading, so there the mark is decimal.
        if source.unit_index is None and self._scales(block, source, column)[0] == 1 and column.high <= 1000:
            ambiguous &= (column.low <= value * 1000) & (value * 1000 <= column.high)
        self._marks.update(str(sign) for sign in np.unique(mark[~ambiguous]) if sign)
        if source.unit == "pct" and any(text.startswith(NATIVE) for text in raw) and np.nanmax(value) <= 1:
            remedy = "If Excel shows these cells as percentages, take the % out of the header."
            warn(f"{self._problems.source}: all of '{source.label}' is at most 1%. {remedy}")
        for sign in np.unique(mark[ambiguous]):
            doubted = (ambiguous & (mark == sign))[codes] & self._heeded
            self._doubts.append((str(sign), block.rows[doubted], source.label, np.array(raw, object)[codes[doubted]]))
        message = "is not a number. Give one value (an estimate for a '>'), with its unit in the header."
        self._complain(block, source.index, source.label, unreadable[codes], message)
        self._require(block, source, (np.isnan(value) & ~unreadable & ~below)[codes])
        return _Numbers(np.where(unreadable, np.nan, value)[codes], (below & ~unreadable)[codes], percent[codes])

    def _scales(self, block: Block, source: Source, column: Column) -> tuple[Any, Any]:
        """Scale and offset to the column's unit: one for all rows, or one per row. NaN where the unit is foreign."""
        known = units.conversions(column.unit)
        stated = known.get(source.unit, (np.nan, np.nan) if column.needs_unit else (1, 0))
        if source.unit_index is None:
            return stated
        codes, raw = block.distinct(source.unit_index)
        changes = [known.get(unit, (np.nan, np.nan)) if unit else stated for unit in map(units.squash, raw)]
        if source.unit:
            changes = [change if change == stated else (np.nan, np.nan) for change in changes]
        scale, offset = np.array(changes)[codes].T
        return scale, offset

    def _in_wanted_units(self, block: Block, source: Source, numbers: _Numbers, marked: Array) -> dict[str, Array]:
        result = {}
        raw = numbers.value
        no_limit = np.isnan(raw) & numbers.below
        limit = self._by_name.get(DETECTION_LIMIT.name) if source.targets[0].censored else None
        limit_value = self._numbers(block, limit).value if limit else np.nan
        needs_limit = no_limit | (np.isnan(raw) & marked & np.isfinite(limit_value))
        for column in source.targets:
            scale, offset = self._scales(block, source, column)
            value = raw * np.where(numbers.percent, 0.01, scale) + offset
            if limit:
                own = self._scales(block, limit, column)[0] if limit.unit or limit.unit_index is not None else scale
                value = np.where(needs_limit & np.isfinite(scale), limit_value * own, value)
            wrong = (value < column.low) | (value > column.high) | np.isinf(value)
            if column.positive or column.censored:
                wrong |= (value <= 0) & (column.positive | numbers.below | marked)
            self._complain(block, source.index, source.label, wrong, _range_message(column))
            result[column.name] = np.where(wrong, np.nan, value)
            no_limit &= np.isnan(value)
        message = "is a non-detect without a limit. Write it as <0.05, or add a column detection_limit."
        self._complain(block, source.index, source.label, no_limit, message)
        if source.unit_index is not None:
            foreign = np.all([np.isnan(self._scales(block, source, column)[0]) for column in source.targets], axis=0)
            choices = ", ".join(units.alternatives(column.unit) for column in source.targets)
            message = f"is not a unit for this column, or differs from its header. Give one of {choices}."
            self._complain(block, source.unit_index, source.label, foreign & ~np.isnan(numbers.value), message)
        return result

    def _check_unit_column(self, block: Block, result: dict[str, Any]) -> None:
        """A unit column that no header needs must still agree with a header of a filled cell."""
        index, sources = self._layout.unit_index, self._layout.sources
        if index is None or any(source.unit_index == index for source in sources):
            return
        codes, raw = block.distinct(index)
        agrees = np.array([not units.squash(text) for text in raw])[codes]
        filled = np.zeros(len(codes), bool)
        for source in sources:
            if known := units.conversions(source.targets[0].unit) if source.unit else None:
                here = ~np.isnan(result[source.targets[0].name])
                agrees |= here & np.array([known.get(units.squash(text)) == known[source.unit] for text in raw])[codes]
                filled |= here
        self._complain(block, index, "unit", filled & ~agrees, "differs from the unit in the header. Keep one of them.")


def _range_message(column: Column) -> str:
    bounds = ["above 0"] if column.positive else [f"at least {column.low:g}"] if np.isfinite(column.low) else []
    bounds += [f"at most {column.high:g}"] if np.isfinite(column.high) else []
    limit = ", and a detection limit above 0" if column.censored and not column.positive else ""
    return f"is out of range: {column.name} must be {' and '.join(bounds) or 'finite'}{limit}. {column.hint}"
