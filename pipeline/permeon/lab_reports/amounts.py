"""Combine the value, the unit, the qualifiers and the detection limit of each result into one amount.

Lab reports and the field data of the calibration share these rules.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from permeon.lab_reports.batch import Batch
from permeon.lab_reports.parsed_cells import (
    QualifierColumn,
    UnitColumn,
    ValueColumn,
    parse_qualifier_columns,
    parse_unit_column,
    parse_value_column,
)
from permeon.lab_reports.parsing.units import CELSIUS, IN_SOIL, IN_WATER, NO_UNIT
from permeon.lab_reports.parsing.values import ROWS_OF_NINES
from permeon.lab_reports.status import Reasons, ResultStatus
from permeon.tables.cells import parse_text

_CONVERSION_TOLERANCE = 1e-9  # A value that equals its limit in another unit must not fall just below it.
_LOWEST_POSITIVE_FILLER = 999  # 99 is an ordinary concentration.


@dataclass(frozen=True)
class Amounts:
    """The amount of each result of a batch. A field may be a scalar that holds for all results.

    Parameters
    ----------
    value
        The number in the target unit. For a non-detect it is the detection limit.
    unit
        The unit in which the number was written, whose `target` is the unit of `value`.
    below, above
        Whether the result is a non-detect, or a lower bound.
    nines
        Whether the lab wrote 999, 9999 or the like, which may be a filler for a missing value.
    is_bare_zero
        Whether the lab wrote 0 without marking it as a non-detect.
    is_doubted
        Whether the lab marks it as doubtful, or as analysed too late.
    doubt
        The position in `MARKS` of a mark that may be decimal or may separate thousands, or 0.
    marks
        The decimal marks of the numbers that leave no such doubt.
    """

    value: Any
    unit: UnitColumn
    below: Any
    above: Any
    nines: Any
    is_bare_zero: Any
    is_doubted: Any
    doubt: Any
    marks: set[str]


def read_amounts(batch: Batch, reasons: Reasons, *, plain: bool = False) -> Amounts:
    """Read the results of a batch with their qualifiers, detection limits and units.

    Parameters
    ----------
    batch
        Some results, with at least the cells `value`.
    reasons
        Collects why a result does not count, and the notes.
    plain
        Whether a number under its detection limit is taken as measured, which is how format 1 reads it.

    Returns
    -------
    Amounts
        The amounts, also for the results that do not count.
    """
    written = parse_value_column(batch, "value")
    qualifier = _combine_qualifiers([written.qualifier, *parse_qualifier_columns(batch)], reasons)
    unit = _choose_unit(batch, written.unit, reasons)
    _leave_out_negative_numbers(written.number, unit, reasons)
    amounts = Amounts(
        value=written.number * unit.scale + unit.offset,
        unit=unit,
        below=qualifier.below,
        above=qualifier.above,
        nines=np.isin(written.number, ROWS_OF_NINES) & (written.number >= _LOWEST_POSITIVE_FILLER),
        is_bare_zero=(written.number == 0) & ~qualifier.below,
        is_doubted=qualifier.is_doubted,
        doubt=written.ambiguous_mark,
        marks=written.decimal_marks,
    )
    if "detection_limit" in batch.cells:
        amounts = _apply_detection_limit(batch, amounts, written, qualifier.detected | plain, reasons)

    no_limit = "a non-detect without a limit. Write it as <0.05, or add a column detection_limit"
    reasons.leave_out(ResultStatus.MISSING, no_limit, amounts.below & ~(amounts.value > 0))
    reasons.leave_out(ResultStatus.MISSING, "no concentration", np.isnan(amounts.value))
    return replace(amounts, nines=amounts.nines & ~amounts.below)


def unit_as_written(batch: Batch) -> Any:
    """Return for messages the unit beside each result, or else the unit in its header."""
    in_row = batch.parsed("unit", parse_text)
    in_header = batch.parsed("header_unit", parse_text)
    return np.where(np.asarray(in_row) == "", in_header, in_row).astype(object)


def _combine_qualifiers(qualifiers: list[QualifierColumn], reasons: Reasons) -> QualifierColumn:
    """Record the messages of several columns of qualifiers, and return what they say together about detection."""
    combined = QualifierColumn()
    # The first reason holds, and the last columns are those for the quality, in which a lab rejects a result.
    for qualifier in reversed(qualifiers):
        reasons.leave_out(ResultStatus.MISSING, qualifier.missing)
        reasons.note(qualifier.note)
        combined = QualifierColumn(
            below=combined.below | qualifier.below,
            above=combined.above | qualifier.above,
            detected=combined.detected | qualifier.detected,
            is_doubted=combined.is_doubted | qualifier.is_doubted,
        )
    for qualifier in qualifiers:
        reasons.leave_out(ResultStatus.UNREADABLE, qualifier.fault)
    contradictory = combined.below & (combined.above | combined.detected)
    reasons.leave_out(ResultStatus.UNREADABLE, "it is marked both as detected and as not. Keep one", contradictory)
    return combined


def _choose_unit(batch: Batch, in_cell: UnitColumn, reasons: Reasons) -> UnitColumn:
    """Take the unit from the result's own cell, or else from its row, or else from its header."""
    in_row = parse_unit_column(batch, "unit")
    in_header = parse_unit_column(batch, "header_unit")
    reasons.leave_out(
        ResultStatus.UNREADABLE,
        "its unit differs from the one beside it or in the header. Keep one",
        in_cell.contradicts(in_row) | in_row.contradicts(in_header),
    )
    reasons.note("the unit beside the number is taken, not that of the header", in_cell.contradicts(in_header))
    return in_cell.otherwise(in_row).otherwise(in_header)


