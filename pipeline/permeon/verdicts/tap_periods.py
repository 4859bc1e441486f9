"""Which results from one tap are added up in a legal sum, if that tap was sampled on more than one day.

A result counts until a later round measures its chemical again. That cuts the history of a tap into periods, and the
sums are taken in each period. The last period holds the newest result of every chemical.
"""

import numpy as np

from permeon.calculation.assessment import Assessment
from permeon.calculation.pairs import SamplePipePairs
from permeon.lab_reports.rounds import ONE_ROUND_DAYS, superseding_day
from permeon.physics import Array
from permeon.pipes.network import expand_ranges
from permeon.verdicts.grades import is_above

_BEYOND_ANY_DATE_DAYS = 4e6


def superseding_day_at_the_tap(assessment: Assessment, result: Array, tap: Array) -> Array:
    """Find when each of some results from drinking water was superseded.

    A non-detect with its limit above the norm says too little to supersede an older result, and so does a sample of
    water that did not stand.

    Parameters
    ----------
    assessment
        The model and all lab results.
    result
        The positions of the results from drinking water.
    tap
        For each of those, a number that identifies its tap.

    Returns
    -------
    Array
        The day as `first_day` counts it, or infinity for a result that still counts.
    """
    samples = assessment.results.frame.iloc[result]
    pfas_norm_ug_l = assessment.substances.pfas_norm_ug_l[samples["chemical"].cat.codes]
    norm_ug_l = np.fmin(assessment.model.norm_ug_l[samples["position"]], pfas_norm_ug_l)
    limit_is_above_norm = samples["below"].to_numpy() & is_above(samples["value"].to_numpy(), norm_ug_l)
    is_flushed = assessment.is_flushed[result]
    return superseding_day(assessment.results, result, tap, may_supersede=~limit_is_above_norm & ~is_flushed)


def group_by_period(assessment: Assessment, pairs: SamplePipePairs) -> tuple[Array, Array]:
    """Split each group of pairs into the periods of its tap. What is not from a tap counts in every period.

    Parameters
    ----------
    assessment
        The model and all lab results.
    pairs
        Pairs that hold whole samples.

    Returns
    -------
    rows, groups : Array
        The position of each pair, once for every period in which it counts, and a number for its group in that period.
    """
    if not pairs.is_tap_result.any():
        return np.arange(len(pairs)), pairs.group
    start_day, end_day = _days_that_count(assessment, pairs)
    # The groups are laid end to end on one axis of time, so that one search finds the periods of all of them.
    _, group_number = np.unique(pairs.group, return_inverse=True)
    group_offset = 3 * _BEYOND_ANY_DATE_DAYS * group_number
    period_ends = np.unique(group_offset + end_day)
    first_period = np.searchsorted(period_ends, group_offset + start_day, side="right")
    last_period = np.searchsorted(period_ends, group_offset + end_day)
    periods, rows = expand_ranges(first_period, last_period - first_period + 1)
    return rows, periods


def _days_that_count(assessment: Assessment, pairs: SamplePipePairs) -> tuple[Array, Array]:
    """Return the first day on which each pair counts, and the first on which it no longer does."""
    rows = np.flatnonzero(pairs.is_tap_result)
    sampled = assessment.results.frame[["first_day", "last_day"]].iloc[pairs.result[rows]]
    superseded = superseding_day_at_the_tap(assessment, pairs.result[rows], pairs.group[rows])
    # A result lasts through its own round, and gives way when the round that supersedes it may have begun.
    gives_way = np.fmax(sampled["last_day"].to_numpy() + ONE_ROUND_DAYS + 1, superseded - ONE_ROUND_DAYS)

    start_day = np.full(len(pairs), -_BEYOND_ANY_DATE_DAYS)
    end_day = np.full(len(pairs), _BEYOND_ANY_DATE_DAYS)
    start_day[rows] = np.fmax(start_day[rows], sampled["first_day"].to_numpy())
    end_day[rows] = np.fmin(end_day[rows], gives_way)
    return start_day, end_day
