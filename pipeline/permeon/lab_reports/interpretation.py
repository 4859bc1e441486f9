"""Decide for each result of a batch what it is, and whether it counts."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from permeon.chemicals.other_substances import WHY_NOT_CALCULATED
from permeon.errors import list_names, warn
from permeon.lab_reports.amounts import Amounts, read_amounts, unit_as_written
from permeon.lab_reports.batch import Batch
from permeon.lab_reports.columns import GROUNDWATER_RESULT, NAME_ROLES, ORGANIC_MATTER, SOIL_RESULT
from permeon.lab_reports.growing_columns import as_texts, matches
from permeon.lab_reports.parsing.headers import heads_a_plan_column, heads_sample_names
from permeon.lab_reports.parsing.matrix import (
    BLANK_NAME_PATTERN,
    CONTROL_IN_A_NAME_PATTERN,
    CONTROL_SAMPLE,
    DRINKING_WATER,
    FREE_PRODUCT,
    GROUNDWATER,
    SOIL,
    WATER,
    known_matrix,
    parse_any_type,
    parse_matrix,
    parse_result_type,
    parse_sample_type,
)
from permeon.lab_reports.parsing.names import CRITERION_PATTERN, KINDS, Analyte, AnalyteNames
from permeon.lab_reports.parsing.units import (
    CELSIUS,
    IN_SOIL,
    IN_WATER,
    NO_UNIT,
    OTHER_UNIT,
    PERCENT,
    could_be_concentration_unit,
)
from permeon.lab_reports.parsing.values import is_blank
from permeon.lab_reports.sample_properties import is_out_of_range, read_sample_properties
from permeon.lab_reports.sampling import count_mixed_parts, read_depths, read_stagnation_h, read_wells_and_filters
from permeon.lab_reports.status import Reasons, ResultStatus, texts_by_code
from permeon.lab_reports.unknown_columns import read_unknown_columns
from permeon.tables.cells import parse_flag, parse_text
from permeon.tables.columns import TEMPERATURE, Column
from permeon.tables.convert import coded


class Condition(NamedTuple):
    """A kind of result that describes its sample, the column that it fills, and the unit that it must have."""

    kind: str
    column: Column
    unit: int


TEMPERATURE_RESULT = Condition("temperature", TEMPERATURE, CELSIUS)
ORGANIC_MATTER_RESULT = Condition("organic matter", ORGANIC_MATTER, PERCENT)

_COPIED_TEXTS = ("column", "place", "well", "sample", "filter", "sample_id", "date")
# A result in one of these tells of a contamination in the ground, but one that cannot be calculated.
_OTHER_MATRICES_IN_THE_GROUND = ("soil gas", "pore water", FREE_PRODUCT)
# A later column overrules an earlier one where it is filled.
_MATRIX_PARSERS: dict[str, Callable[[str], str]] = {
    "header_matrix": str,
    "type": parse_any_type,
    "result_type": parse_result_type,
    "sample_type": parse_sample_type,
    "matrix": parse_matrix,
}


@dataclass(frozen=True)
class InterpretedBatch:
    """The columns that a batch adds to the table of results, their amounts, and the cells that are not understood."""

    columns: dict[str, Any]
    amounts: Amounts
    unknown_columns: dict[str, Any]


class _Exclusion(NamedTuple):
    """The status that a matrix gives its results, and the reason if they are left out."""

    status: ResultStatus
    reason: str = ""


def interpret(batch: Batch, names: AnalyteNames, separator: str, *, is_from_taps: bool = False) -> InterpretedBatch:
    """Turn the cells of a batch into columns of the table of results.

    Parameters
    ----------
    batch
        Some results, from any reader.
    names
        Looks up what was measured.
    separator
        The separator of the file's columns, which hints at its decimal mark.
    is_from_taps
        Whether water of which the table says no more is drinking water.

    Returns
    -------
    InterpretedBatch
        Each column is an array, or a scalar that holds for all results.
    """
    reasons = Reasons(len(batch))
    codes, analytes = _identify_analytes(batch, names)
    kind = np.array([KINDS.index(analyte.kind) for analyte in analytes], np.int8)[codes]
    site = as_texts(batch.cells.get("site", ""))
    texts = {role: as_texts(batch.cells[role]) for role in _COPIED_TEXTS if role in batch.cells} | {"site": site}
    sample_names = [texts[role] for role in NAME_ROLES if role in texts and role != "place"]
    sample_names += [
        as_texts(cells)
        for header, cells in batch.written.items()
        if not batch.roles[header] and heads_sample_names(header)
    ]

    # The first reason holds, so the rules that make a result harmless come before those that make it unreadable.
    reasons.leave_out(ResultStatus.NOT_APPLICABLE, _readers_message(batch, "not_applicable"))
    matrix = _read_matrix(batch, reasons)
    if is_from_taps:
        matrix = np.where((matrix == "") | (matrix == WATER), DRINKING_WATER, np.asarray(matrix, object))[()]
        _leave_out_unused_rows_of_a_plan(batch, reasons)
    _leave_out_what_is_no_sample(batch, sample_names, reasons)
    reasons.leave_out(ResultStatus.NOT_APPLICABLE, WHY_NOT_CALCULATED["parameter"], kind == KINDS.index("parameter"))
    is_criterion = matches(site, CRITERION_PATTERN)
    reasons.leave_out(ResultStatus.NOT_APPLICABLE, "a row of totals or of norms, not a sample", is_criterion)
    reasons.leave_out(ResultStatus.MISSING, _readers_message(batch, "missing"))
    reasons.leave_out(ResultStatus.UNREADABLE, "it has no site. Fill it in", matches(site, "^$"))
    reasons.leave_out(ResultStatus.UNREADABLE, texts_by_code([analyte.fault for analyte in analytes], codes))
    reasons.note(texts_by_code([analyte.note for analyte in analytes], codes))
    reasons.note(_readers_message(batch, "note"))

    amounts = read_amounts(batch, reasons)
    is_condition = _check_conditions(amounts, kind, reasons)
    _require_concentration_unit(batch, amounts, kind, ~is_condition, reasons)
    _check_unit_against_matrix(amounts, matrix, reasons)
    _check_against_pure_substance(amounts, reasons)
    from_the_tap = "it is from drinking water, so it is only held against the norm"
    reasons.leave_out(ResultStatus.TAP_SAMPLE, from_the_tap, matrix == DRINKING_WATER)
    _dismiss_faults_of_inorganics(kind, reasons)
    properties = read_sample_properties(batch, reasons, separator)
    properties |= read_depths(batch, properties, sample_names)
    if np.any(matrix == DRINKING_WATER):
        properties["stagnation_h"] = read_stagnation_h(batch, sample_names)
    properties["part_count"] = count_mixed_parts(batch, texts, reasons)
    texts |= read_wells_and_filters(texts)

    unknown_columns = read_unknown_columns(batch, reasons)
    if any(analyte.unknown_name for analyte in analytes):
        unknown_columns[batch.header_of("chemical")] = _text_column([each.unknown_name for each in analytes], codes)

    columns = {
        "row": batch.rows,
        "chemical": _text_column([analyte.name for analyte in analytes], codes),
        "position": np.array([analyte.position for analyte in analytes], np.int32)[codes],
        "kind": kind,
        "value": amounts.value,
        "unit": amounts.unit.target,
        "below": amounts.below,
        "above": amounts.above,
        "nines": amounts.nines,
        "in_doubt": reasons.in_doubt,
        "may_supersede": _may_supersede(amounts, sample_names) & ~reasons.in_doubt,
        "local_name": batch.local_names,
        "matrix": matrix,
        "status": reasons.status,
        "left_out": reasons.left_out,
        "note": reasons.notes,
    }
    return InterpretedBatch(columns | properties | texts, amounts, unknown_columns)


def _leave_out_unused_rows_of_a_plan(batch: Batch, reasons: Reasons) -> None:
    """Leave out the rows of a sampling plan that were not filled in. In a lab report such a gap asks for attention.

    Where a tap has only some of its samples, the missing one may be that from the contaminated stretch.
    """
    if any(map(heads_a_plan_column, batch.roles)):
        is_empty = batch.parsed("value", is_blank, bool) & batch.parsed("qualifier", is_blank, bool)
        reasons.leave_out(ResultStatus.NOT_APPLICABLE, "not sampled", is_empty)
        keys = [np.broadcast_to(batch.parsed(role, parse_text), len(batch)) for role in ("site", "chemical")]
        is_empty = np.broadcast_to(is_empty, len(batch))
        is_one_of_several = pd.Series(is_empty).groupby(keys).transform("any").to_numpy() & ~is_empty
        reasons.doubt("the plan asks for a further sample at this tap", is_one_of_several)
        if is_one_of_several.any():
            warn(
                "The plan asks for several samples at {pipes}, and only some are filled in, so those clear nothing. "
                "Fill in the others, or remove their rows if you know that they are not needed.",
                pipes=list_names(keys[0][is_one_of_several]),
            )


def _leave_out_what_is_no_sample(batch: Batch, sample_names: list[Any], reasons: Reasons) -> None:
    """Leave out the blanks that only their names reveal, and the results that the lab does not stand for."""
    for names in sample_names:
        reasons.leave_out(
            ResultStatus.NOT_APPLICABLE, "a control sample, by its name", matches(names, BLANK_NAME_PATTERN)
        )
    is_withheld = batch.parsed("reportable", lambda cell: not is_blank(cell) and parse_flag(cell) is False, bool)
    reasons.leave_out(ResultStatus.NOT_APPLICABLE, "the lab marks it as not reportable", is_withheld)


def _may_supersede(amounts: Amounts, sample_names: list[Any]) -> Any:
    """Check which results can show that an earlier one no longer holds.

    A lower bound cannot. Nor can a bare 0, which programs write for no result, a value that the lab doubts, or a
    sample whose name, such as `MW1-EB`, may be that of a blank.
    """
    may_supersede = ~(amounts.is_bare_zero | amounts.above | amounts.is_doubted)
    for names in sample_names:
        may_supersede = may_supersede & np.logical_not(matches(names, CONTROL_IN_A_NAME_PATTERN))
    return may_supersede


def _text_column(texts: list[str], codes: Any) -> Any:
    """Return the text that each code picks, or the one text that holds for all results."""
    return texts[0] if np.ndim(codes) == 0 else coded(codes, texts)


def _readers_message(batch: Batch, role: str) -> Any:
    """Return the note or the reason that the reader gave each result."""
    codes, texts = batch.distinct(role)
    return texts_by_code(texts, codes)


def _identify_analytes(batch: Batch, names: AnalyteNames) -> tuple[Any, list[Analyte]]:
    """Look up each distinct pair of a name and a CAS number, and return the code of each result and the analytes."""
    name_codes, written_names = batch.distinct("chemical")
    if "cas" not in batch.cells:
        return name_codes, [names.identify(parse_text(name), "") for name in written_names]

    # One integer stands for each pair. Wrapping turns code -1, that of a missing cell, into the last position.
    cas_codes, cas_numbers = batch.distinct("cas")
    shape = (len(written_names), len(cas_numbers))
    pair_of_result = np.ravel_multi_index((name_codes, cas_codes), shape, mode="wrap")
    codes, pairs = pd.factorize(np.broadcast_to(pair_of_result, len(batch)))
    analytes = [
        names.identify(parse_text(written_names[name]), parse_text(cas_numbers[cas]))
        for name, cas in zip(*np.unravel_index(pairs, shape), strict=True)
    ]
    return codes, analytes


def _read_matrix(batch: Batch, reasons: Reasons) -> Any:
    """Return what was sampled, and leave out the results for which any column names an unusable matrix."""
    matrix: Any = ""
    for role, parse in _MATRIX_PARSERS.items():
        codes, texts = batch.distinct(role)
        matrices = [parse(text) for text in texts]
        exclusions = [_exclusion_for(name) for name in matrices]
        for status in (ResultStatus.NOT_APPLICABLE, ResultStatus.MISSING, ResultStatus.UNREADABLE):
            messages = [exclusion.reason if exclusion.status == status else "" for exclusion in exclusions]
            reasons.leave_out(status, texts_by_code(messages, codes))
        stated = texts_by_code(matrices, codes)
        if isinstance(stated, str) and isinstance(matrix, str):
            matrix = stated or matrix
        else:
            matrix = np.where(np.asarray(stated, object) == "", np.asarray(matrix, object), stated)
    return matrix


def _exclusion_for(matrix: str) -> _Exclusion:
    """Decide whether results in a matrix can be used."""
    if matrix in ("", GROUNDWATER, SOIL, WATER, DRINKING_WATER):
        return _Exclusion(ResultStatus.USABLE)
    if matrix != CONTROL_SAMPLE and not known_matrix(matrix):
        reason = f"the matrix '{matrix}' is not known. Write groundwater or soil, if it is one of these"
        return _Exclusion(ResultStatus.UNREADABLE, reason)
    reason = f"it is from {matrix}, not from groundwater or soil"
    if matrix in _OTHER_MATRICES_IN_THE_GROUND:
        return _Exclusion(ResultStatus.MISSING, reason)
    return _Exclusion(ResultStatus.NOT_APPLICABLE, reason)


def _check_conditions(amounts: Amounts, kind: Any, reasons: Reasons) -> Any:
    """Check the unit and the range of temperatures and organic matter, and return which results those are."""
    is_condition = np.False_
    for condition in (TEMPERATURE_RESULT, ORGANIC_MATTER_RESULT):
        is_this = kind == KINDS.index(condition.kind)
        is_condition = is_condition | is_this
        reasons.leave_out(
            ResultStatus.NOT_APPLICABLE,
            f"NOT used, as its unit is not {condition.column.unit}",
            is_this & (amounts.unit.target != condition.unit),
        )
        reasons.leave_out(
            ResultStatus.UNREADABLE,
            f"NOT used, as it is out of range. {condition.column.hint}".rstrip("."),
            is_this & is_out_of_range(amounts.value, condition.column),
        )
    return is_condition


def _require_concentration_unit(batch: Batch, amounts: Amounts, kind: Any, where: Any, reasons: Reasons) -> None:
    """Leave out the results within a mask whose unit is not one of concentration."""
    target = amounts.unit.target
    lacks_unit = where & (target != IN_WATER) & (target != IN_SOIL)
    if not np.any(lacks_unit):
        return
    codes, written_units = pd.factorize(np.broadcast_to(unit_as_written(batch), len(batch)))
    could_be_concentration = np.array([could_be_concentration_unit(unit) for unit in written_units])[codes]
    is_harmless = lacks_unit & (kind == KINDS.index("")) & ~could_be_concentration
    reasons.leave_out(ResultStatus.NOT_APPLICABLE, "not a chemical that is known, nor a concentration", is_harmless)

    remedy = "Give one such as ug/l, mg/l or mg/kg"
    not_known = texts_by_code([f"'{unit}' is not a unit of concentration. {remedy}" for unit in written_units], codes)
    reasons.leave_out(ResultStatus.UNREADABLE, f"it has no unit. {remedy}", lacks_unit & (target == NO_UNIT))
    reasons.leave_out(ResultStatus.UNREADABLE, not_known, lacks_unit & (target == OTHER_UNIT))
    reasons.leave_out(ResultStatus.UNREADABLE, f"its unit is not one of concentration. {remedy}", lacks_unit)


def _check_unit_against_matrix(amounts: Amounts, matrix: Any, reasons: Reasons) -> None:
    """Leave out the results whose unit points to another matrix than the file states."""
    target = amounts.unit.target
    is_water = (matrix == GROUNDWATER) | (matrix == WATER) | (matrix == DRINKING_WATER)
    reasons.leave_out(
        ResultStatus.UNREADABLE,
        "its unit does not fit its matrix: soil is per kg, and water per litre",
        (is_water & (target == IN_SOIL)) | ((matrix == SOIL) & (target == IN_WATER)),
    )
    reasons.leave_out(
        ResultStatus.UNREADABLE,
        "a unit per m3 is usual for air. If it is groundwater, say so in a column matrix",
        amounts.unit.also_for_air & (matrix == ""),
    )
    reasons.note("'water' is taken as groundwater", matrix == WATER)


def _check_against_pure_substance(amounts: Amounts, reasons: Reasons) -> None:
    """Leave out the concentrations that are physically impossible."""
    target = amounts.unit.target
    too_high_in_water = (target == IN_WATER) & (amounts.value > GROUNDWATER_RESULT.high)
    too_high_in_soil = (target == IN_SOIL) & (amounts.value > SOIL_RESULT.high)
    reason = "more than the pure substance. Check the value and its unit"
    reasons.leave_out(ResultStatus.UNREADABLE, reason, too_high_in_water | too_high_in_soil)


def _dismiss_faults_of_inorganics(kind: Any, reasons: Reasons) -> None:
    """Keep a metal or an ion that is left out from asking for attention, since it is never calculated anyway."""
    is_inorganic = (kind == KINDS.index("metal")) | (kind == KINDS.index("ion"))
    reasons.status[is_inorganic & ~reasons.counting] = ResultStatus.NOT_APPLICABLE
