"""Sampling rounds: the samples that were taken at one place within a month of each other."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from permeon.lab_reports.parsing.units import IN_WATER
from permeon.lab_reports.status import ResultStatus
from permeon.physics import Array

ROUNDS = ("newest", "highest")  # Either the newest round counts in a screening, or the highest result of any round.
ONE_ROUND_DAYS = 30  # Samples that are at most this far apart belong to the same round.
_FIRST_DAY = pd.Timestamp(2000, 1, 1)


class DayRange(NamedTuple):
    """The first and the last day that each date can stand for, counted from a fixed day. NaN means no date."""

    first: Array
    last: Array


def sampling_days(results: pd.DataFrame, rows: Array) -> DayRange:
    """Convert the sampling dates of some results to numbers of days.

    Parameters
    ----------
    results
        All lab results.
    rows
        The positions of the results whose dates are wanted.

    Returns
    -------
    DayRange
        A range for each result, because a date may give only a year, or a year and a month.
    """
    dates = results["date"].cat.categories
    iso_dates = dates.where(dates.str.fullmatch(r"\d{4}(-\d\d){0,2}"))
    first = (pd.to_datetime(iso_dates, format="ISO8601", errors="coerce") - _FIRST_DAY).days.to_numpy(float)
    is_year = dates.str.len() == len("2024")
    is_month = dates.str.len() == len("2024-03")
    last = first + np.select([is_year, is_month], [365, 30], 0)
    codes = results["date"].cat.codes.to_numpy()[rows]
    return DayRange(first[codes], last[codes])


def superseding_day(
    results: pd.DataFrame, rows: Array, sampling_point: Array, may_supersede: Array | bool = True
) -> Array:
    """Find the day on which a later round superseded each of some results.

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
        For each of those, a number that identifies its well or its tap.
    may_supersede
        Which of those results are good enough to supersede another.

    Returns
    -------
    Array
        For each of `rows`, the day as `sampling_days` counts it, or infinity if the result still counts.
    """
    days = sampling_days(results, rows)
    selected = results.iloc[rows]
    is_usable = selected["status"].isin([ResultStatus.USABLE, ResultStatus.TAP_SAMPLE]).to_numpy()
    supersedes = is_usable & (selected["unit"].to_numpy() == IN_WATER) & may_supersede
    series_keys = [
        sampling_point,
        selected["top_m"].to_numpy(),
        selected["bottom_m"].to_numpy(),
        selected["unit"].to_numpy(),
        selected["filter"].cat.codes.to_numpy(),
        selected["chemical"].cat.codes.to_numpy(),
    ]
    table = pd.DataFrame({"day": days.first, "end_of_round": days.last + ONE_ROUND_DAYS, "supersedes": supersedes})
    table["series"] = table.groupby(series_keys, dropna=False).ngroup()
    dated = table.dropna().sort_values("end_of_round")
    next_results = pd.merge_asof(
        dated[["series", "end_of_round"]],
        dated.loc[dated["supersedes"], ["series", "day"]].sort_values("day"),
        left_on="end_of_round",
        right_on="day",
        by="series",
        direction="forward",
        allow_exact_matches=False,
    )
    return next_results["day"].set_axis(dated.index).reindex(table.index).fillna(np.inf).to_numpy()
