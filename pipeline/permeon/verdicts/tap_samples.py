"""The rules for samples at the tap. They are the same for `assess` and for `screen`.

A sample takes the place of the calculated concentration, and then passes through the same rules for norms and sums.
"""

import numpy as np

from permeon import flags
from permeon.physics import Array
from permeon.verdicts.grades import Action, Verdict, is_above
from permeon.verdicts.judgement import Judgement
from permeon.verdicts.sums import has_several_members, sum_over_norm


def prefer_measurement_to_calculation(judgement: Judgement) -> None:
    """Use the sample from the tap instead of the calculation, unless it was set aside.

    A non-detect whose limit lies above the norm is used only if there is no calculation to go by.
    """
    pairs = judgement.pairs
    is_current = judgement.uses_tap_sample
    if not is_current.any():
        return
    limit_is_above_norm = (
        is_current & pairs.tap_sample_is_non_detect & is_above(pairs.tap_sample_ug_l, judgement.norm_ug_l)
    )
    is_calculated = ~np.isnan(judgement.tap.peak_ug_l)
    is_measured = judgement.is_measured = is_current & ~(limit_is_above_norm & is_calculated)

    # The daily mean was not measured. It is at most the first draw, so that stands for both.
    sample_ug_l = pairs.tap_sample_ug_l[is_measured]
    detected_ug_l = sample_ug_l * ~pairs.tap_sample_is_non_detect[is_measured]
    judgement.tap.replace_by(is_measured, lower_ug_l=detected_ug_l, upper_ug_l=sample_ug_l)
    judgement.flags.clear(is_measured)
    judgement.flags.add(flags.MEASURED, is_measured)
    judgement.flags.add(flags.NON_DETECT, is_measured & pairs.tap_sample_is_non_detect)
    judgement.flags.add(flags.TAP_DETECTION_LIMIT_TOO_HIGH, limit_is_above_norm)


def replace_pipe_after_measured_exceedance(judgement: Judgement) -> None:
    """Ask to replace or protect the pipe if the tap was found above a norm, since no further sample is needed."""
    if not judgement.is_measured.any():
        return
    exceeds = judgement.verdict == Verdict.EXCEEDS
    is_total_at_the_tap = judgement.is_measured & judgement.substances.is_unidentified[judgement.pairs.substance]
    is_measured_exceedance = _exceeds_at_the_tap(judgement, judgement.is_measured) | is_total_at_the_tap
    judgement.require_action(exceeds & is_measured_exceedance, Action.REPLACE_OR_PROTECT)


def leave_clean_tap_sample_unassessed(judgement: Judgement) -> None:
    """Do not call a pipe below the norm on a clean tap sample alone, though that sample asks for no action.

    A screening does this for the pipe as a whole, in `ground_evidence.require_more_than_a_clean_tap`.
    """
    if not judgement.assessment.is_screening:
        is_clean_tap = judgement.pairs.is_tap_result & (judgement.verdict == Verdict.BELOW_NORM)
        judgement.worsen(is_clean_tap, Verdict.NOT_ASSESSED, flags.CLEAN_TAP_ALONE)
        judgement.dismiss(is_clean_tap)


def _exceeds_at_the_tap(judgement: Judgement, is_sampled: Array) -> Array:
    """Return which tap samples exceed a norm or a legal sum, counting detected values only."""
    pairs = judgement.pairs
    detected_ug_l = np.where(is_sampled & ~pairs.tap_sample_is_non_detect, pairs.tap_sample_ug_l, 0)
    exceeds = is_above(detected_ug_l, judgement.norm_ug_l)
    has_concentration = is_sampled | ~np.isnan(judgement.tap.peak_ug_l)
    for legal_sum in judgement.substances.legal_sums:
        rows, sums = judgement.members_of(legal_sum, has_concentration)
        sum_exceeds = is_above(sum_over_norm(legal_sum, sums, detected_ug_l[rows]), 1) & has_several_members(sums, rows)
        exceeds[rows[sum_exceeds & (detected_ug_l[rows] > legal_sum.counts_above_ug_l)]] = True
    return exceeds
