"""The search for the concentration in groundwater at which the tap reaches a given concentration."""

from typing import Literal

import numpy as np

from permeon.calculation.cases import Cases
from permeon.calculation.worst_litre import worst_litre_ratio
from permeon.physics import Array

Measure = Literal["mean", "peak", "litre"]  # the daily mean, the peak, or the peak in the worst litre

# The ratio at saturation is within a few powers of ten of that at any concentration, so this bracket holds the root.
_BRACKET_LN_UNITS = 20
_TOLERANCES = {"xatol": 1e-11, "fatol": 1e-11}


def groundwater_limit_ug_l(cases: Cases, norm_ug_l: Array, measure: Measure) -> Array:
    """Find the concentration in groundwater at which the tap reaches the norm.

    Parameters
    ----------
    cases
        The cases.
    norm_ug_l
        The norm of each case.
    measure
        Which concentration at the tap is held against the norm.

    Returns
    -------
    Array
        The limit of each case. It is infinite if the tap never reaches the norm.
    """
    if cases.barrier_saturation is None:
        return _search(cases, norm_ug_l, measure)
    # The ratio jumps where a barrier is no longer trusted, so the two sides of the jump are solved apart.
    weakest_barrier = np.full(len(cases), np.inf)
    np.fmin.at(weakest_barrier, cases.segments.case, cases.barrier_saturation)
    with_barriers_ug_l = _search(cases.with_barriers_intact(), norm_ug_l, measure)
    without_barriers_ug_l = _search(cases.without_barriers(), norm_ug_l, measure)
    return np.minimum(with_barriers_ug_l, np.maximum(without_barriers_ug_l, weakest_barrier * cases.solubility_ug_l))


def _ratio(cases: Cases, saturation: Array, measure: Measure) -> Array:
    """Calculate one measure of the concentration at the tap, over that in the groundwater."""
    log_k, log_d = cases.log_k_and_d(saturation)
    mean, peak = cases.ratios(log_k, log_d)
    if measure == "litre":
        return worst_litre_ratio(cases, log_k, log_d, peak)
    return mean if measure == "mean" else peak


def _search(cases: Cases, norm_ug_l: Array, measure: Measure) -> Array:
    """Find the limits of cases whose ratio changes smoothly with the concentration."""
    from scipy.optimize.elementwise import find_root

    norm_over_solubility = norm_ug_l / cases.solubility_ug_l
    trial_saturation = np.ones(len(cases))

    def log_tap_over_norm(log_saturation: Array, case: Array) -> Array:
        case = case.astype(np.intp)
        trial_saturation[case] = np.exp(log_saturation)
        return log_saturation + np.log(_ratio(cases, trial_saturation, measure)[case] / norm_over_solubility[case])

    # K and D stop changing at the solubility, so a limit above it follows by division.
    with np.errstate(divide="ignore"):
        saturation = norm_over_solubility / _ratio(cases, trial_saturation, measure)
    # A limit below the solubility must be searched for, since the ratio there depends on the concentration.
    unsaturated = np.flatnonzero(saturation < 1)
    if len(unsaturated):
        bracket = np.log(saturation[unsaturated]) - _BRACKET_LN_UNITS, np.zeros(len(unsaturated))
        root = find_root(log_tap_over_norm, bracket, args=(unsaturated,), tolerances=_TOLERANCES)
        saturation[unsaturated] = np.where(root.success, np.exp(root.x), np.nan)
    return saturation * cases.solubility_ug_l
