"""The chance of exceeding, without draws. It is quick enough for every row, and close to the Monte Carlo."""

import numpy as np

from permeon.calculation.cases import Cases
from permeon.calculation.uncertainty import REFERENCE_SATURATION_SD, REFERENCE_TEMPERATURE_SD_K
from permeon.coefficients.prediction import Prediction
from permeon.coefficients.terms import Z_90
from permeon.physics import Array
from permeon.physics.conditions import ZERO_C_K, Response, arrhenius_mol_kj

CHANCE_ABOVE_P90 = 0.1
_Z_OF_P90 = 1.2815515655446004  # the 90th percentile of the standard normal distribution


def p90_ratio(cases: Cases, saturation: Array) -> Array:
    """Estimate the 90th percentile of the governing concentration at the tap, over that in the groundwater.

    This is the first-order reliability method: the errors of K and D are followed in the direction in which the result
    rises fastest. It is exact where the log of the result is linear in them. Only the regressions have an uncertainty.

    Parameters
    ----------
    cases
        The cases.
    saturation
        For each case, the concentration in the groundwater over the solubility.

    Returns
    -------
    Array
        For each case a ratio that is at least the usual one.
    """
    model = cases.model
    table = model.coefficients
    is_regression = model.settings.source == "regression"
    log_k_sd = _standard_deviation(cases, table.kpw, cases.log_k, saturation) * (table.kpw_is_from_set & is_regression)
    log_d_sd = _standard_deviation(cases, table.dp, cases.log_d, saturation) * table.dp_is_from_set
    log_k, log_d = cases.log_k_and_d(saturation)
    case = cases.segments.case

    def ratio_at(z_k: Array, z_d: Array) -> Array:
        """Calculate the ratio with log K and log D raised by these numbers of standard deviations."""
        return model.governing_concentration(*cases.ratios(log_k + z_k[case] * log_k_sd, log_d + z_d[case] * log_d_sd))

    zero = np.zeros(len(cases))
    one = np.ones(len(cases))
    usual = ratio_at(zero, zero)
    with np.errstate(divide="ignore", invalid="ignore"):  # The ratio is 0 where nothing permeates.
        gradient = np.log([ratio_at(one, zero), ratio_at(zero, one)] / usual)
        direction_k, direction_d = np.nan_to_num(gradient / np.linalg.norm(gradient, axis=0))
    return np.maximum(usual, ratio_at(_Z_OF_P90 * direction_k, _Z_OF_P90 * direction_d))


def chance_of_exceeding(norm_ratio: float, p90_norm_ratio: float) -> float:
    """Calculate the chance that a log-normal result exceeds the norm.

    Parameters
    ----------
    norm_ratio, p90_norm_ratio
        The median and the 90th percentile of the result, each over the norm.

    Returns
    -------
    float
        The chance, from 0 to 1.
    """
    from scipy.special import ndtr

    if not 0 < norm_ratio < p90_norm_ratio:
        return float(norm_ratio > 1)
    return float(ndtr(_Z_OF_P90 * np.log(norm_ratio) / np.log(p90_norm_ratio / norm_ratio)))


def _standard_deviation(cases: Cases, prediction: Prediction, response: Response, saturation: Array) -> Array:
    """Combine the errors that the Monte Carlo draws into one for log K or log D in each segment."""
    case = cases.segments.case
    cell = cases.chemical[case], cases.material
    temperature_k = cases.temperature_c + ZERO_C_K
    arrhenius = arrhenius_mol_kj(temperature_k, response.reference_k)
    shifted_arrhenius = arrhenius_mol_kj(temperature_k, response.reference_k + REFERENCE_TEMPERATURE_SD_K)
    slope_sd = prediction.saturation_sd[cell]
    errors = (
        prediction.interval_90[cell] / Z_90,
        prediction.ageing_sd[cell],
        prediction.energy_interval_90[cell] / Z_90 * arrhenius,
        response.energy_kj_mol * (shifted_arrhenius - arrhenius),
        slope_sd * (np.minimum(saturation[case], 1) - response.reference_saturation),
        np.hypot(response.saturation_slope, slope_sd) * REFERENCE_SATURATION_SD,
    )
    return np.where(cases.model.is_permeable[cases.material], np.sqrt(sum(error**2 for error in errors)), 0)
