"""Estimates of how often the model under-predicts the tap, with intervals from a bootstrap over sites."""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from permeon.calibration.evaluation.censored import kaplan_meier, tobit
from permeon.calibration.params import FieldCheck
from permeon.physics import Array

PERCENTILE = 10  # KWR 2016.056 bases both the assessment factor and the practical ratio on this percentile.
FEWEST_DETECTS = 5
_MAX_WEIGHTS_PER_BLOCK = 500_000  # This limits the memory that the bootstrap takes: draws times observations.


def estimates_with_intervals(
    log_ratio: Array, censored: Array, site: Array, factor: float, settings: FieldCheck
) -> dict[str, dict[str, float]]:
    """Estimate the probability of under-prediction and the assessment factor, each in several ways.

    Parameters
    ----------
    log_ratio
        The logarithm of the modelled over the measured concentration, for each observation.
    censored
        Whether each observation is a non-detect, whose ratio is only a lower bound.
    site
        The site of each observation, numbered from 0. The bootstrap resamples whole sites.
    factor
        The assessment factor in use. A ratio below it is an under-prediction.
    settings
        The number of draws and the seed.

    Returns
    -------
    dict
        For each statistic, its `estimate` and the `low` and `high` end of its 95% interval. It is empty unless there
        are two detects with different ratios.
    """
    each_once = np.ones((1, len(log_ratio)))
    if not _has_two_distinct_detects(log_ratio, censored, each_once).all():
        return {}
    site_count = site.max() + 1
    generator = np.random.default_rng(settings.seed)
    block_size = max(1, _MAX_WEIGHTS_PER_BLOCK // len(log_ratio))
    blocks = []
    for start in range(0, settings.bootstrap_draws, block_size):
        draws = min(block_size, settings.bootstrap_draws - start)
        times_drawn = generator.multinomial(site_count, np.full(site_count, 1 / site_count), draws)
        weights = times_drawn[:, site].astype(float)
        weights = weights[_has_two_distinct_detects(log_ratio, censored, weights)]
        blocks.append(pd.DataFrame(_statistics(log_ratio, censored, weights, factor)))
    low, high = pd.concat(blocks).quantile([0.025, 0.975]).to_dict("records")
    return {
        name: {"estimate": float(values[0]), "low": low[name], "high": high[name]}
        for name, values in _statistics(log_ratio, censored, each_once, factor).items()
    }


def _has_two_distinct_detects(log_ratio: Array, censored: Array, weights: Array) -> Array:
    """Check, for each draw, that its detects have the spread that the Tobit model needs."""
    is_drawn = weights[:, ~censored] > 0
    detects = log_ratio[~censored]
    highest = np.where(is_drawn, detects, -np.inf).max(axis=1, initial=-np.inf)
    lowest = np.where(is_drawn, detects, np.inf).min(axis=1, initial=np.inf)
    return highest - lowest > 1e-6


def _statistics(log_ratio: Array, censored: Array, weights: Array, factor: float) -> dict[str, Array]:
    """Calculate each statistic for each draw, which is a row of `weights`."""
    log_factor = np.log10(factor)
    mean, sd = tobit(log_ratio, censored, weights)
    values, probability = kaplan_meier(log_ratio, censored, weights)
    reaches_percentile = probability >= PERCENTILE / 100 - 1e-12
    first_to_reach = values[reaches_percentile.argmax(axis=1)]
    return {
        "tobit_mean": mean,
        "tobit_sd": sd,
        "under_tobit": ndtr((log_factor - mean) / sd),
        "under_kaplan_meier": np.max(probability * (values < log_factor), axis=1),
        "factor": _weighted_percentile(10 ** log_ratio[~censored], weights[:, ~censored]),
        "factor_tobit": 10 ** (mean + ndtri(PERCENTILE / 100) * sd),
        "factor_kaplan_meier": np.where(reaches_percentile.any(axis=1), 10**first_to_reach, np.nan),
    }


def _weighted_percentile(values: Array, weights: Array) -> Array:
    """Interpolate the percentile of each draw linearly, as if each value were repeated as often as it was drawn."""
    order = np.argsort(values)
    ascending = values[order]
    cumulative_count = np.cumsum(weights[:, order], axis=1)
    rank = (weights.sum(axis=1) - 1) * PERCENTILE / 100
    below = ascending[(cumulative_count <= np.floor(rank)[:, None]).sum(axis=1)]
    above = ascending[(cumulative_count <= np.ceil(rank)[:, None]).sum(axis=1)]
    return below + (above - below) * (rank % 1)
