"""The cells that describe a sample: its date, its position, and the numbers that enter the calculation."""

import datetime
from typing import Any

import numpy as np

from permeon.lab_reports.batch import Batch
from permeon.lab_reports.columns import CONDITIONS, POSITION
from permeon.lab_reports.status import Reasons, ResultStatus, by_code
from permeon.tables import decimal_marks, units
from permeon.tables.cells import parse_date, parse_number, parse_text
from permeon.tables.columns import Column
from permeon.tables.convert import coded, is_numeric, range_message

_EXCEL_DAY_0 = datetime.date(1899, 12, 30)


def dates(batch: Batch) -> Any:
    """As `2025-03-12`. One whose day and month could be either way round stays as it was written."""
    codes, texts = batch.distinct("date")
    written = [parse_date(text) or _excel_day(text) or parse_text(text) for text in texts]
    return written[0] if np.ndim(codes) == 0 else coded(codes, written)


def _excel_day(text: str) -> str:
    """Excel's number of a day, as GWSDAT and cells without a date format have it."""
    day = parse_number(text).value
    return (_EXCEL_DAY_0 + datetime.timedelta(int(day))).isoformat() if 10_000 < day < 100_000 else ""


def numbers(batch: Batch, reasons: Reasons, separator: str) -> dict[str, Any]:
    """The conditions and the position of each result, in the units of their names.

    Parameters
    ----------
    batch
        Some results.
    reasons
        A condition that cannot be read costs its row; a position gets a note.
    separator
        Of the file's columns, which hints at its decimal mark.
    """
    found = {}
    for column in (column for column in (*CONDITIONS, *POSITION) if column.name in batch.cells):
        found[column.name], faults = _read(batch, column, separator)
        if column in CONDITIONS:
            reasons.leave_out(ResultStatus.UNREADABLE, faults)
        else:
            reasons.note(faults)
    return found


def _read(batch: Batch, column: Column, separator: str) -> tuple[Any, Any]:
    cells, known = batch.cells[column.name], units.conversions(column.unit)
    stated = known.get(batch.units.get(column.name, ""), (1, 0))
    out_of_range = range_message(column).removeprefix("is out of range: ").rstrip(".")
    if not isinstance(cells, str) and is_numeric(cells):
        value = cells.to_numpy(float, na_value=np.nan) * stated[0] + stated[1]
        wrong = is_out_of_range(value, column)
        return np.where(wrong, np.nan, value), np.where(wrong, out_of_range, "").astype(object) if wrong.any() else ""

    def parse(text: str) -> tuple[float, str]:
        number = parse_number(text.lstrip("<") if column.name == "organic_matter_pct" else text)
        scale, offset = known.get(number.unit, (np.nan, np.nan)) if number.unit else stated
        if number.unreadable or np.isnan(scale):
            return np.nan, f"its {column.name} '{parse_text(text)[:40]}' is not a number"
        could_be_thousands = number.ambiguous and not is_out_of_range(number.value * 1000 * scale + offset, column)
        if could_be_thousands and not decimal_marks.is_decimal(number.mark, set(), separator):
            return np.nan, f"its {column.name} '{text}' {decimal_marks.ambiguous(number.mark).rstrip('.')}"
        value = number.value * scale + offset
        return (np.nan, out_of_range) if is_out_of_range(value, column) else (value, "")

    codes, texts = batch.distinct(column.name)
    values, faults = zip(*map(parse, texts), strict=True)
    return np.array(values)[codes], by_code(faults, codes)


def is_out_of_range(value: Any, column: Column) -> Any:
    return (value < column.low) | (value > column.high) | np.isinf(value)
