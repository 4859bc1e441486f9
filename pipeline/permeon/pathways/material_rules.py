"""What each rule of PCD 5:2016 says about one substance in the ground."""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from permeon import flags
from permeon.calculation.chance import MOST_CHANCE
from permeon.calculation.settings import AT_THE_NORM
from permeon.pathways.reference import RULES, reference
from permeon.verdicts.grades import BELOW_NORM, EXCEEDS, FAILS, NOT_ASSESSED

VERDICTS = ("suitable", "needs calculation", "unsuitable")
SUITABLE, OPEN, UNSUITABLE = range(3)
# Appendix II counts a chemical as miscible if its solubility is at least the first of these.
MISCIBLE_UG_L, MISCIBLE_EPOXY_N_UG_L = 3e8, 1e8
_PVC_UP_TO_INTERVENTION = (
    "monoaromatic",
    "chlorinated-aliphatic",
    "chlorinated-aromatic",
    "chlorinated-polar",
    "pcb",
    "",
)
_ADVICE = "sample after 8 h of stagnation before replacing a pipe"


# The same pipe without its barrier.
_WITHOUT_BARRIER = {"up-to": ("PE40", "PE80"), "above": ("PE40", "PE80"), "epoxy-b": ("epoxy-n",)}
_CAUSES = (
    flags.NO_NORM
    | flags.NO_SOURCE
    | flags.NO_PREDICTOR
    | flags.SOLVER_RANGE
    | flags.OIL_ABOVE_TARGET
    | flags.LOWER_BOUND
    | flags.ONE_LITRE
    | flags.LEAN_SOIL
    | flags.SUM_MAY_EXCEED
    | flags.AS_WORST_MEMBER
)


class Ruling(NamedTuple):
    verdict: int
    reason: str
    load: float = 0.0  # how near its bound the substance is; among equal verdicts the highest decides
    by_class: int | None = None  # the verdict before any calculation, if that differs


class Calculated(NamedTuple):
    """What `assess` finds for one substance in one candidate pipe. The verdict is a position among its own."""

    verdict: int
    flags: int
    said: str
    tap_ug_l: float
    norm_ug_l: float
    chance: float
    sum_name: str
    sum_ratio: float
    softening: float  # the concentration over that at which PVC softens

    @property
    def load(self) -> float:
        return float(np.nan_to_num(self.tap_ug_l / self.norm_ug_l))


@dataclass(frozen=True)
class Substance:
    """One row of a lab report. Whatever is not known is NaN."""

    name: str
    family: str  # or `oil`, `mixture` or `ion`
    groundwater_ug_l: float  # for soil: in equilibrium with it
    soil_mg_kg: float
    calculated: dict[str, Calculated]  # for each rule that takes a calculation
    solubility_ug_l: float = math.nan
    intervention_ug_l: float = math.nan
    intervention_load: float = math.nan  # over the intervention value, with the others of its sum
    target_ug_l: float = math.nan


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


def _within_intervention(substance: Substance) -> Ruling | None:
    if math.isnan(load := substance.intervention_load):
        return None
    in_water = math.isnan(substance.soil_mg_kg)
    shown = f"of {substance.intervention_ug_l:g} ug/L" if in_water else "for soil or for its pore water"
    is_sum = in_water and bool(load * substance.intervention_ug_l > 1.001 * substance.groundwater_ug_l)
    if load > AT_THE_NORM:
        return Ruling(
            UNSUITABLE, f"above the intervention value {shown}{', with the others of its sum' * is_sum}", load
        )
    return Ruling(SUITABLE, f"within the intervention value {shown}", load)


def _unless_mixture(substance: Substance) -> Ruling | None:
    """The classes are for dissolved substances, and a mixture has no solubility to hold against."""
    if substance.family not in ("oil", "mixture"):
        return None
    if (within := _within_intervention(substance)) and within.verdict == SUITABLE:
        return within
    if (plain := _calculation("PE40", substance)).verdict == SUITABLE:
        return Ruling(SUITABLE, "a mixture, but even plain PE40 is suitable", plain.load)
    return Ruling(OPEN, "a mixture that may hold solvents or pure product: have its components analysed")


def _above(substance: Substance) -> Ruling:
    if substance.groundwater_ug_l >= substance.solubility_ug_l:
        return Ruling(OPEN, "saturated, so like pure product: the class does not reach that far; ask the supplier")
    return _unless_mixture(substance) or Ruling(SUITABLE, "may be used above the intervention value")


def _up_to(substance: Substance) -> Ruling:
    if ruling := _within_intervention(substance) or _unless_mixture(substance):
        return ruling
    if (plain := _polyethylene("PE40", substance)).verdict == SUITABLE:
        return Ruling(SUITABLE, "no intervention value is known, but even plain PE40 is suitable", plain.load)
    return Ruling(OPEN, "no intervention value is known: give it in a chemicals table")


def _epoxy(rule: str, substance: Substance) -> Ruling:
    if ruling := _signal(rule, substance) or _unless_mixture(substance):
        return ruling
    bound, what = substance.solubility_ug_l, "solubility"
    if bound >= MISCIBLE_UG_L and rule == "epoxy-n":
        bound, what = MISCIBLE_EPOXY_N_UG_L, "signal value for miscible substances"
    return _against(substance.groundwater_ug_l, bound, what) or Ruling(OPEN, "no signal value")


