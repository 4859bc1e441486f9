"""The rules of a screening on what a clean sample from the tap proves, and on an exceedance that stands.

They read `SamplePipePairs.tap_history`. A sample that is set aside leaves the decision to the calculation.
"""

import numpy as np

from permeon import flags
from permeon.calculation.assessment import Assessment
from permeon.calculation.pairs import SamplePipePairs
from permeon.calculation.time_lag import longest_time_lag_days
from permeon.flags import Flag
from permeon.lab_reports.sample_dates import day_number
from permeon.physics import Array
from permeon.verdicts.grades import Action, Verdict, is_above
from permeon.verdicts.judgement import Judgement


def set_aside_doubtful_sample(judgement: Judgement) -> None:
    """Set a sample aside that may be a blank or is a bare 0, or if its date or that of the ground is faulty."""
    if history := judgement.pairs.tap_history:
        _set_aside(judgement, history.is_in_doubt | np.isinf(history.raising_day), flags.DOUBTFUL_TAP_SAMPLE)


def set_aside_flushed_sample(judgement: Judgement) -> None:
    """Set a sample aside that was not taken after stagnation, since running water takes up next to nothing."""
    if history := judgement.pairs.tap_history:
        _set_aside(judgement, history.is_flushed, flags.FLUSHED_TAP_SAMPLE)


def set_aside_old_sample(judgement: Judgement) -> None:
    """Set a sample aside that is not recent."""
    if history := judgement.pairs.tap_history:
        _set_aside(judgement, history.day < judgement.assessment.criteria.oldest_day, flags.EXPIRED_TAP_SAMPLE)


def set_aside_sample_from_before_the_ground(judgement: Judgement) -> None:
    """Set a sample aside that is older than the newest result which raises the action. The plume may be newer."""
    if history := judgement.pairs.tap_history:
        is_older = history.raising_day - history.day > judgement.assessment.criteria.rules.max_tap_lead_days
        _set_aside(judgement, is_older & np.isfinite(history.raising_day), flags.OLD_TAP_SAMPLE)


def set_aside_sample_before_breakthrough(judgement: Judgement) -> None:
    """Set a sample aside that was taken before the chemical had time to cross the wall, and note when it has."""
    if history := judgement.pairs.tap_history:
        rows = np.flatnonzero(judgement.pairs.has_tap_sample & ~judgement.pairs.is_tap_result)
        judgement.next_tap_day[rows] = breakthrough_day(
            judgement.assessment, judgement.pairs.take(rows), history.arrival_day[rows], history.replaced_day[rows]
        )
        _set_aside(judgement, history.day < judgement.next_tap_day, flags.EARLY_TAP_SAMPLE)


def set_aside_undated_sample(judgement: Judgement) -> None:
    """Set an undated sample aside if the contamination has a date, since it cannot be shown to come after that."""
    if history := judgement.pairs.tap_history:
        is_dated = np.isfinite(history.raising_day) | np.isfinite(judgement.next_tap_day)
        _set_aside(judgement, np.isnan(history.day) & is_dated, flags.TAP_SAMPLE_LACKS_DATE)


def set_aside_sample_for_undated_exceedance(judgement: Judgement) -> None:
    """Set a sample aside that is not from the last year, if an undated result raises the action. That may be new."""
    if history := judgement.pairs.tap_history:
        criteria = judgement.assessment.criteria
        is_older = day_number(criteria.as_of) - history.day > criteria.rules.max_lead_days
        _set_aside(judgement, is_older & history.is_raised_without_date, flags.UNDATED_EXCEEDANCE)


def doubt_detection_in_running_water(judgement: Judgement) -> None:
    """Ask for a sample after stagnation if more than a trace was found without, since standing water holds more."""
    if history := judgement.pairs.tap_history:
        pairs = judgement.pairs
        trace_ug_l = judgement.norm_ug_l * judgement.assessment.criteria.rules.trace_pct / 100
        is_found = history.is_flushed & ~pairs.tap_sample_is_non_detect & is_above(pairs.tap_sample_ug_l, trace_ug_l)
        judgement.worsen(is_found, Verdict.INCONCLUSIVE)
        judgement.require_action(is_found & ~history.is_unanswered, Action.SAMPLE_THE_TAP, flags.FOUND_IN_RUNNING_WATER)


