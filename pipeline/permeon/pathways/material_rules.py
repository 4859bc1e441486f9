"""What each rule of PCD 5:2016 says about one substance in the ground."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from permeon.pathways.reference import reference

VERDICTS = ("suitable", "needs calculation", "unsuitable")
SUITABLE, OPEN, UNSUITABLE = range(3)
MISCIBLE_UG_L, MISCIBLE_EPOXY_N_UG_L = 3e8, 1e8  # a solubility from the first on counts as miscible (appendix II)
_PVC_UP_TO_INTERVENTION = (
    "monoaromatic",
    "chlorinated-aliphatic",
    "chlorinated-aromatic",
    "chlorinated-polar",
    "pcb",
    "",
)
_ADVICE = "sample after 8 h of stagnation before replacing a pipe"


class Ruling(NamedTuple):
    verdict: int
    reason: str
    load: float = 0.0  # how near its bound the substance is; among equal verdicts the highest decides
    by_class: int | None = None  # the verdict before any calculation, if that differs


@dataclass(frozen=True)
class Substance:
    """One row of a lab report. Whatever is not known is NaN."""

    name: str
    family: str
    groundwater_ug_l: float  # for soil: in equilibrium with it
    soil_mg_kg: float
    solubility_ug_l: float
    softening_ug_l: float
    intervention_ug_l: float
    target_ug_l: float
    calculated: dict[str, dict[str, Any]]  # the result of `assess` for each rule that takes a calculation


@cache
def _signal_values() -> dict[tuple[str, str], tuple[float, float]]:
    table = reference("signal_values")
    return {(row.rule, row.substance): (row.groundwater_ug_l, row.soil_mg_kg) for row in table.itertuples()}


def _against(value: float, bound: float, what: str, unit: str = "ug/L") -> Ruling | None:
    if math.isnan(value) or math.isnan(bound):
        return None
    shown = f"the {what} of {bound:.4g} {unit}" if bound < 1e4 else f"the {what} of {bound:.0f} {unit}"
    return (
        Ruling(UNSUITABLE, f"above {shown}", value / bound)
        if value > bound
        else Ruling(SUITABLE, f"within {shown}", value / bound)
    )


def _signal(rule: str, substance: Substance) -> Ruling | None:
    values = _signal_values()
    water, soil = values.get((rule, substance.name)) or values.get((rule, substance.family)) or (math.nan, math.nan)
    in_soil = _against(substance.soil_mg_kg, soil, "signal value", "mg/kg")
    return in_soil or _against(substance.groundwater_ug_l, water, "signal value")


def _unknown_amount(substance: Substance) -> Ruling | None:
    if math.isnan(substance.solubility_ug_l):
        return Ruling(OPEN, "a mixture: have its components or fractions analysed")
    return (
        Ruling(OPEN, "no Kd to go from soil to groundwater: give log_kd")
        if math.isnan(substance.groundwater_ug_l)
        else None
    )


def _above(substance: Substance) -> Ruling:
    if substance.groundwater_ug_l >= substance.solubility_ug_l:
        return Ruling(OPEN, "saturated, so like pure product: the class does not reach that far; ask the supplier")
    return _unknown_amount(substance) or Ruling(SUITABLE, "may be used above the intervention value")


def _up_to(substance: Substance) -> Ruling:
    if ruling := _unknown_amount(substance) or _against(
        substance.groundwater_ug_l, substance.intervention_ug_l, "intervention value"
    ):
        return ruling
    if (plain := _polyethylene("PE40", substance)).verdict == SUITABLE:
        return Ruling(SUITABLE, "no intervention value is known, but even plain PE40 is suitable", plain.load)
    return Ruling(OPEN, "no intervention value is known: give it in a chemicals table")


def _epoxy(rule: str, substance: Substance) -> Ruling:
    if ruling := _signal(rule, substance) or _unknown_amount(substance):
        return ruling
    bound, what = substance.solubility_ug_l, "solubility"
    if bound >= MISCIBLE_UG_L and rule == "epoxy-n":
        bound, what = MISCIBLE_EPOXY_N_UG_L, "signal value for miscible substances"
    return _against(substance.groundwater_ug_l, bound, what) or Ruling(OPEN, "no signal value")


def _pvc(substance: Substance) -> Ruling:
    if substance.groundwater_ug_l >= substance.softening_ug_l:
        load = 1e9 * substance.groundwater_ug_l / substance.softening_ug_l
        return Ruling(UNSUITABLE, f"PVC softens from {substance.softening_ug_l:.0f} ug/L on, and then fails", load)
    signal = _signal("pvc", substance)
    if signal and signal.verdict == UNSUITABLE:
        return signal
    if substance.family not in _PVC_UP_TO_INTERVENTION:
        return _above(substance)
    return signal if signal and math.isnan(substance.intervention_ug_l) else _up_to(substance)


def _calculation(rule: str, substance: Substance) -> Ruling:
    result = substance.calculated[rule]
    if result["verdict"] == "not assessed":
        return _unknown_amount(substance) or Ruling(OPEN, "no norm to calculate against: give it in a chemicals table")
    tap, norm = max(result["peak_ug_l"], result["mean_ug_l"]), result["norm_ug_l"]
    if tap > norm:
        return Ruling(
            UNSUITABLE, f"calculated {tap:.3g} ug/L at the tap, above the norm of {norm:g} ({_ADVICE})", tap / norm
        )
    return Ruling(SUITABLE, f"calculated {tap:.3g} ug/L at the tap, within the norm of {norm:g}", tap / norm)


def _polyethylene(rule: str, substance: Substance) -> Ruling:
    """The calculation decides. Class and signal value stand in where there can be none."""
    polar = substance.family == "polar"
    bound, what = (
        (substance.intervention_ug_l, "intervention value") if polar else (substance.target_ug_l, "target value")
    )
    by_class, signal = _against(substance.groundwater_ug_l, bound, what), _signal(rule, substance)
    ruling = _calculation(rule, substance)
    if ruling.verdict == OPEN:
        ruling = next((other for other in (by_class, signal) if other and other.verdict == SUITABLE), ruling)
    remarks = [other.reason for other in (by_class, signal) if other and other is not ruling]
    remarks[:0] = [] if by_class else [f"cannot be cleared by class without the {what}"]
    cleared = by_class and by_class.verdict == SUITABLE
    return ruling._replace(reason="; ".join([ruling.reason, *remarks]), by_class=SUITABLE if cleared else OPEN)


def _ring(rule: str, substance: Substance) -> Ruling:
    if substance.groundwater_ug_l >= substance.solubility_ug_l:
        return Ruling(UNSUITABLE, "saturated, so like pure product: rubber rings can swell and leak", math.inf)
    return _calculation(rule, substance)._replace(by_class=OPEN)


def apply_rule(rule: str, substance: Substance) -> Ruling:
    match rule:
        case "far-above":
            return Ruling(SUITABLE, "may be used far above the intervention value")
        case "above":
            return _above(substance)
        case "up-to":
            return _up_to(substance)
        case "epoxy-n" | "epoxy-b":
            return _epoxy(rule, substance)
        case "pvc":
            return _pvc(substance)
        case "PE40" | "PE80":
            return _polyethylene(rule, substance)
        case _:
            return _ring(rule, substance)
