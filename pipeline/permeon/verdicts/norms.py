"""The rules that hold each chemical against its own norm.

A result exceeds only on what is certain. It is inconclusive if it exceeds in any way that cannot be ruled out.
"""

import numpy as np

from permeon import flags
from permeon.verdicts.grades import Verdict, is_above
from permeon.verdicts.judgement import Judgement

_WHOLE_PIPE = 1 - 1e-6  # The shares of a pipe's stretches add up to 1 only within rounding.


def clear_below_the_norm(judgement: Judgement) -> None:
    """Clear a result whose concentration at the tap is at or below its norm."""
    norm_ratio = judgement.norm_ratio
    judgement.clear(~np.isnan(norm_ratio) & ~is_above(norm_ratio, 1))


def reject_above_the_norm(judgement: Judgement) -> None:
    """Reject a result that exceeds even without its non-detects, and with every barrier tight."""
    judgement.worsen(is_above(judgement.governing_lower_ug_l, judgement.norm_ug_l), Verdict.EXCEEDS)


def doubt_uncertain_exceedance(judgement: Judgement) -> None:
    """Doubt a result that exceeds with its non-detects at their limit, or if a barrier fails above its rating."""
    may_exceed = is_above(judgement.governing_ug_l, judgement.norm_ug_l)
    judgement.worsen(may_exceed, Verdict.INCONCLUSIVE)
    # Along a pipe, the non-detects that tip the result need not be the pair's own lab result.
    without_non_detects_ug_l = judgement.tap.without_non_detects_ug_l
    passes_without = ~np.isnan(without_non_detects_ug_l) & ~is_above(without_non_detects_ug_l, judgement.norm_ug_l)
    judgement.flags.add(flags.NON_DETECT, may_exceed & passes_without)
    judgement.flags.add(flags.DETECTION_LIMIT_TOO_HIGH, may_exceed & passes_without)


def doubt_lower_bound(judgement: Judgement) -> None:
    """Doubt a result such as `>5` that does not exceed, since there may be any amount more."""
    pairs = judgement.pairs
    is_settled_by_tap = (
        judgement.is_measured & pairs.is_ground_result & ~judgement.assessment.can_be_damaged[pairs.pipe]
    )
    is_lower_bound = pairs.is_lower_bound & ~is_settled_by_tap
    judgement.flags.add(flags.LOWER_BOUND, is_lower_bound)
    judgement.worsen(is_lower_bound & ~np.isnan(judgement.norm_ratio), Verdict.INCONCLUSIVE)


def doubt_what_may_be_no_sample(judgement: Judgement) -> None:
    """Doubt a result that would clear its pipe, if the lab report hints that it is a blank, a leachate or the like."""
    would_clear = judgement.pairs.is_in_doubt & (judgement.verdict == Verdict.BELOW_NORM)
    judgement.worsen(would_clear, Verdict.INCONCLUSIVE, flags.MAY_BE_NO_SAMPLE)


def doubt_worst_litre(judgement: Judgement) -> None:
    """Doubt a result that exceeds only in the litre that stood in the worst part of the pipe."""
    litre_exceeds = is_above(judgement.governing_litre_ug_l, judgement.norm_ug_l)
    pipe_exceeds = is_above(judgement.governing_ug_l, judgement.norm_ug_l)
    judgement.worsen(litre_exceeds & ~pipe_exceeds, Verdict.INCONCLUSIVE, flags.WORST_LITRE_MAY_EXCEED)


def doubt_chance_of_exceeding(judgement: Judgement) -> None:
    """Doubt a result that exceeds only at its 90th percentile. That is calculated for a new pipe alone."""
    p90_exceeds = is_above(judgement.tap.p90_ug_l, judgement.norm_ug_l)
    exceeds_anyway = is_above(judgement.governing_litre_ug_l, judgement.norm_ug_l)
    judgement.worsen(p90_exceeds & ~exceeds_anyway, Verdict.INCONCLUSIVE, flags.CHANCE_OF_EXCEEDING)


def doubt_lean_soil(judgement: Judgement) -> None:
    """Doubt a result in soil of unknown organic matter that exceeds only if that soil is lean."""
    lean_soil_exceeds = is_above(judgement.tap.lean_soil_ug_l, judgement.norm_ug_l)
    exceeds_anyway = is_above(np.fmax(judgement.governing_litre_ug_l, judgement.tap.p90_ug_l), judgement.norm_ug_l)
    judgement.worsen(lean_soil_exceeds & ~exceeds_anyway, Verdict.INCONCLUSIVE, flags.LEAN_SOIL_MAY_EXCEED)


def doubt_diluted_sample(judgement: Judgement) -> None:
    """Doubt what was found in a mixed sample, if it would exceed were it all from one of the parts."""
    if judgement.assessment.has_criteria:
        pairs = judgement.pairs
        part_count = judgement.assessment.results.frame["part_count"].to_numpy()[pairs.result]
        may_exceed = is_above(part_count * judgement.governing_upper_ug_l, judgement.norm_ug_l)
        is_diluted = (part_count > 1) & ~pairs.is_non_detect & ~judgement.is_measured
        judgement.worsen(
            is_diluted & may_exceed & ~is_above(judgement.norm_ratio, 1), Verdict.INCONCLUSIVE, flags.PART_MAY_EXCEED
        )


def flag_non_detects(judgement: Judgement) -> None:
    """Say that a non-detect was taken at its limit, and ask for a lower limit where that leaves a doubt."""
    pairs = judgement.pairs
    judgement.flags.add(flags.NON_DETECT, pairs.is_non_detect & pairs.is_ground_result & ~judgement.is_measured)
    is_in_doubt = judgement.verdict == Verdict.INCONCLUSIVE
    judgement.flags.add(flags.DETECTION_LIMIT_TOO_HIGH, pairs.is_non_detect & is_in_doubt)


def flag_stretches_taken_as_clean(judgement: Judgement) -> None:
    """Say in a screening that the calculation takes a part of the pipe as clean, because no result reaches it."""
    pairs = judgement.pairs
    is_partly_reached = pairs.is_ground_result & (pairs.reached_share < _WHOLE_PIPE)
    judgement.flags.add(flags.PARTLY_TAKEN_AS_CLEAN, is_partly_reached & ~judgement.is_measured)
