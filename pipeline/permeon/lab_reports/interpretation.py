"""Decides for each result of a batch what it is, and whether it counts."""

import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from permeon.chemicals.other_substances import WHY_NOT_CALCULATED
from permeon.lab_reports import descriptions
from permeon.lab_reports.batch import Batch
from permeon.lab_reports.columns import ORGANIC_MATTER, RESULTS
from permeon.lab_reports.growing_columns import as_texts
from permeon.lab_reports.identity import Identity, Names
from permeon.lab_reports.parsing.amounts import (
    CELSIUS,
    FOREIGN,
    IN_SOIL,
    IN_WATER,
    NO_UNIT,
    PERCENT,
    Amounts,
    read_amounts,
    unit_as_written,
)
from permeon.lab_reports.parsing.matrix import GROUNDWATER, SOIL, WATER, known_matrix, parse_matrix, parse_sample_type
from permeon.lab_reports.status import Reasons, ResultStatus, by_code
from permeon.tables.cells import parse_text
from permeon.tables.columns import TEMPERATURE
from permeon.tables.convert import coded

KINDS = ("", "chemical", *WHY_NOT_CALCULATED)
SERVING = {"temperature": (TEMPERATURE, CELSIUS), "organic matter": (ORGANIC_MATTER, PERCENT)}
_CONTROL = parse_sample_type("blank")
_TAP = "drinking water"
_IN_THE_GROUND = ("soil gas", "pore water", "free product")  # these tell of a contamination that we cannot calculate
_NO_SITE = (
    r"(?i)^(totaal|total|gemiddelde?|mean|average|min(imum)?|max(imum)?|norm|drinkwaternorm"
    r"|(streef|tussen|interventie|achtergrond)waarde|(target|intervention) value)$"
)
_MIGHT_BE_A_CONCENTRATION = re.compile(r"pp[mbt]|g\W*/|mol|^$", re.IGNORECASE)


def resolve(batch: Batch, names: Names, separator: str) -> tuple[dict[str, Any], Amounts]:
    """The columns of `results.py` for one batch, and its amounts.

    Parameters
    ----------
    batch
        From any reader.
    names
        Knows the chemicals.
    separator
        Of the file's columns.
    """
    reasons = Reasons(len(batch))
    codes, identities = _identities(batch, names)
    kind = np.array([KINDS.index(identity.kind) for identity in identities], np.int8)[codes]
    site = as_texts(batch.cells.get("site", ""))

    # The first reason holds, so what makes a result harmless comes before what makes it unreadable.
    reasons.leave_out(ResultStatus.NOT_APPLICABLE, _said(batch, "aside"))
    matrix = _matrix(batch, reasons)
    reasons.leave_out(ResultStatus.NOT_APPLICABLE, WHY_NOT_CALCULATED["parameter"], kind == KINDS.index("parameter"))
    reasons.leave_out(
        ResultStatus.NOT_APPLICABLE, "a row of totals or of norms, not a sample", _matches(site, _NO_SITE)
    )
    reasons.leave_out(ResultStatus.MISSING, _said(batch, "missing"))
    reasons.leave_out(ResultStatus.UNREADABLE, "it has no site. Fill it in", _matches(site, "^$"))
    reasons.leave_out(ResultStatus.UNREADABLE, by_code([identity.fault for identity in identities], codes))
    reasons.note(by_code([identity.note for identity in identities], codes))
    reasons.note(_said(batch, "note"))

    amounts = read_amounts(batch, reasons)
    _check_units(batch, amounts, kind, matrix, reasons)
    target = amounts.unit.target
    for column, unit in zip(RESULTS, (IN_WATER, IN_SOIL), strict=True):
        too_high = (target == unit) & (amounts.value > column.high)
        reasons.leave_out(
            ResultStatus.UNREADABLE, "more than the pure substance. Check the value and its unit", too_high
        )
    reasons.leave_out(
        ResultStatus.TAP_SAMPLE, "it is from drinking water, so it is only held against the norm", matrix == _TAP
    )
    # Whatever is wrong with a metal, it asks for no attention.
    inorganic = (kind == KINDS.index("metal")) | (kind == KINDS.index("ion"))
    if np.any(inorganic) and reasons.status.any():
        reasons.status[inorganic & ~reasons.counting] = ResultStatus.NOT_APPLICABLE

    columns = descriptions.numbers(batch, reasons, separator) | {
        "row": batch.rows,
        "site": site,
        "date": descriptions.dates(batch),
        "chemical": _picked([identity.name for identity in identities], codes),
        "position": np.array([identity.position for identity in identities], np.int32)[codes],
        "kind": kind,
        "value": amounts.value,
        "unit": target,
        "below": amounts.below,
        "above": amounts.above,
        "nines": amounts.nines if amounts.nines.any() else False,
        "local_name": batch.local_names,
        "matrix": matrix,
        "status": reasons.status,
        "left_out": reasons.left_out,
        "note": reasons.notes,
    }
    others = ("column", "place", "well", "sample", "filter", "sample_id")
    return columns | {name: as_texts(batch.cells[name]) for name in others if name in batch.cells}, amounts


