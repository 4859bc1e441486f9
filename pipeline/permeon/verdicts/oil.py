"""The rule for mineral oil, which is screened against the values of the law instead of calculated."""

import numpy as np

from permeon import flags
from permeon.calculation.oil import calculate_oil_ratios
from permeon.verdicts.grades import Action, Verdict, is_above
from permeon.verdicts.judgement import Judgement


def judge_oil_by_class(judgement: Judgement) -> None:
    """Judge all the oil of a sample against the values of the law.

    It is below the norm up to the target value, up to the intervention value for a barrier pipe, and always for metal.
    Above that it is inconclusive. If what was detected is above the intervention value, the tap must be sampled.
    In a screening, a sample from the tap decides instead.
    """
    is_oil = judgement.substances.is_oil[judgement.pairs.substance] & judgement.pairs.is_ground_result
    judgement.clear(is_oil & judgement.is_measured)  # `reject_oil_at_the_tap` undoes this if it was found there.
    rows = np.flatnonzero(is_oil & ~judgement.is_measured)
    if not len(rows):
        return
    pairs = judgement.pairs.take(rows)
    ratios = calculate_oil_ratios(
        judgement.model, pairs, judgement.substances.oil_class[pairs.substance], judgement.substances.names
    )
    judgement.oil_intervention_ratio[rows] = ratios.to_intervention

    tolerance = judgement.assessment.oil_tolerance[pairs.pipe]
    is_tight = np.isinf(tolerance)
    is_within_tolerance = ~np.isnan(ratios.to_target) & ~is_above(ratios.to_target, tolerance)
    is_cleared = is_tight | (is_within_tolerance & ~pairs.is_lower_bound)
    judgement.clear(rows[is_cleared], flags.OIL_BY_CLASS)
    judgement.flags.add(flags.NOTHING_PERMEATES, rows[is_tight])
    judgement.worsen(rows[~is_cleared], Verdict.INCONCLUSIVE, flags.OIL_ABOVE_TARGET)

    above_intervention = rows[~is_cleared & (ratios.detected_to_intervention > 1)]
    judgement.require_action(above_intervention, Action.SAMPLE_THE_TAP, flags.OIL_ABOVE_INTERVENTION)


def reject_oil_at_the_tap(judgement: Judgement) -> None:
    """Reject a pipe at whose tap oil was detected. Oil has no norm, but it tells of much that has one."""
    is_oil = judgement.substances.is_oil[judgement.pairs.substance]
    is_found = judgement.is_measured & is_oil & (judgement.tap.peak_lower_ug_l > 0)
    judgement.worsen(is_found, Verdict.EXCEEDS)
    judgement.require_action(is_found, Action.REPLACE_OR_PROTECT, flags.OIL_AT_THE_TAP)
