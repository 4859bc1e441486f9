"""The distribution of the measured over the calculated peak at suspect sites, for two classes of chemicals.

The log of that ratio is taken as normal, and a non-detect gives an upper bound on it. The field data are few, so the
chance of exceeding is averaged over the uncertainty of the mean and the standard deviation, on a grid of both.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import log_ndtr, ndtr

from permeon.chemicals.properties import DEGRADATION
from permeon.coefficients.chance_at_tap import DEGRADABLE, PERSISTENT, interpolate_chance
from permeon.physics import Array

# The logs of the calculated peak over the norm for which a set stores the chance.
LOG_PEAK_OVER_NORM = np.linspace(-6, 10, 65)
_MEANS, _SDS = (axis.ravel() for axis in np.meshgrid(np.linspace(-13, 7, 101), np.geomspace(0.2, 10, 35)))
# The weak priors: a mean of -1 ± 3, and a standard deviation that is log-normal around 1.5.
_LOG_PRIOR = -0.5 * ((_MEANS + 1) / 3) ** 2 - 0.5 * (np.log(_SDS / 1.5) / 0.5) ** 2
# The log ratios are rounded, so that the work does not grow with the number of observations.
_DECIMALS_OF_LOG_RATIO = 2
_MOST_FOLDS = 40


@dataclass(frozen=True)
class RatioPosterior:
    """What some observations show of the log ratio.

    Parameters
    ----------
    mean, mean_se, sd
        The mean of the log ratio, its standard error, and the standard deviation.
    chances
        For each of `LOG_PEAK_OVER_NORM`, the chance that a sample at a new site exceeds the norm.
    """

    mean: float
    mean_se: float
    sd: float
    chances: Array


def with_log_ratios(rows: pd.DataFrame, peak_ug_l: Array) -> pd.DataFrame:
    """Prepare field observations for `fit_ratio`.

    Parameters
    ----------
    rows
        The result of `observations`.
    peak_ug_l
        The calculated peak of each, without the assessment factor.

    Returns
    -------
    DataFrame
        The rows that have a peak, with `peak_ug_l`, the `log_ratio`, the `class` of their chemical, and a `weight`
        that makes each site count once within a class.
    """
    rows = rows.assign(peak_ug_l=peak_ug_l)[peak_ug_l > 0]
    classes = rows[DEGRADATION].where(rows[DEGRADATION] == DEGRADABLE, PERSISTENT)
    at_site = rows.groupby([classes, rows["utility"], rows["site"].str.casefold()])["peak_ug_l"].transform("size")
    log_ratio = np.log10(rows["drinking_water_ug_l"] / rows["peak_ug_l"]).round(_DECIMALS_OF_LOG_RATIO)
    return rows.assign(log_ratio=log_ratio, weight=1 / at_site, **{"class": classes})


def fit_ratio(rows: pd.DataFrame) -> RatioPosterior:
    """Fit the log ratio of one class of chemicals, from the rows that `with_log_ratios` gives."""
    return _posterior(_log_likelihood(rows))


def validate_by_town(rows: pd.DataFrame, assessment_factor: float) -> dict[str, Any]:
    """Predict the chance at each town's taps from the other towns, and compare it with the ratio to the norm.

    Parameters
    ----------
    rows
        The result of `with_log_ratios`.
    assessment_factor
        The factor by which an assessment divides the peaks.

    Returns
    -------
    dict
        The number of observations `n` that have a norm, the `exceedances` among them, how many the calculation
        `flagged`, how many the chances make `expected`, and the rank of each exceedance in both orders.
    """
    towns = rows["location"].where(rows["location"] != "", rows["site"]).str.casefold()
    rows = rows.assign(fold=pd.factorize(towns, sort=True)[0] % _MOST_FOLDS)
    peak_over_norm = rows["peak_ug_l"] / rows["norm_ug_l"]
    chance = pd.Series(np.nan, rows.index)
    for _, of_class in rows.groupby("class"):
        of_all_towns = _log_likelihood(of_class)
        for _, held_out in of_class.groupby("fold"):
            chances = _posterior(of_all_towns - _log_likelihood(held_out)).chances.tolist()
            ratios = peak_over_norm[held_out.index].to_numpy()
            chance[held_out.index] = interpolate_chance(LOG_PEAK_OVER_NORM.tolist(), chances, ratios)

    exceeds = (rows["drinking_water_ug_l"] > rows["norm_ug_l"]) & ~rows["below_detection"]

    def ranks_by(score: pd.Series) -> list[int]:
        return sorted(score.round(9).rank(ascending=False, method="min")[exceeds].astype(int))

    return {
        "n": int(chance.count()),
        "exceedances": int(exceeds.sum()),
        "flagged": int((peak_over_norm > assessment_factor).sum()),
        "expected": float(chance.sum()),
        "ranks_by_ratio": ranks_by(peak_over_norm),
        "ranks_by_chance": ranks_by(chance),
    }


def _log_likelihood(rows: pd.DataFrame) -> Array:
    """Calculate the weighted log-likelihood of some observations at each point of the grid."""
    total = np.zeros(len(_MEANS))
    for (is_bound, log_ratio), weight in rows.groupby(["below_detection", "log_ratio"])["weight"].sum().items():
        z = (log_ratio - _MEANS) / _SDS
        total += weight * (log_ndtr(z) if is_bound else -0.5 * z**2 - np.log(_SDS))
    return total


def _posterior(log_likelihood: Array) -> RatioPosterior:
    """Combine a log-likelihood with the priors."""
    log_density = _LOG_PRIOR + log_likelihood
    weights = np.exp(log_density - log_density.max())
    weights /= weights.sum()
    mean = float(weights @ _MEANS)
    mean_se = float(np.sqrt(weights @ (_MEANS - mean) ** 2))
    return RatioPosterior(mean, mean_se, float(weights @ _SDS), _chances_on_grid() @ weights)


@cache
def _chances_on_grid() -> Array:
    """Calculate the chance of exceeding for each of `LOG_PEAK_OVER_NORM`, at each point of the grid."""
    return ndtr((LOG_PEAK_OVER_NORM[:, None] + _MEANS) / _SDS)
