"""The chance of exceeding, without draws: quick enough for every row, and within a few points of the Monte Carlo."""

import numpy as np

from permeon.calculation.cases import Cases
from permeon.calculation.uncertainty import REFERENCE_SATURATION_SD, REFERENCE_SD_K
from permeon.coefficients.prediction import Prediction
from permeon.coefficients.terms import Z_90
from permeon.physics import Array
from permeon.physics.conditions import ZERO_C_K, Response, arrhenius_mol_kj

MOST_CHANCE = 0.1  # for a new pipe to be cleared by calculation
_Z = 1.2815515655446004  # the standard normal value with that chance above it


def _sd(cases: Cases, prediction: Prediction, response: Response, saturation: Array) -> Array:
    """Of log K or log D in each segment, from the terms that the Monte Carlo draws."""
    at = cases.chemical[cases.segments.case], cases.material
    temperature_k, slope_sd = cases.temperature_c + ZERO_C_K, prediction.saturation_sd[at]
    arrhenius = arrhenius_mol_kj(temperature_k, response.reference_k)
    shifted = arrhenius_mol_kj(temperature_k, response.reference_k + REFERENCE_SD_K)
    terms = (
        prediction.interval_90[at] / Z_90,
        prediction.ageing_sd[at],
        prediction.energy_interval_90[at] / Z_90 * arrhenius,
        response.energy_kj_mol * (shifted - arrhenius),
        slope_sd * (np.minimum(saturation[cases.segments.case], 1) - response.reference_saturation),
        np.hypot(response.saturation_slope, slope_sd) * REFERENCE_SATURATION_SD,
    )
    return np.where(cases.model.permeable[cases.material], np.sqrt(sum(term**2 for term in terms)), 0)


def cautious_ratio(cases: Cases, saturation: Array) -> Array:
    """The judged ratio that is passed with `MOST_CHANCE`. Only the regressions have an uncertainty.

    The errors of K and D are followed in the direction in which the result rises fastest, which is exact where the
    result is linear in them (the first-order reliability method).
    """
    model, case = cases.model, cases.segments.case
    log_k, log_d = cases.log_k_and_d(saturation)
    sd_k, sd_d = (
        _sd(cases, prediction, response, saturation) * (is_fitted and model.settings.source == "regression")
        for prediction, response, is_fitted in ((model.k, cases.k, model.fitted_k), (model.d, cases.d, model.fitted_d))
    )

    def judged(z_k: Array, z_d: Array) -> Array:
        return model.judged(*cases.ratios(log_k + z_k[case] * sd_k, log_d + z_d[case] * sd_d))

    none, one = np.zeros(len(saturation)), np.ones(len(saturation))
    usual = judged(none, none)
    with np.errstate(divide="ignore", invalid="ignore"):  # where nothing permeates
        rises = np.log([judged(one, none), judged(none, one)] / usual)
        direction = np.nan_to_num(rises / np.linalg.norm(rises, axis=0))
    return np.maximum(usual, judged(*_Z * direction))


def chance_of_exceeding(norm_ratio: float, cautious_norm_ratio: float) -> float:
    """From the usual and the cautious result, each over the norm."""
    from scipy.special import ndtr

    if not 0 < norm_ratio < cautious_norm_ratio:
        return float(norm_ratio > 1)
    return float(ndtr(_Z * np.log(norm_ratio) / np.log(cautious_norm_ratio / norm_ratio)))
