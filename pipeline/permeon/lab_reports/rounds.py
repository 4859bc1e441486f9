"""Sampling rounds: the samples that were taken at one place within a month of each other."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from permeon.lab_reports.status import ResultStatus
from permeon.physics import Array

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


def join_tap_samples_by_round(results: pd.DataFrame) -> None:
    """Make one sample of all that was taken at one tap in one round, so that its legal sums are added up.

    A lab may analyse two members of a sum from different bottles, or on different days. If any result from a tap has
    no date, all results from that tap form one round.

    Parameters
    ----------
    results
        All lab results. Those of drinking water get a new `sample_number`, in place.
    """
    rows = np.flatnonzero(results["status"] == ResultStatus.TAP_SAMPLE)
    if not len(rows):
        return
    names = results[["site", "place", "well"]].iloc[rows].astype(str).apply(lambda column: column.str.lower())
    days = sampling_days(results, rows)
    sample_number = results["sample_number"].to_numpy(copy=True)
    next_number = sample_number.max() + 1
    for remaining in names.groupby(list(names.columns), sort=False).indices.values():
        while len(remaining):
            is_earlier_round = days.last[remaining] + ONE_ROUND_DAYS < days.first[remaining].max()
            sample_number[rows[remaining[~is_earlier_round]]] = next_number
            next_number += 1
            remaining = remaining[is_earlier_round]
    results["sample_number"] = sample_number