def _leave_out_negative_numbers(number: Any, unit: UnitColumn, reasons: Reasons) -> None:
    """Leave out fillers such as -9999, and any other negative number that is not a temperature."""
    is_filler = np.isin(-number, ROWS_OF_NINES)
    reasons.leave_out(ResultStatus.MISSING, "a negative row of nines is a filler for a missing value", is_filler)
    reasons.leave_out(
        ResultStatus.UNREADABLE,
        "the value is negative. Write a non-detect with its limit, as <0.05",
        (number < 0) & (unit.target != CELSIUS),
    )


def _apply_detection_limit(
    batch: Batch, amounts: Amounts, written: ValueColumn, is_detected: Any, reasons: Reasons
) -> Amounts:
    """Put the detection limit in the place of a number that lies under it, and of a bound without a number."""
    limit = parse_value_column(batch, "detection_limit")
    limit_unit = limit.unit.otherwise(parse_unit_column(batch, "limit_unit")).otherwise(amounts.unit)
    limit_value = limit.number * limit_unit.scale
    # The limit may be in mg/l beside a result in µg/l, but it may not be per kg beside a result per litre.
    is_same_quantity = ~amounts.unit.contradicts(replace(limit_unit, scale=amounts.unit.scale))
    has_limit = (limit_value > 0) & np.isin(limit_unit.target, (NO_UNIT, IN_WATER, IN_SOIL)) & is_same_quantity

    # Many systems store a non-detect as 0, or as half the limit.
    is_bound = amounts.below | amounts.above
    is_detected = is_detected | (batch.parsed("reporting_limit_only", bool, bool) & (amounts.value > 0))
    is_under_limit = has_limit & (amounts.value < limit_value * (1 - _CONVERSION_TOLERANCE)) & ~(is_bound | is_detected)
    reasons.note("written as less than its detection limit, so taken as a non-detect", is_under_limit)
    reasons.leave_out(
        ResultStatus.UNREADABLE,
        "0, beside a detection limit that is not a number",
        (written.number == 0) & (limit.qualifier.fault != ""),
    )

    takes_limit = is_under_limit | (has_limit & is_bound & ~(written.number > 0))
    return replace(
        amounts,
        value=np.where(takes_limit, limit_value, amounts.value),
        unit=limit_unit.otherwise(amounts.unit, where=takes_limit),
        below=amounts.below | is_under_limit,
        doubt=np.where(takes_limit, limit.ambiguous_mark, amounts.doubt),
        marks=amounts.marks | limit.decimal_marks,
    )
