"""The rules of use of PCD 5:2016: up to what contamination each kind of pipe and joint may be laid.

`RULES_OF_USE` has a function for each rule that the table of pipe options can name. `judge_substance` applies them all
to one lab result.

References
----------
PCD 5:2016, chapter 5 and appendix II.
"""

import math
from collections.abc import Callable
from functools import partial

from permeon import flags
from permeon.calculation.chance import CHANCE_ABOVE_P90
from permeon.row_flags import join_flags
from permeon.verdicts.grades import Verdict, is_above
from permeon.verdicts.material_evidence import MaterialRuling, Substance, Suitability

SUITABLE = Suitability.SUITABLE
NEEDS_CALCULATION = Suitability.NEEDS_CALCULATION
UNSUITABLE = Suitability.UNSUITABLE

# Appendix II counts a chemical as miscible from this solubility on, and gives epoxy without a barrier a value for it.
MISCIBLE_SOLUBILITY_UG_L = 3e8
MISCIBLE_IN_BARE_EPOXY_UG_L = 1e8
# These families may attack PVC. The empty text stands for a chemical whose family is not known.
_FAMILIES_THAT_ATTACK_PVC = (
    *("monoaromatic", "chlorinated-aliphatic", "chlorinated-aromatic", "chlorinated-polar", "pcb", ""),
)
# For each rule of a pipe with a barrier, the rules of the same pipe without it.
_WITHOUT_BARRIER = {"up-to": ("PE40", "PE80"), "above": ("PE40", "PE80"), "epoxy-b": ("epoxy-n",)}
# For each rule of plain PE, the rules of PVC with the same joint.
_AS_PVC = {"PE40": ("pvc",), "PE80": ("pvc",), "PE40+ring": ("pvc", "ring"), "PE80+ring": ("pvc", "ring")}
# The flags that say why a calculation could not settle the matter.
_CAUSES_OF_DOUBT = (
    flags.NO_NORM,
    flags.NOT_IN_SOURCE,
    flags.NO_PREDICTOR,
    flags.PFAS,
    flags.OUTSIDE_SOLVER_RANGE,
    flags.OIL_ABOVE_TARGET,
    flags.LOWER_BOUND,
    flags.MAY_BE_NO_SAMPLE,
    flags.WORST_LITRE_MAY_EXCEED,
    flags.RINGS_MAY_SWELL,
    flags.PART_MAY_EXCEED,
    flags.LEAN_SOIL_MAY_EXCEED,
    flags.SUM_MAY_EXCEED,
    flags.TOTAL_AS_WORST_MEMBER,
)


def _far_above_intervention_value(_: Substance) -> MaterialRuling:
    """Allow a tight material in any contamination."""
    return MaterialRuling(SUITABLE, "may be used far above the intervention value")


def _above_intervention_value(substance: Substance) -> MaterialRuling:
    """Allow a material in any dissolved substance, but not in pure product."""
    if substance.is_saturated:
        reason = "saturated, so like pure product: the class does not reach that far; ask the supplier"
        return MaterialRuling(NEEDS_CALCULATION, reason)
    if substance.is_mixture:
        return _mixture(substance)
    return MaterialRuling(SUITABLE, "may be used above the intervention value")


def _up_to_intervention_value(substance: Substance) -> MaterialRuling:
    """Allow a material up to the intervention value. Without one, allow it where even plain PE40 is suitable."""
    if ruling := _against_intervention_value(substance):
        return ruling
    if substance.is_mixture:
        return _mixture(substance)
    in_plain_pipe = _polyethylene("PE40", substance)
    if in_plain_pipe.suitability == SUITABLE:
        return MaterialRuling(
            SUITABLE, "no intervention value is known, but even plain PE40 is suitable", in_plain_pipe.ratio
        )
    return MaterialRuling(NEEDS_CALCULATION, "no intervention value is known: give it in a chemicals table")


def _epoxy(rule: str, substance: Substance) -> MaterialRuling:
    """Allow epoxy up to its signal value, or up to the solubility where it has none."""
    if ruling := _against_signal_value(rule, substance):
        return ruling
    if substance.is_mixture:
        return _mixture(substance)
    if rule == "epoxy-n" and substance.solubility_ug_l >= MISCIBLE_SOLUBILITY_UG_L:
        ruling = _against(
            substance.groundwater_ug_l, MISCIBLE_IN_BARE_EPOXY_UG_L, "signal value for miscible substances"
        )
    else:
        ruling = _against(substance.groundwater_ug_l, substance.solubility_ug_l, "solubility")
    return ruling or MaterialRuling(NEEDS_CALCULATION, "no signal value")