def let_exceedance_stand(judgement: Judgement) -> None:
    """Ask to replace or protect a pipe whose tap has exceeded, as long as no clean sample has followed."""
    if history := judgement.pairs.tap_history:
        judgement.worsen(history.is_unanswered, Verdict.EXCEEDS)
        judgement.require_action(history.is_unanswered, Action.REPLACE_OR_PROTECT)


def ask_for_second_clean_sample(judgement: Judgement) -> None:
    """Ask for another sample if only one clean one has followed an exceedance at the tap."""
    if history := judgement.pairs.tap_history:
        is_answered_once = ~np.isnan(history.repeat_day)
        judgement.worsen(is_answered_once, Verdict.INCONCLUSIVE)
        judgement.require_action(is_answered_once, Action.SAMPLE_THE_TAP, flags.TAP_EXCEEDED_EARLIER)
        judgement.next_tap_day = np.fmax(judgement.next_tap_day, history.repeat_day)


def flag_what_a_clean_sample_assumes(judgement: Judgement) -> None:
    """Say that a sample which clears has no stated stagnation or no date."""
    if history := judgement.pairs.tap_history:
        clears = judgement.is_measured & ~judgement.pairs.is_tap_result & (judgement.action == Action.NONE)
        judgement.flags.add(flags.STAGNATION_ASSUMED, clears & history.is_stagnation_assumed)
        judgement.flags.add(flags.UNDATED_TAP_SAMPLE, clears & np.isnan(history.day + history.raising_day))


def date_the_next_sample(judgement: Judgement) -> None:
    """Keep the day from which a sample counts only where it tells something: after an early one, or in the future."""
    if history := judgement.pairs.tap_history:
        criteria = judgement.assessment.criteria
        was_early = judgement.flags.has(flags.EARLY_TAP_SAMPLE) | judgement.flags.has(flags.TAP_EXCEEDED_EARLIER)
        is_telling = (was_early | (judgement.next_tap_day > day_number(criteria.as_of))) & (
            judgement.action != Action.NONE
        )
        day = np.fmax(judgement.next_tap_day, history.raising_day - criteria.rules.max_tap_lead_days)
        judgement.next_tap_day = np.where(is_telling, day, np.nan)


def breakthrough_day(assessment: Assessment, pairs: SamplePipePairs, detected_day: Array, replaced_day: Array) -> Array:
    """Calculate from which day the chemical of each pair has had time to cross the wall.

    Parameters
    ----------
    assessment, pairs
        The model with the criteria, and results from the ground at their pipes.
    detected_day, replaced_day
        For each pair, when its chemical was first detected in reach and when its pipe was replaced, or NaN.

    Returns
    -------
    Array
        The day, which is NaN if nothing dates the contamination.
    """
    since = assessment.criteria.contaminated_since
    arrival_day = np.fmax(detected_day if since is None else day_number(since), replaced_day)
    is_oil = assessment.substances.is_oil[pairs.substance]
    lag_days = longest_time_lag_days(assessment.model, assessment.network, pairs, is_oil)
    return arrival_day + assessment.criteria.rules.tap_time_lags * lag_days


def _set_aside(judgement: Judgement, rows: Array, flag: Flag) -> None:
    """Keep the samples of some pairs from replacing their calculation. An exceedance always does."""
    pairs = judgement.pairs
    assert pairs.tap_history is not None
    rows = rows & pairs.has_tap_sample & ~pairs.is_tap_result & ~pairs.tap_history.is_unanswered
    judgement.uses_tap_sample[rows] = False
    judgement.flags.add(flag, rows)
