"""Read the numbers that describe a sample: its position, and the conditions that enter the calculation."""

from typing import Any, NamedTuple

import numpy as np

from permeon.lab_reports.batch import Batch
from permeon.lab_reports.columns import CONDITIONS, ORGANIC_MATTER, POSITION
from permeon.lab_reports.status import Reasons, ResultStatus, texts_by_code
from permeon.tables import decimal_marks, units
from permeon.tables.cells import parse_number, parse_text
from permeon.tables.columns import Column
from permeon.tables.convert import is_numeric, range_message

_NO_CONVERSION = (1, 0)  # as a scale and an offset


class _Reading(NamedTuple):
    """The number of one cell or of each cell of a column. Where it cannot be used, it is NaN and has a fault."""

    value: Any
    fault: Any = ""


def read_sample_properties(batch: Batch, reasons: Reasons, separator: str) -> dict[str, Any]:
    """Read the conditions and the position of each result.

    Parameters
    ----------
    batch
        Some results.
    reasons
        Collects the faults. A condition that cannot be read leaves its result out, and a position only gets a note.
    separator
        The separator of the file's columns, which hints at its decimal mark.

    Returns
    -------
    dict
        The numbers for each column of `CONDITIONS` and `POSITION` that the batch has, in the unit of its name,
        and `epsg` if it has that.
    """
    properties = {}
    for column in (*CONDITIONS, *POSITION):
        if column.name not in batch.cells:
            continue
        reading = _read_column(batch, column, separator)
        properties[column.name] = reading.value
        if column in CONDITIONS:
            reasons.leave_out(ResultStatus.UNREADABLE, reading.fault)
        else:
            reasons.note(reading.fault)
    if "epsg" in batch.cells:
        properties["epsg"] = batch.parsed("epsg", lambda code: parse_number(code).value, float)
    return properties


def is_out_of_range(value: Any, column: Column) -> Any:
    """Check which values lie outside the range of a column. NaN does not."""
    return (value < column.low) | (value > column.high) | np.isinf(value)


def _read_column(batch: Batch, column: Column, separator: str) -> _Reading:
    """Read one property for all results of a batch."""
    cells = batch.cells[column.name]
    conversions = units.conversions(column.unit)
    header_conversion = conversions.get(batch.units.get(column.name, ""), _NO_CONVERSION)
    if not isinstance(cells, str) and is_numeric(cells):
        scale, offset = header_conversion
        values = cells.to_numpy(float, na_value=np.nan) * scale + offset
        is_wrong = is_out_of_range(values, column)
        faults = texts_by_code(["", _range_fault(column)], is_wrong.astype(int))
        return _Reading(np.where(is_wrong, np.nan, values), faults)

    conversions = {**conversions, "": header_conversion}
    codes, texts = batch.distinct(column.name)
    readings = [_read_cell(text, column, conversions, separator) for text in texts]
    values = np.array([reading.value for reading in readings])[codes]
    return _Reading(values, texts_by_code([reading.fault for reading in readings], codes))


def _read_cell(text: str, column: Column, conversions: dict[str, tuple[float, float]], separator: str) -> _Reading:
    """Read one cell, given the conversion for each unit that may be typed in it."""
    # Organic matter that is reported as `<0.5` is taken at that limit.
    number = parse_number(text.lstrip("<") if column is ORGANIC_MATTER else text)
    if number.unreadable or number.unit not in conversions:
        return _Reading(np.nan, f"its {column.name} '{parse_text(text)[:40]}' is not a number")

    scale, offset = conversions[number.unit]
    could_be_thousands = number.ambiguous and not is_out_of_range(number.value * 1000 * scale + offset, column)
    if could_be_thousands and not decimal_marks.is_decimal(number.mark, set(), separator):
        return _Reading(np.nan, f"its {column.name} '{text}' {decimal_marks.ambiguous(number.mark).rstrip('.')}")
    value = number.value * scale + offset
    if is_out_of_range(value, column):
        return _Reading(np.nan, _range_fault(column))
    return _Reading(value)


def _range_fault(column: Column) -> str:
    """Return the message for a value that is out of range."""
    return range_message(column).removeprefix("is out of range: ").rstrip(".")
