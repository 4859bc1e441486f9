"""Which results still count, when a well or a tap was sampled more than once."""

import numpy as np
import pandas as pd

from permeon.lab_reports.parsing.amounts import IN_WATER
from permeon.lab_reports.status import ResultStatus
from permeon.physics import Array

ROUNDS = ("newest", "highest")
ONE_ROUND_DAYS = 30


def days_of(frame: pd.DataFrame, rows: Array) -> tuple[Array, Array]:
    """The first and the last day that the date of each of these results can mean, as numbers. NaN if not known."""
    dates = frame["date"].cat.categories
    known = dates.where(dates.str.fullmatch(r"\d{4}(-\d\d){0,2}"))
    first = (pd.to_datetime(known, format="ISO8601", errors="coerce") - pd.Timestamp(2000, 1, 1)).days.to_numpy(float)
    last = first + np.select([dates.str.len() == len("2024"), dates.str.len() == len("2024-03")], [365, 30], 0)
    codes = frame["date"].cat.codes.to_numpy()[rows]
    return first[codes], last[codes]


def current(frame: pd.DataFrame, rows: Array, place: Array, rounds: str, telling: Array | bool = True) -> Array:
    """Which of some results count.

    A result in water gives way only to one of a later round, for the same chemical in the same filter. So a chemical
    that the last round left out still counts, and so does a result without a date. Soil is never sampled twice.

    Parameters
    ----------
    frame
        All results.
    rows, place
        The positions of those to look at, and a number for the well or pipe of each.
    rounds
        `newest`, or `highest` to keep all.
    telling
        Which of them may replace another.
    """
    first, last = days_of(frame, rows)
    if rounds == "highest" or np.isnan(first).all():
        return np.ones(len(rows), bool)
    part = frame.iloc[rows]
    usable = part["status"].isin([ResultStatus.USABLE, ResultStatus.TAP_SAMPLE]) & (part["unit"] == IN_WATER) & telling
    keys = [place, *(part[name].to_numpy() for name in ("top_m", "bottom_m", "unit"))]
    keys += [part[name].cat.codes.to_numpy() for name in ("filter", "chemical")]
    newest = pd.Series(np.where(usable, first, np.nan)).groupby(keys, dropna=False).transform("max").to_numpy()
    return ~(newest > last + ONE_ROUND_DAYS)