def _pvc(substance: Substance) -> MaterialRuling:
    """Allow PVC by its class, unless it softens or comes near that."""
    calculated = substance.calculated["pvc"]
    if flags.PVC_SOFTENS in calculated.flags:
        when = "at this concentration"
        if flags.SOLVENTS_TOGETHER in calculated.flags:
            when = "with the other solvents of this sample"
        suitability = UNSUITABLE if calculated.verdict == Verdict.PIPE_FAILS else NEEDS_CALCULATION
        # The factor puts softening before any other reason with the same verdict.
        return MaterialRuling(suitability, f"PVC softens {when}, and then fails", 1e9 * calculated.softening_ratio)
    ruling = _pvc_by_class(substance)
    if flags.PVC_NEAR_SOFTENING in calculated.flags and ruling.suitability == SUITABLE:
        return MaterialRuling(NEEDS_CALCULATION, flags.PVC_NEAR_SOFTENING.text, calculated.softening_ratio)
    return ruling


def _pvc_by_class(substance: Substance) -> MaterialRuling:
    """Allow PVC within its signal values, and up to the intervention value in what attacks it."""
    by_signal_value = _against_signal_value("pvc", substance)
    if by_signal_value and by_signal_value.suitability == UNSUITABLE:
        return by_signal_value
    if substance.family not in _FAMILIES_THAT_ATTACK_PVC:
        return _above_intervention_value(substance)
    if by_signal_value and math.isnan(substance.intervention_ratio):
        return by_signal_value
    return _up_to_intervention_value(substance)


def _with_rings(rule: str, substance: Substance) -> MaterialRuling:
    """Let the calculation decide on a pipe with rubber rings, unless pure product may make those swell."""
    if substance.is_saturated:
        return MaterialRuling(UNSUITABLE, "saturated, so like pure product: rubber rings can swell and leak", math.inf)
    return _by_calculation(rule, substance)._replace(by_class=NEEDS_CALCULATION)


def _polyethylene(rule: str, substance: Substance) -> MaterialRuling:
    """Let the calculation decide. The class and the signal value stand in where it cannot, or leaves only a chance."""
    calculated = substance.calculated[rule]
    ruling = _by_calculation(rule, substance)
    if substance.family == "polar":
        class_bound_ug_l, class_bound = substance.intervention_ug_l, "intervention value"
    else:
        class_bound_ug_l, class_bound = substance.target_ug_l, "target value"
    by_class = _against(substance.groundwater_ug_l, class_bound_ug_l, class_bound)
    deciding_class = ruling if substance.family == "oil" else by_class  # Oil is only ever judged by its class.
    is_cleared_by_class = deciding_class is not None and deciding_class.suitability == SUITABLE

    stand_ins = [other for other in (by_class, _against_signal_value(rule, substance)) if other]
    suitable_stand_ins = [other for other in stand_ins if other.suitability == SUITABLE]
    leaves_only_a_chance = flags.CHANCE_OF_EXCEEDING in calculated.flags and not _causes_of_doubt(substance, rule)
    if calculated.verdict == Verdict.NOT_ASSESSED and suitable_stand_ins:
        ruling = suitable_stand_ins[0]
    elif leaves_only_a_chance and is_cleared_by_class and suitable_stand_ins == stand_ins:
        ruling = stand_ins[0]

    reasons = [ruling.reason]
    if by_class is None and not substance.is_mixture:
        reasons.append(f"cannot be cleared by class without the {class_bound}")
    reasons += [other.reason for other in stand_ins if other is not ruling]
    return ruling._replace(reason="; ".join(reasons), by_class=SUITABLE if is_cleared_by_class else NEEDS_CALCULATION)


