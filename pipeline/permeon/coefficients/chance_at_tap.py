"""The chance that a sample at the tap exceeds the norm, from what the field data show of calculated peaks."""

import numpy as np

from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.terms import CHANCE_AT_TAP
from permeon.physics import Array

DEGRADABLE = "degradable"
PERSISTENT = "persistent"


def chance_at_tap(coefficient_set: CoefficientSet, method: str, is_degradable: Array, peak_over_norm: Array) -> Array:
    """Look up the chance that a sample after stagnation exceeds the norm.

    Parameters
    ----------
    coefficient_set
        The set, which holds the chances if it was fitted with field data.
    method
        The name of the transport method that calculated the peaks.
    is_degradable
        Whether each chemical breaks down with oxygen. Without field data for those, they count as persistent.
    peak_over_norm
        The calculated peaks, without the assessment factor, over the norm.

    Returns
    -------
    Array
        The chance, from 0 to 1. It is NaN if the set has none for this method and class.
    """
    entries = coefficient_set.coefficients
    persistent = entries.get(f"{CHANCE_AT_TAP}/{PERSISTENT}")
    degradable = entries.get(f"{CHANCE_AT_TAP}/{DEGRADABLE}", persistent)
    chance = np.full(len(peak_over_norm), np.nan)
    for entry, members in ((persistent, ~is_degradable), (degradable, is_degradable)):
        if entry and method in entry["chances"]:
            chance[members] = interpolate_chance(
                entry["log_peak_over_norm"], entry["chances"][method], peak_over_norm[members]
            )
    return chance


def interpolate_chance(log_ratios: list[float], chances: list[float], peak_over_norm: Array) -> Array:
    """Interpolate a table of chances by the log of the peak over the norm. Where nothing permeates, the chance is 0."""
    log_ratio = np.log10(np.maximum(peak_over_norm, np.finfo(float).tiny))
    return np.where(peak_over_norm == 0, 0, np.interp(log_ratio, log_ratios, chances))
