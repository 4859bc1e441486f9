"""The order of the rows in a result, and so which result decides for a pipe.

Rows with the same verdict and action are ordered by their severity, which is the log of their ratio to the norm. Taps
that must be sampled are first ordered by their chance of exceeding, if the set has it. Both are rounded, so that rows
which differ only by the noise of floating-point numbers keep the order of the input.
"""

from enum import IntEnum

import numpy as np

from permeon.physics import Array
from permeon.verdicts.grades import Action, Verdict
from permeon.verdicts.judgement import Judgement
from permeon.verdicts.outcomes import Outcomes

# The severity of any result lies between -30 and 30. These come after all results with the same verdict and action.
SEVERITY_WITHOUT_CLEARANCE = -100.0
SEVERITY_WITHOUT_DATA = -200.0


class Evidence(IntEnum):
    """What a result in a screening can show about its pipe, best first."""

    CAN_DECIDE = 0
    NOT_INFORMATIVE = 1  # a metal, or an unknown name that was not detected
    CLEAN_TAP_ALONE = 2  # a clean tap sample, for a chemical that was not analysed in the ground
    NO_DATA = 3


def severity_in_assessment(judgement: Judgement) -> Array:
    """Rate each result by its ratio to the norm, and oil by its ratio to the intervention value."""
    return _rounded_log(np.fmax(judgement.norm_ratio, judgement.oil_intervention_ratio))


def severity_in_screening(judgement: Judgement) -> Array:
    """Rate each result, so that the one that says most about a pipe stands for it.

    Softening counts as a ratio to the norm, and so does oil that is not cleared. Where nothing permeates, the highest
    concentration that was detected comes first. A clean tap sample alone decides nothing, and is not rated.
    """
    ratio = np.fmax(judgement.norm_ratio, judgement.tap.softening_upper_ratio)
    detected_ug_l = judgement.ground.groundwater_ug_l * ~judgement.pairs.is_non_detect
    ratio = np.fmax(ratio, 1e-20 * detected_ug_l)
    is_cleared = judgement.verdict == Verdict.BELOW_NORM
    ratio = np.where(is_cleared, ratio, np.fmax(ratio, judgement.oil_intervention_ratio))
    return _rounded_log(np.where(is_cleared & judgement.pairs.is_tap_result, 0, ratio))


def classify_evidence(judgement: Judgement) -> Array:
    """Return the `Evidence` of each result in a screening."""
    needs_no_action = judgement.action == Action.NONE
    return np.select(
        [
            needs_no_action & judgement.pairs.is_tap_result,
            needs_no_action & (judgement.verdict == Verdict.NOT_ASSESSED),
        ],
        [Evidence.CLEAN_TAP_ALONE, Evidence.NOT_INFORMATIVE],
        Evidence.CAN_DECIDE,
    )


def worst_first(outcomes: Outcomes) -> Array:
    """Return the order of an assessment: by verdict, by action, by the chance at the tap, and by `severity`."""
    return np.lexsort((-outcomes["severity"], -_chance_to_order_by(outcomes), outcomes["action"], outcomes["verdict"]))


def most_urgent_first(outcomes: Outcomes, tie_break: Array | None = None) -> Array:
    """Return the order of a screening: by `evidence`, action, verdict, chance, `severity` and `tie_break`."""
    keys = [
        -outcomes["severity"],
        -_chance_to_order_by(outcomes),
        outcomes["verdict"],
        outcomes["action"],
        outcomes["evidence"],
    ]
    return np.lexsort(keys if tie_break is None else [tie_break, *keys])


def _chance_to_order_by(outcomes: Outcomes) -> Array:
    """Return the chance at the tap for the rows that ask for a sample. It is 1 where it is unknown or has no say."""
    has_say = outcomes["action"] == Action.SAMPLE_THE_TAP
    return np.where(has_say, np.nan_to_num(outcomes["chance_at_tap"], nan=1), 1).round(9)


def _rounded_log(ratio: Array) -> Array:
    """Take the log of a ratio, within -30 and 30. NaN counts as the lowest."""
    return np.log10(np.clip(np.nan_to_num(ratio), 1e-30, 1e30)).round(9)