def _picked(texts: list[str], codes: Any) -> Any:
    return texts[0] if np.ndim(codes) == 0 else coded(codes, texts)


def _said(batch: Batch, name: str) -> Any:
    codes, texts = batch.distinct(name)
    return by_code(texts, codes)


def _matches(texts: str | pa.DictionaryArray, pattern: str) -> Any:
    if isinstance(texts, str):
        return bool(re.search(pattern, texts))
    found = pc.match_substring_regex(texts.dictionary, pattern).to_numpy(zero_copy_only=False)
    return found[texts.indices.to_numpy()] if found.any() else False


def _identities(batch: Batch, names: Names) -> tuple[Any, list[Identity]]:
    codes, written = batch.distinct("chemical")
    if "cas" not in batch.cells:
        return codes, [names.identify(parse_text(name), "") for name in written]
    cas_codes, numbers = batch.distinct("cas")
    both = np.broadcast_to(codes % len(written) * len(numbers) + cas_codes % len(numbers), len(batch))
    codes, pairs = pd.factorize(both.astype(np.int64))
    texts = ((written[pair // len(numbers)], numbers[pair % len(numbers)]) for pair in pairs)
    return codes, [names.identify(parse_text(name), parse_text(cas)) for name, cas in texts]


def _matrix(batch: Batch, reasons: Reasons) -> Any:
    """What the file says was sampled: one text, or one for each result. Any word for something else prevails."""
    matrix: Any = ""
    for name, parse in (("header_matrix", str), ("sample_type", parse_sample_type), ("matrix", parse_matrix)):
        codes, texts = batch.distinct(name)
        words = list(map(parse, texts))
        for status in (ResultStatus.NOT_APPLICABLE, ResultStatus.MISSING, ResultStatus.UNREADABLE):
            objections = map(_objection, words)
            reasons.leave_out(status, by_code([text if of == status else "" for of, text in objections], codes))
        stated = by_code(words, codes)
        if isinstance(stated, str) and isinstance(matrix, str):
            matrix = stated or matrix
        else:
            matrix = np.where(np.asarray(stated, object) == "", np.asarray(matrix, object), stated)
    return matrix


def _objection(matrix: str) -> tuple[ResultStatus, str]:
    if matrix in ("", GROUNDWATER, SOIL, WATER, _TAP):
        return ResultStatus.USABLE, ""
    if matrix != _CONTROL and not known_matrix(matrix):
        return (
            ResultStatus.UNREADABLE,
            f"the matrix '{matrix}' is not known. Write groundwater or soil, if it is one of these",
        )
    status = ResultStatus.MISSING if matrix in _IN_THE_GROUND else ResultStatus.NOT_APPLICABLE
    return status, f"it is from {matrix}, not from groundwater or soil"


def _check_units(batch: Batch, amounts: Amounts, kind: Any, matrix: Any, reasons: Reasons) -> None:
    target, serves = amounts.unit.target, np.False_
    for name, (column, unit) in SERVING.items():
        if np.any(here := kind == KINDS.index(name)):
            serves = serves | here
            reasons.leave_out(
                ResultStatus.NOT_APPLICABLE, f"NOT used, as its unit is not {column.unit}", here & (target != unit)
            )
            wrong = here & descriptions.is_out_of_range(amounts.value, column)
            reasons.leave_out(
                ResultStatus.UNREADABLE, f"NOT used, as it is out of range. {column.hint}".rstrip("."), wrong
            )

    if np.any(odd := ~serves & (target != IN_WATER) & (target != IN_SOIL)):
        codes, written = pd.factorize(np.broadcast_to(unit_as_written(batch), len(batch)))
        harmless = (kind == KINDS.index("")) & ~np.array([bool(_MIGHT_BE_A_CONCENTRATION.search(u)) for u in written])[
            codes
        ]
        reasons.leave_out(
            ResultStatus.NOT_APPLICABLE, "not a chemical that is known, nor a concentration", odd & harmless
        )
        remedy = "Give one such as ug/l, mg/l or mg/kg"
        reasons.leave_out(ResultStatus.UNREADABLE, f"it has no unit. {remedy}", odd & (target == NO_UNIT))
        texts = [f"'{unit}' is not a unit of concentration. {remedy}" for unit in written]
        reasons.leave_out(ResultStatus.UNREADABLE, by_code(texts, codes), odd & (target == FOREIGN))
        reasons.leave_out(ResultStatus.UNREADABLE, f"its unit is not one of concentration. {remedy}", odd)

    in_water = (matrix == GROUNDWATER) | (matrix == WATER) | (matrix == _TAP)
    contradicts = (in_water & (target == IN_SOIL)) | ((matrix == SOIL) & (target == IN_WATER))
    reasons.leave_out(
        ResultStatus.UNREADABLE, "its unit does not fit its matrix: soil is per kg, and water per litre", contradicts
    )
    remedy = "If it is groundwater, say so in a column matrix"
    reasons.leave_out(
        ResultStatus.UNREADABLE, f"a unit per m3 is usual for air. {remedy}", amounts.unit.also_for_air & (matrix == "")
    )
    reasons.note("'water' is taken as groundwater", matrix == WATER)