TIGHT = "far-above"  # What has this rule for both its pipe and its joint needs no evidence.
RULES_OF_USE: dict[str, Callable[[Substance], MaterialRuling]] = {
    TIGHT: _far_above_intervention_value,
    "above": _above_intervention_value,
    "up-to": _up_to_intervention_value,
    "epoxy-n": partial(_epoxy, "epoxy-n"),
    "epoxy-b": partial(_epoxy, "epoxy-b"),
    "pvc": _pvc,
    "ring": partial(_with_rings, "ring"),
    "PE40": partial(_polyethylene, "PE40"),
    "PE80": partial(_polyethylene, "PE80"),
    "PE40+ring": partial(_with_rings, "PE40+ring"),
    "PE80+ring": partial(_with_rings, "PE80+ring"),
}
NOT_ALLOWED = "not-allowed"  # The table names this for a joint that PCD 5 forbids with a pipe, in any ground.


def judge_substance(lower: Substance, upper: Substance, *, is_lower_bound: bool) -> dict[str, MaterialRuling]:
    """Apply every rule of use to one lab result.

    Only what is certainly there makes a material unsuitable, and it is suitable only for all that may be there.

    Parameters
    ----------
    lower, upper
        The substance, at the least and at the most that the lab result allows.
    is_lower_bound
        Whether there may be more still.

    Returns
    -------
    dict
        The ruling of each rule that has something to say about this substance.
    """
    if upper.family == "ion":  # Ions do not permeate, but some attack epoxy.
        return {rule: ruling for rule in ("epoxy-n", "epoxy-b") if (ruling := _against_signal_value(rule, lower))}
    rulings = {}
    for rule, apply_rule in RULES_OF_USE.items():
        ruling = apply_rule(upper)
        if ruling.suitability == UNSUITABLE and apply_rule(lower).suitability != UNSUITABLE:
            ruling = _doubt_what_is_not_certain(ruling, upper)
        elif ruling.suitability == SUITABLE and is_lower_bound and rule != TIGHT:
            ruling = MaterialRuling(
                NEEDS_CALCULATION, "the lab gives a lower bound: have it analysed again, diluted", math.inf
            )
        rulings[rule] = ruling
    for rule, pvc_rules in _AS_PVC.items():
        rulings[rule] = _no_better_than_pvc(rulings[rule], [rulings[pvc_rule] for pvc_rule in pvc_rules])
    for rule, bare_rules in _WITHOUT_BARRIER.items():
        rulings[rule] = _no_worse_than_without_barrier(rulings[rule], [rulings[bare] for bare in bare_rules])
    return rulings


def _doubt_what_is_not_certain(ruling: MaterialRuling, substance: Substance) -> MaterialRuling:
    """Turn a rejection that rests on a detection limit or on lean soil into a doubt."""
    doubt = "if the soil is lean, or with the non-detects"
    if flags.NON_DETECT in substance.calculated["pvc"].flags:
        doubt = "not detected, but at its detection limit"
    return MaterialRuling(NEEDS_CALCULATION, f"{doubt}: {ruling.reason}", ruling.ratio)


def _no_better_than_pvc(polyethylene: MaterialRuling, of_pvc: list[MaterialRuling]) -> MaterialRuling:
    """Give PE the verdict of PVC if that is worse, since PCD 5 ranks PE last."""
    pvc = max(of_pvc, key=lambda ruling: ruling.suitability)
    if pvc.suitability <= polyethylene.suitability:
        return polyethylene
    reason = f"{polyethylene.reason}, but no better than PVC: {pvc.reason}"
    return MaterialRuling(pvc.suitability, reason, by_class=NEEDS_CALCULATION)


def _no_worse_than_without_barrier(with_barrier: MaterialRuling, bare_pipes: list[MaterialRuling]) -> MaterialRuling:
    """Give a pipe with a barrier the verdict of the best pipe without one, if that is better."""
    bare = min(bare_pipes, key=lambda ruling: ruling.suitability)
    if bare.suitability >= with_barrier.suitability:
        return with_barrier
    reason = f"{with_barrier.reason}, but no worse than without its barrier: {bare.reason}"
    return MaterialRuling(bare.suitability, reason, bare.ratio, by_class=with_barrier.suitability)


def _mixture(substance: Substance) -> MaterialRuling:
    """Judge a mixture. The classes are for dissolved substances, and a mixture has no solubility to go by."""
    by_intervention_value = _against_intervention_value(substance)
    if by_intervention_value and by_intervention_value.suitability == SUITABLE:
        return by_intervention_value
    in_plain_pipe = _by_calculation("PE40", substance)
    if in_plain_pipe.suitability == SUITABLE:
        return MaterialRuling(SUITABLE, "a mixture, but even plain PE40 is suitable", in_plain_pipe.ratio)
    return MaterialRuling(
        NEEDS_CALCULATION, "a mixture that may hold solvents or pure product: have its components analysed"
    )


