"""Convert blocks of raw cells to typed columns in the wanted units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from permeon.errors import Message, Remark, warn
from permeon.tables import cells, decimal_marks, units
from permeon.tables.blocks import Block, distinct
from permeon.tables.columns import Column
from permeon.tables.layout import Layout, Source
from permeon.tables.problems import Problems
from permeon.tables.size_cells import bare_size, spell_out_inches

Array = NDArray[Any]

# This matches what stands around the limit in `<0.05` and in `n.d. (<0.05)`.
_LESS_THAN = re.compile(r"^\s*(?:n\.? ?d\.?[ (<]+|[<≤]=?)(?=[^>≥]*\d)|(?<=\d)\)$", re.IGNORECASE)
_MORE_THAN = re.compile(r"^\s*[>≥]=?(?=.*\d)")
_SIGNS_OF_A_LOWER_BOUND = [">", "≥", ">="]
_MM_PER_INCH = units.conversions("mm")["inch"][0]
# Both are a scale and an offset.
_NO_CONVERSION = (1, 0)
_UNKNOWN_CONVERSION = (np.nan, np.nan)


def is_numeric(series: Any) -> bool:
    """Check whether a column holds numbers that need no parsing."""
    return pd.api.types.is_numeric_dtype(series) and not pd.api.types.is_bool_dtype(series)


def tidy_texts(series: Any) -> pa.DictionaryArray:
    """Convert a column to text without stray spaces, in which each distinct text is stored once."""
    if isinstance(series.dtype, pd.StringDtype):
        # If no text needs tidying, Arrow does all the work, which is much quicker than a loop over the names.
        encoded = pa.chunked_array(pa.array(series)).cast(pa.string()).combine_chunks().dictionary_encode()
        if not encoded.null_count and not pc.any(pc.match_substring_regex(encoded.dictionary, cells.UNTIDY)).as_py():
            return encoded
    codes, texts = distinct(series)
    return coded(codes, list(map(cells.parse_text, texts)))


def coded(codes: Array, texts: Sequence[str | None]) -> pa.DictionaryArray:
    """Build a column of text from distinct texts.

    Parameters
    ----------
    codes
        For each row an index into `texts`. As in NumPy, -1 is the last.
    texts
        The texts. None becomes "".

    Returns
    -------
    pyarrow.DictionaryArray
        The text of each row.
    """
    return pa.array(texts, pa.string()).fill_null("").dictionary_encode().take(codes % len(texts))


def categorical(parts: list[pa.DictionaryArray]) -> pd.Categorical:
    """Join the blocks of one column of text into a categorical."""
    joined = parts[0] if len(parts) == 1 else pa.chunked_array(parts).unify_dictionaries().combine_chunks()
    categories = pd.Index(joined.dictionary, dtype="str")
    return pd.Categorical.from_codes(joined.indices.to_numpy(), categories, validate=False)


def below_limit(layout: Layout, block: Block, name: str) -> Array:
    """Find the cells of a censored column that hold a detection limit.

    Parameters
    ----------
    layout
        Which column of the file is which.
    block
        The raw cells.
    name
        The name of the censored column.

    Returns
    -------
    Array
        For each row, whether a `<` stands in the cell or in an unused column just before it.
    """
    return _has_sign(layout, block, name, _LESS_THAN, ["<", "≤", "<="])


def above_limit(layout: Layout, block: Block, name: str) -> Array:
    """Find the cells that hold a lower bound, as `below_limit` finds those with an upper one."""
    return _has_sign(layout, block, name, _MORE_THAN, _SIGNS_OF_A_LOWER_BOUND)


def _has_sign(layout: Layout, block: Block, name: str, in_cell: re.Pattern[str], before_cell: list[str]) -> Array:
    """Find the cells of a column that hold a sign, or that have one in an unused column just before them."""
    has_sign = np.zeros(len(block.rows), bool)
    for source in layout.sources:
        if source.column.name != name:
            continue
        series = block.columns[source.index]
        if not is_numeric(series):
            codes, texts = distinct(series)
            has_sign |= np.array([bool(in_cell.search(text)) for text in texts])[codes]
        if source.index - 1 in layout.ignored:
            has_sign |= block.columns[source.index - 1].isin(before_cell).to_numpy()
    return has_sign


def range_message(column: Column) -> str:
    """Return the message for a number that lies outside the range of `column`."""
    bounds = []
    if column.positive:
        bounds.append("above 0")
    elif np.isfinite(column.low):
        bounds.append(f"at least {column.low:g}")
    if np.isfinite(column.high):
        bounds.append(f"at most {column.high:g}")
    return Message(
        "is out of range: {name} must be {bounds}. {hint}",
        name=column.name,
        bounds=Remark(" and ".join(bounds) or "finite"),
        hint=column.hint,
    )


@dataclass(frozen=True)
class _AmbiguousNumbers:
    """Cells such as `1,234`, which can only be judged when the whole table has been read."""

    mark: str
    label: str
    rows: Array
    texts: Array


@dataclass(frozen=True)
class _ParsedNumbers:
    """The numbers in a column of text. The scale and the offset are NaN where a cell has no unit of its own."""

    values: Array
    scale: Array
    offset: Array


class Converter:
    """A converter for the blocks of one table.

    Parameters
    ----------
    layout
        Which column of the file is which.
    problems
        Collects the cells that cannot be used.
    separator
        The separator of the columns, if the table is a text file.

    Attributes
    ----------
    marks
        The decimal marks of the unambiguous numbers seen so far.
    """

    def __init__(self, layout: Layout, problems: Problems, separator: str) -> None:
        self._layout = layout
        self._problems = problems
        self._separator = separator
        self._ambiguous: list[_AmbiguousNumbers] = []
        self.marks: set[str] = set()

    def convert(self, block: Block) -> dict[str, Any]:
        """Convert one block to NumPy arrays for numbers and flags, and to Arrow dictionary arrays for text."""
        result: dict[str, Any] = {"row": block.rows}
        for source in self._layout.sources:
            column = source.column
            if column.kind == "flag":
                result[column.name] = self._convert_flags(block, source)
            elif column.kind == "number":
                result[column.name] = self._convert_numbers(block, source)
            elif column.kind == "text" and not column.choices:
                result[column.name] = self._convert_free_text(block, source)
            elif column.kind != "cell":
                result[column.name] = self._convert_dates_or_choices(block, source)
        self._check_unit_column(block, result)
        return result

    def report_ambiguous_numbers(self) -> None:
        """Report the numbers whose decimal mark the rest of the table does not confirm. Call this last."""
        for numbers in self._ambiguous:
            if not decimal_marks.is_decimal(numbers.mark, self.marks, self._separator):
                self._problems.add(numbers.rows, numbers.label, decimal_marks.ambiguous(numbers.mark), numbers.texts)

    def _report_cells(self, block: Block, index: int, label: str, wrong: Array, message: str) -> None:
        """Report the cells of the column at `index` for which `wrong` is true."""
        if wrong.any():
            shown = (
                block.columns[index][wrong]
                .astype(object)
                .fillna("")
                .astype(str)
                .str.replace(cells.STORED_NUMBER_MARK, "")
            )
            self._problems.add(block.rows[wrong], label, message, shown)

    def _report_empty(self, block: Block, source: Source, empty: Array) -> None:
        """Report the empty cells of a column that must be filled."""
        if source.column.required and not source.column.sparse:
            self._problems.add(
                block.rows[empty], source.label, Message("is empty. Fill in: {meaning}.", meaning=source.column.meaning)
            )

    def _convert_free_text(self, block: Block, source: Source) -> pa.DictionaryArray:
        """Convert a column in which any text is allowed."""
        encoded = tidy_texts(block.columns[source.index])
        empty_code = pc.index(encoded.dictionary, "").as_py()
        self._report_empty(block, source, encoded.indices.to_numpy() == empty_code)
        return encoded

    def _convert_dates_or_choices(self, block: Block, source: Source) -> pa.DictionaryArray:
        """Convert a column in which each text must be a date or one of the column's choices."""
        column = source.column
        codes, raw_texts = distinct(block.columns[source.index])
        texts: list[str | None]
        if column.choices:
            choices = {units.normalise_text(word): value for word, value in column.choices.items()}
            texts = [
                choices.get(units.normalise_text(text)) if text else "" for text in map(cells.parse_text, raw_texts)
            ]
            message = Message(
                "is not known. Use one of {choices}.{hint}",
                choices=column.listed_choices,
                hint=f" {column.unlisted}".rstrip(),
            )
        else:
            texts = list(map(cells.parse_date, raw_texts))
            message = Message("is not a date, or its day and month are unclear. Write it as 2024-02-01 or 2024-02.")
        unreadable = np.array([text is None for text in texts])[codes]
        self._report_cells(block, source.index, source.label, unreadable, message)
        self._report_empty(block, source, np.array([text == "" for text in texts])[codes])
        return coded(codes, texts)

    def _convert_flags(self, block: Block, source: Source) -> Array:
        """Convert a column of yes and no."""
        codes, texts = distinct(block.columns[source.index])
        flags = list(map(cells.parse_flag, texts))
        unclear = np.array([flag is None for flag in flags])[codes]
        self._report_cells(
            block, source.index, source.label, unclear, Message("is neither yes nor no. Write true or false.")
        )
        return np.array([bool(flag) for flag in flags])[codes]

    def _convert_numbers(self, block: Block, source: Source) -> Array:
        """Convert a column of numbers to its unit, with NaN for every cell that cannot be used."""
        column = source.column
        series = block.columns[source.index]
        scale, offset = _stated_conversion(block, source)
        if is_numeric(series):
            written = series.to_numpy(float, na_value=np.nan)
            self._report_empty(block, source, np.isnan(written))
        else:
            parsed = self._parse_numbers(block, source)
            written = parsed.values
            has_own_unit = ~np.isnan(parsed.scale)
            scale = np.where(has_own_unit, parsed.scale, scale)
            offset = np.where(has_own_unit, parsed.offset, offset)

        sign_index = source.index - 1
        if column.censored and not column.lower_bounds and sign_index in self._layout.ignored:
            is_above = block.columns[sign_index].isin(_SIGNS_OF_A_LOWER_BOUND).to_numpy()
            self._report_cells(
                block, sign_index, source.label, is_above, Message("gives no value. Fill in an estimate.")
            )

        if column.placeholders:
            written = np.where(written > 0, written, np.nan)
        values = written * scale + offset
        out_of_range = (values < column.low) | (values > column.high) | np.isinf(values)
        if column.positive:
            out_of_range |= values <= 0
        self._report_cells(block, source.index, source.label, out_of_range, range_message(column))

        if source.unit_index is not None:
            allowed = units.alternatives(column.unit)
            message = Message(
                "is not a unit for this column, or differs from its header. Give one of {units}.", units=allowed
            )
            self._report_cells(block, source.unit_index, source.label, np.isnan(scale) & ~np.isnan(written), message)
        return np.where(out_of_range, np.nan, values)

    def _parse_numbers(self, block: Block, source: Source) -> _ParsedNumbers:
        """Parse a column of text as numbers, and remember what they show of the decimal mark."""
        column = source.column
        codes, raw_texts = distinct(block.columns[source.index])
        texts = raw_texts
        if column.placeholders:
            texts = list(map(bare_size, texts))
        if column.prefix:
            texts = [text.strip().upper().removeprefix(column.prefix) for text in texts]
        if column.unit == "mm":
            in_inches = _header_conversion(source)[0] == _MM_PER_INCH
            texts = [spell_out_inches(text, in_inches=in_inches) for text in texts]
        if column.censored:
            texts = [_LESS_THAN.sub("", text) for text in texts]
        if column.lower_bounds:
            texts = [_MORE_THAN.sub("", text) for text in texts]
        # Each of these arrays has an element per distinct text, and `codes` expands it to the rows.
        value, mark, ambiguous, unit, unreadable = map(np.array, zip(*map(cells.parse_number, texts), strict=True))
        conversions = units.conversions(column.unit)
        scale, offset = np.array([conversions.get(word, _UNKNOWN_CONVERSION) for word in unit.tolist()]).T
        unreadable |= (unit != "") & np.isnan(scale)

        if source.unit_index is None and _header_conversion(source)[0] == 1 and column.high <= 1000:
            # -12.345 could mean -12345, but not in a column where that would be out of range.
            thousandfold_fits = (column.low <= value * 1000) & (value * 1000 <= column.high)
            ambiguous &= (unit != "") | thousandfold_fits
        self.marks.update(str(sign) for sign in np.unique(mark[~ambiguous]) if sign)
        for sign in np.unique(mark[ambiguous]):
            in_doubt = (ambiguous & (mark == sign))[codes]
            shown = np.array(raw_texts, object)[codes[in_doubt]]
            self._ambiguous.append(_AmbiguousNumbers(str(sign), source.label, block.rows[in_doubt], shown))

        if source.unit == "pct":
            self._warn_of_fractions(source, raw_texts, value)
        message = Message("is not a number. Give one value, with its unit in the header.")
        self._report_cells(block, source.index, source.label, unreadable[codes], message)
        self._report_empty(block, source, (np.isnan(value) & ~unreadable)[codes])
        return _ParsedNumbers(np.where(unreadable, np.nan, value)[codes], scale[codes], offset[codes])

    def _warn_of_fractions(self, source: Source, texts: list[str], values: Array) -> None:
        """Warn if a workbook's column of percentages seems to hold fractions."""
        has_bare_numbers = any(text.startswith(cells.STORED_NUMBER_MARK) and "%" not in text for text in texts)
        if has_bare_numbers and np.nanmax(values) <= 1:
            warn(
                "{source}: all of '{label}' is at most 1%. If these are fractions, take the % out of the header.",
                source=self._problems.source,
                label=source.label,
            )

    def _check_unit_column(self, block: Block, result: dict[str, Any]) -> None:
        """Check that a column of units that no header needs agrees with the header of some filled cell in each row."""
        index = self._layout.unit_index
        if index is None or any(source.unit_index == index for source in self._layout.sources):
            return
        codes, texts = distinct(block.columns[index])
        stated_units = [units.normalise_text(text) for text in texts]
        agrees = np.array([not unit for unit in stated_units])[codes]
        any_filled = np.zeros(len(codes), bool)
        for source in self._layout.sources:
            conversions = units.conversions(source.column.unit)
            if not (source.unit and conversions):
                continue
            filled = ~np.isnan(result[source.column.name]) if source.column.name in result else True
            same_unit = np.array([conversions.get(unit) == conversions[source.unit] for unit in stated_units])[codes]
            agrees |= filled & same_unit
            any_filled |= filled
        message = Message("differs from the unit in the header. Keep one of them.")
        self._report_cells(block, index, "unit", any_filled & ~agrees, message)


def _header_conversion(source: Source) -> tuple[float, float]:
    """Return the scale and the offset for the unit in a column's header."""
    default = _UNKNOWN_CONVERSION if source.column.needs_unit else _NO_CONVERSION
    return units.conversions(source.column.unit).get(source.unit, default)


def _stated_conversion(block: Block, source: Source) -> tuple[Any, Any]:
    """Return the scale and the offset to a column's unit, per row if the table has a column of units.

    Both are NaN where the stated unit does not fit the column, or contradicts its header.
    """
    by_header = _header_conversion(source)
    if source.unit_index is None:
        return by_header
    conversions = units.conversions(source.column.unit)
    codes, texts = distinct(block.columns[source.unit_index])
    by_cell = [
        conversions.get(unit, _UNKNOWN_CONVERSION) if unit else by_header for unit in map(units.normalise_text, texts)
    ]
    if source.unit:
        by_cell = [conversion if conversion == by_header else _UNKNOWN_CONVERSION for conversion in by_cell]
    scale, offset = np.array(by_cell)[codes].T
    return scale, offset