def _pvc(substance: Substance) -> Ruling:
    found = substance.calculated["pvc"]
    if found.flags & flags.PVC_SOFTENS:
        when = (
            "with the other solvents of this sample"
            if found.flags & flags.SOLVENTS_TOGETHER
            else "at this concentration"
        )
        return Ruling(
            UNSUITABLE if found.verdict == FAILS else OPEN, f"PVC softens {when}, and then fails", 1e9 * found.softening
        )
    signal = _signal("pvc", substance)
    if signal and signal.verdict == UNSUITABLE:
        return signal
    if substance.family not in _PVC_UP_TO_INTERVENTION:
        return _above(substance)
    return signal if signal and math.isnan(substance.intervention_load) else _up_to(substance)


def _calculation(rule: str, substance: Substance) -> Ruling:
    found = substance.calculated[rule]
    causes = "; ".join(flags.phrases(found.flags & _CAUSES))
    if math.isnan(found.tap_ug_l):
        if found.verdict == BELOW_NORM:
            return Ruling(
                SUITABLE,
                "oil within its target value" if substance.family == "oil" else "a sum whose every member would pass",
            )
        return Ruling(OPEN, causes or "a mixture: have its components analysed", math.inf)
    calculated, norm = f"calculated {found.tap_ug_l:.3g} ug/L at the tap", f"the norm of {found.norm_ug_l:g}"
    if found.verdict == EXCEEDS and found.load <= AT_THE_NORM:
        return Ruling(
            UNSUITABLE, f"{calculated}, and {found.sum_name} is {found.sum_ratio:.3g} times its norm", found.sum_ratio
        )
    if found.verdict == EXCEEDS:
        return Ruling(UNSUITABLE, f"{calculated}, above {norm} ({_ADVICE})", found.load)
    if found.verdict == BELOW_NORM:
        return Ruling(SUITABLE, f"{calculated}, within {norm}", found.load)
    if found.flags & flags.CHANCE:
        causes = f"the chance of exceeding is {found.chance:.0%}, and a new pipe may have {MOST_CHANCE:.0%}"
    unseen = "not detected, but at its detection limit: " if found.flags & flags.NON_DETECT else ""
    return Ruling(OPEN, "; ".join(filter(None, [f"{unseen}{calculated}, against {norm}", causes])), found.load)


def _polyethylene(rule: str, substance: Substance) -> Ruling:
    """The calculation decides. Class and signal value stand in where it cannot, or only leaves a chance."""
    polar = substance.family == "polar"
    bound, what = (
        (substance.intervention_ug_l, "intervention value") if polar else (substance.target_ug_l, "target value")
    )
    by_class, signal = _against(substance.groundwater_ug_l, bound, what), _signal(rule, substance)
    ruling, found = _calculation(rule, substance), substance.calculated[rule]
    cleared = (
        ruling.verdict == SUITABLE if substance.family == "oil" else bool(by_class and by_class.verdict == SUITABLE)
    )
    stand_ins = [other for other in (by_class, signal) if other]
    if found.verdict == NOT_ASSESSED:
        ruling = next((other for other in stand_ins if other.verdict == SUITABLE), ruling)
    elif (
        found.flags & flags.CHANCE
        and not found.flags & _CAUSES
        and cleared
        and all(other.verdict == SUITABLE for other in stand_ins)
    ):
        ruling = stand_ins[0]
    remarks = [other.reason for other in stand_ins if other is not ruling]
    if not by_class and substance.family not in ("oil", "mixture"):
        remarks.insert(0, f"cannot be cleared by class without the {what}")
    return ruling._replace(reason="; ".join([ruling.reason, *remarks]), by_class=SUITABLE if cleared else OPEN)


def _ring(rule: str, substance: Substance) -> Ruling:
    if substance.groundwater_ug_l >= substance.solubility_ug_l:
        return Ruling(UNSUITABLE, "saturated, so like pure product: rubber rings can swell and leak", math.inf)
    return _calculation(rule, substance)._replace(by_class=OPEN)


def _apply(rule: str, substance: Substance) -> Ruling:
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


def rulings(sure: Substance, possible: Substance, *, lower_bound: bool) -> dict[str, Ruling]:
    """What each rule says. Only what is sure makes a pipe unsuitable, and all that is possible must be suitable.

    Parameters
    ----------
    sure, possible
        One substance, at the least and at the most that the lab's result allows.
    lower_bound
        Whether there may be more still.
    """
    if possible.family == "ion":  # only epoxy minds any
        return {rule: ruling for rule in ("epoxy-n", "epoxy-b") if (ruling := _signal(rule, sure))}
    found = {}
    for rule in (rule for rule in RULES if rule != "not-allowed"):
        ruling = _apply(rule, possible)
        if ruling.verdict == UNSUITABLE and _apply(rule, sure).verdict != UNSUITABLE:
            unseen = possible.calculated["pvc"].flags & flags.NON_DETECT
            doubt = (
                "not detected, but at its detection limit" if unseen else "if the soil is lean, or with the non-detects"
            )
            ruling = Ruling(OPEN, f"{doubt}: {ruling.reason}", ruling.load)
        elif ruling.verdict == SUITABLE and lower_bound and rule != "far-above":
            ruling = Ruling(OPEN, "the lab gives a lower bound: have it analysed again, diluted", math.inf)
        found[rule] = ruling
    for rule, bare_rules in _WITHOUT_BARRIER.items():
        bare = min((found[other] for other in bare_rules), key=lambda ruling: ruling.verdict)
        if bare.verdict < found[rule].verdict:
            reason = f"{found[rule].reason}, but no worse than without its barrier: {bare.reason}"
            found[rule] = Ruling(bare.verdict, reason, bare.load, found[rule].verdict)
    return found