def _by_calculation(rule: str, substance: Substance) -> MaterialRuling:
    """Turn the verdict on a candidate pipe into a ruling."""
    calculated = substance.calculated[rule]
    causes = _causes_of_doubt(substance, rule)
    if math.isnan(calculated.governing_ug_l):
        if calculated.verdict != Verdict.BELOW_NORM:
            return MaterialRuling(NEEDS_CALCULATION, causes or "a mixture: have its components analysed", math.inf)
        if substance.family == "oil":
            return MaterialRuling(SUITABLE, "oil within its target value")
        return MaterialRuling(SUITABLE, "a sum whose every member would pass")

    result = f"calculated {calculated.governing_ug_l:.3g} ug/L at the tap"
    norm = f"the norm of {calculated.norm_ug_l:g}"
    if calculated.verdict == Verdict.BELOW_NORM:
        return MaterialRuling(SUITABLE, f"{result}, within {norm}", calculated.norm_ratio)
    if calculated.verdict == Verdict.EXCEEDS and is_above(calculated.norm_ratio, 1):
        advice = "sample after 8 h of stagnation before replacing a pipe"
        return MaterialRuling(UNSUITABLE, f"{result}, above {norm} ({advice})", calculated.norm_ratio)
    if calculated.verdict == Verdict.EXCEEDS:
        in_sum = f"{calculated.sum_name} is {calculated.sum_ratio:.3g} times its norm"
        return MaterialRuling(UNSUITABLE, f"{result}, and {in_sum}", calculated.sum_ratio)

    if flags.CHANCE_OF_EXCEEDING in calculated.flags:
        causes = f"the chance of exceeding is {calculated.chance:.0%}, and a new pipe may have {CHANCE_ABOVE_P90:.0%}"
    if flags.NON_DETECT in calculated.flags:
        result = f"not detected, but at its detection limit: {result}"
    reason = "; ".join(filter(None, [f"{result}, against {norm}", causes]))
    return MaterialRuling(NEEDS_CALCULATION, reason, calculated.norm_ratio)


def _causes_of_doubt(substance: Substance, rule: str) -> str:
    """List the flags that say why the calculation for a rule could not settle the matter."""
    return join_flags(flag for flag in substance.calculated[rule].flags if flag in _CAUSES_OF_DOUBT)


def _against_intervention_value(substance: Substance) -> MaterialRuling | None:
    """Hold a substance against its intervention value. None if it has none."""
    ratio = substance.intervention_ratio
    if math.isnan(ratio):
        return None
    is_in_water = math.isnan(substance.soil_mg_kg)
    bound = f"of {substance.intervention_ug_l:g} ug/L" if is_in_water else "for soil or for its pore water"
    if not is_above(ratio, 1):
        return MaterialRuling(SUITABLE, f"within the intervention value {bound}", ratio)
    if is_in_water and ratio * substance.intervention_ug_l > 1.001 * substance.groundwater_ug_l:
        bound += ", with the others of its sum"
    return MaterialRuling(UNSUITABLE, f"above the intervention value {bound}", ratio)


def _against_signal_value(rule: str, substance: Substance) -> MaterialRuling | None:
    """Hold a substance against its signal value under a rule, in soil if it can. None if it has none."""
    signal_value = substance.signal_values.get(rule)
    if signal_value is None:
        return None
    in_soil = _against(substance.soil_mg_kg, signal_value.soil_mg_kg, "signal value", "mg/kg")
    return in_soil or _against(substance.groundwater_ug_l, signal_value.groundwater_ug_l, "signal value")


def _against(value: float, bound: float, bound_name: str, unit: str = "ug/L") -> MaterialRuling | None:
    """Hold a value against a bound. None if either is not known."""
    if math.isnan(value) or math.isnan(bound):
        return None
    number = f"{bound:.4g}" if bound < 1e4 else f"{bound:.0f}"
    if value > bound:
        return MaterialRuling(UNSUITABLE, f"above the {bound_name} of {number} {unit}", value / bound)
    return MaterialRuling(SUITABLE, f"within the {bound_name} of {number} {unit}", value / bound)
