"""Select the results that still count when a well or a tap was sampled in more than one round."""

import numpy as np
import pandas as pd

from permeon.lab_reports.parsing.units import IN_WATER
from permeon.lab_reports.rounds import ONE_ROUND_DAYS, sampling_days
from permeon.lab_reports.status import ResultStatus
from permeon.physics import Array

ROUNDS = ("newest", "highest")


def is_current(
    results: pd.DataFrame, rows: Array, sampling_point: Array, rounds: str, may_supersede: Array | bool = True
) -> Array:
    """Check which results have not been superseded by a later round.

    A result in water is superseded only by a usable result for the same chemical in the same filter. A chemical that
    the last round left out therefore still counts, and so does a result without a date. Results in soil always count,
    because the same soil is never sampled twice.

    Parameters
    ----------
    results
        All lab results.
    rows
        The positions of the results to check.
    sampling_point
        For each of those, a number that identifies its well or its pipe.
    rounds
        `newest`, or `highest` to let the results of all rounds count.
    may_supersede
        Which of those results are good enough to supersede another.

    Returns
    -------
    Array
        For each of `rows`, whether the result counts.
    """
    days = sampling_days(results, rows)
    if rounds == "highest" or np.isnan(days.first).all():
        return np.ones(len(rows), bool)
    selected = results.iloc[rows]
    usable = selected["status"].isin([ResultStatus.USABLE, ResultStatus.TAP_SAMPLE])
    supersedes = usable & (selected["unit"] == IN_WATER) & may_supersede
    time_series = [
        sampling_point,
        selected["top_m"].to_numpy(),
        selected["bottom_m"].to_numpy(),
        selected["unit"].to_numpy(),
        selected["filter"].cat.codes.to_numpy(),
        selected["chemical"].cat.codes.to_numpy(),
    ]
    superseding_day = pd.Series(np.where(supersedes, days.first, np.nan))
    newest_day = superseding_day.groupby(time_series, dropna=False).transform("max").to_numpy()
    superseded = newest_day > days.last + ONE_ROUND_DAYS
    return ~superseded
