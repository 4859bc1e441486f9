"""The diagnosis of a fitted curve: which of Kpw and Dp it determines, why not, and what casts doubt on them."""

import math
from dataclasses import dataclass, field

import numpy as np

from permeon.calibration.columns import Setup
from permeon.calibration.curve_fits.curve_model import LOG_D, LOG_SCALE, VIAL_LOG_K, Run
from permeon.calibration.curve_fits.regression import CurveFit
from permeon.flags import Flag
from permeon.physics import Array, lab_curves

# A run's flags state each reason once, with the quantities that it holds for.
NO_VALUE = Flag("curve_no_value", "no {quantities}: {reason}")
DOUBT = Flag("curve_doubt", "doubt on {quantities}: {reason}")

# The reasons that a value is not given, or is in doubt.
NOTHING_DETECTED = Flag("curve_nothing_detected", "nothing was detected")
POOR_FIT = Flag("curve_poor_fit", "the readings do not follow the curve")
IMPRECISE = Flag("curve_imprecise", "not fixed within a factor 2")
TOO_FEW_DETECTED = Flag("curve_too_few_detected", "too few readings above the detection limit")
UNPHYSICAL = Flag("curve_unphysical", "outside the physical range: check the units")
TREND = Flag("curve_trend", "the residuals have a trend, as from swelling, a leak or evaporation")
VIAL_LOST_TOO_MUCH = Flag("curve_vial_lost_too_much", "the vial lost over 95%: use less polymer")
VIAL_LOST_TOO_LITTLE = Flag("curve_vial_lost_too_little", "the vial lost under 10%: use more polymer or more time")
SORPTION_TOO_SHORT = Flag("curve_sorption_too_short", "stopped too early, which fixes only K·√D")
SORPTION_READ_LATE = Flag("curve_sorption_read_late", "at equilibrium from the first reading: read sooner")
STILL_LAYER = Flag("curve_still_layer", "a still layer of water may set the pace, and not the polymer")
PERMEATION_TOO_SHORT = Flag("curve_permeation_too_short", "stopped before twice the time lag")
PERMEATION_READ_LATE = Flag("curve_permeation_read_late", "read only long after the time lag, which fixes only K·D")
DESORPTION_TOO_SHORT = Flag("curve_desorption_too_short", "too little has left the sheet")
DESORPTION_READ_LATE = Flag("curve_desorption_read_late", "empty from the first reading")
STACK_UNMOVED = Flag("curve_stack_unmoved", "nothing has moved in the stack")
STACK_LEVEL = Flag("curve_stack_level", "the stack is level")

# The remarks that follow a reason.
FURTHEST_ROW = Flag("curve_furthest_row", "row {row} lies furthest from it: check its value and unit")
RUN_LONGER = Flag("curve_run_longer", "run for at least {hours} h, and until the readings level off")
DP_LOWER_BOUND = Flag("curve_dp_lower_bound", "log Dp lies above {bound}")
DP_UPPER_BOUND = Flag("curve_dp_upper_bound", "log Dp lies below {bound}")

_LABELS = {"kpw": "Kpw", "dp": "Dp"}
# This is the scatter between studies. A value that is less certain would only add noise to a regression.
_TOLERANCE_LOG = 0.3
_MAX_SCATTER = 0.25
_PHYSICAL_RANGE_LOG = {"kpw": (-7, 12), "dp": (-20, -8)}
_DIFFUSION_IN_WATER_M2_S = 1e-9
_STILL_LAYER_M = 100e-6
_MIN_BIOT_NUMBER = 10
_EXTENSION_FACTOR = 4  # A sheet that is half full needs over four times as long to reach 90%.


@dataclass
class Diagnosis:
    """What is wrong with the values of one run.

    Parameters
    ----------
    undetermined
        For `kpw` or `dp`, the reason that the readings give no value.
    doubts
        For `kpw` or `dp`, the reason that its value is shown but enters no fit.
    remarks
        Further advice or information.
    """

    undetermined: dict[str, Flag] = field(default_factory=dict)
    doubts: dict[str, Flag] = field(default_factory=dict)
    remarks: list[Flag] = field(default_factory=list)

    def left_out(self) -> dict[str, Flag]:
        """Return the reason for each quantity that enters no fit."""
        return self.doubts | self.undetermined

    def flags(self) -> list[Flag]:
        """Return the flags of the run: first the missing values, then the doubts on the others, then the remarks."""
        doubts = {quantity: reason for quantity, reason in self.doubts.items() if quantity not in self.undetermined}
        return [
            *_group_by_reason(self.undetermined, NO_VALUE, " or "),
            *_group_by_reason(doubts, DOUBT, " and "),
            *self.remarks,
        ]


def _group_by_reason(reasons: dict[str, Flag], template: Flag, conjunction: str) -> list[Flag]:
    """Return a flag for each distinct reason, which names the quantities that it holds for."""
    flags = []
    for reason in dict.fromkeys(reasons.values()):
        labels = [label for quantity, label in _LABELS.items() if reasons.get(quantity) == reason]
        flags.append(template.filled(quantities=conjunction.join(labels), reason=str(reason)))
    return flags


def diagnose_undetected(run: Run) -> Diagnosis:
    """Return the diagnosis of a run that cannot be fitted, because none of its readings is above the limit."""
    return Diagnosis(undetermined=dict.fromkeys(run.parameter_index, NOTHING_DETECTED))


def diagnose(fit: CurveFit) -> Diagnosis:
    """Decide which values of a fitted curve may be used.

    Parameters
    ----------
    fit
        The fit of one run.

    Returns
    -------
    Diagnosis
        The reasons against its Kpw and Dp. A reason that is specific to the setup goes before a general one.
    """
    indices = fit.run.parameter_index
    if fit.scatter > _MAX_SCATTER:
        furthest_row = fit.run.row[np.abs(fit.residuals).argmax()]
        return Diagnosis(dict.fromkeys(indices, POOR_FIT), remarks=[FURTHEST_ROW.filled(row=str(furthest_row))])

    imprecise = _imprecise_quantities(fit)
    diagnosis = _DIAGNOSIS_BY_SETUP[fit.run.setup](fit, imprecise)
    for quantity, index in indices.items():
        low, high = _PHYSICAL_RANGE_LOG[quantity]
        if quantity in imprecise:
            diagnosis.undetermined.setdefault(quantity, IMPRECISE if fit.has_own_scatter else TOO_FEW_DETECTED)
        elif not low < fit.parameters[index] < high:
            diagnosis.undetermined.setdefault(quantity, UNPHYSICAL)
    if fit.has_trend():
        diagnosis.doubts |= dict.fromkeys(indices, TREND)
    return diagnosis


def _imprecise_quantities(fit: CurveFit) -> list[str]:
    """Return those of `kpw` and `dp` that the readings do not determine within a factor of 2."""
    indices = fit.run.parameter_index
    if not fit.has_own_scatter:
        return list(indices)
    imprecise = [quantity for quantity, index in indices.items() if not fit.determines(index, _TOLERANCE_LOG)]
    if fit.run.is_permeation and "dp" in imprecise:  # The slope gives K·D, so K is only as good as D.
        return list(indices)
    return imprecise


def _diagnose_constant_water(fit: CurveFit, imprecise: list[str]) -> Diagnosis:
    """Check that a sorption run in constant water was read both before and near equilibrium."""
    return _diagnose_uptake(fit, imprecise, uptake=1 - lab_curves.left_in_sheet(_tau_after_start(fit)))


def _diagnose_closed_vial(fit: CurveFit, imprecise: list[str]) -> Diagnosis:
    """Check that a vial lost a measurable part of its content, and was read both before and near equilibrium."""
    tau = _tau_after_start(fit)
    alpha = fit.run.alpha(fit.parameters[VIAL_LOG_K])
    lost = 1 - lab_curves.left_in_vial(tau, alpha)
    only_water_was_read = (fit.run.quantity == "water_mg_l").all()
    if lost.max() > 0.95:
        return _doubt_on_both(VIAL_LOST_TOO_MUCH, imprecise)
    if lost.max() < 0.1 and only_water_was_read:
        return _doubt_on_both(VIAL_LOST_TOO_LITTLE, imprecise)

    uptake = lost * (1 + alpha)
    if "kpw" in imprecise:
        # Alpha is then uncertain, and a vial can run empty long before the sheet is evenly loaded.
        uptake = np.minimum(uptake, 1 - lab_curves.left_in_sheet(tau))
    return _diagnose_uptake(fit, imprecise, uptake)


def _diagnose_uptake(fit: CurveFit, imprecise: list[str], uptake: Array) -> Diagnosis:
    """Diagnose a sorption run from `uptake`: the fraction of equilibrium that it had reached at each reading."""
    # An imprecise value already shows that something is amiss, so a weaker sign is enough to name the cause.
    min_final_uptake = 0.95 if imprecise else 0.5
    max_first_uptake = 0.7 if "dp" in imprecise else 0.95
    if uptake.max() < min_final_uptake:
        advice = RUN_LONGER.filled(hours=f"{_EXTENSION_FACTOR * fit.run.time_h.max():.4g}")
        return Diagnosis(dict.fromkeys(_LABELS, SORPTION_TOO_SHORT), remarks=[advice])
    if uptake.min() > max_first_uptake:
        return Diagnosis({"dp": SORPTION_READ_LATE})
    if not imprecise and _biot_number(fit) < _MIN_BIOT_NUMBER:
        return Diagnosis(doubts={"dp": STILL_LAYER})
    return Diagnosis()


def _biot_number(fit: CurveFit) -> float:
    """Calculate the conductance of a still layer of water, over that of half the sheet."""
    log_k = fit.parameters[fit.run.parameter_index["kpw"]]
    sheet_conductance_m_s = 2 * 10 ** (log_k + fit.parameters[LOG_D]) / (fit.run.thickness_mm / 1000)
    return _DIFFUSION_IN_WATER_M2_S / _STILL_LAYER_M / sheet_conductance_m_s


def _diagnose_permeation(fit: CurveFit, imprecise: list[str]) -> Diagnosis:
    """Check that a permeation run has detected readings both before and after twice the time lag."""
    run = fit.run
    lag_tau = 1 / 6 if run.setup is Setup.SHEET else lab_curves.pipe_time_lag(run.radius_over_wall)
    time_in_lags = run.tau(fit.parameters[LOG_D])[run.detected & (run.time_h > 0)] / lag_tau
    if time_in_lags.max(initial=0) < 2:
        # The foot of the curve can give a sharp fit, but a thin spot or a pinhole would shape it too.
        return _doubt_on_both(PERMEATION_TOO_SHORT, imprecise)
    if time_in_lags.min() > 2:
        return Diagnosis(dict.fromkeys(imprecise, PERMEATION_READ_LATE))
    return Diagnosis()


def _diagnose_desorption(fit: CurveFit, imprecise: list[str]) -> Diagnosis:
    """Explain an imprecise Dp by a sheet that lost hardly anything, or nearly all before the first reading."""
    remaining = fit.run.curve(fit.parameters)[fit.run.time_h > 0] / 10 ** fit.parameters[LOG_SCALE]
    if imprecise and remaining.min() > 0.5:
        return _only_upper_bound(fit, DESORPTION_TOO_SHORT)
    if imprecise and remaining.max() < 0.1:
        return _only_lower_bound(fit, DESORPTION_READ_LATE)
    return Diagnosis()


def _diagnose_stack(fit: CurveFit, imprecise: list[str]) -> Diagnosis:
    """Check that the chemical has reached a clean film of a stack, but has not spread evenly."""
    run = fit.run
    profile = run.shape(fit.parameters[LOG_D])
    min_contrast = 0.5 if imprecise else 0.2
    if np.ptp(profile) < min_contrast * profile.max():
        return _only_lower_bound(fit, STACK_LEVEL)
    in_clean_film = ~run.loaded[run.film]
    if imprecise and not fit.error_model.is_informative[in_clean_film].any():
        return _only_upper_bound(fit, STACK_UNMOVED)
    return Diagnosis()


_DIAGNOSIS_BY_SETUP = {
    Setup.CONSTANT_WATER: _diagnose_constant_water,
    Setup.CLOSED_VIAL: _diagnose_closed_vial,
    Setup.DESORPTION: _diagnose_desorption,
    Setup.SHEET: _diagnose_permeation,
    Setup.PIPE: _diagnose_permeation,
    Setup.STACK: _diagnose_stack,
}


def _tau_after_start(fit: CurveFit) -> Array:
    """Return the dimensionless time of the readings after time 0."""
    return fit.run.tau(fit.parameters[LOG_D])[fit.run.time_h > 0]


def _doubt_on_both(reason: Flag, imprecise: list[str]) -> Diagnosis:
    """Return a diagnosis in which one reason casts doubt on Kpw and Dp, and explains those that are imprecise."""
    return Diagnosis(undetermined=dict.fromkeys(imprecise, reason), doubts=dict.fromkeys(_LABELS, reason))


def _only_lower_bound(fit: CurveFit, reason: Flag) -> Diagnosis:
    """Return a diagnosis without Dp, and with its lower bound rounded down to one decimal."""
    lowest, _ = fit.plausible_log_d_range()
    return Diagnosis({"dp": reason}, remarks=[DP_LOWER_BOUND.filled(bound=str(math.floor(lowest * 10) / 10))])


def _only_upper_bound(fit: CurveFit, reason: Flag) -> Diagnosis:
    """Return a diagnosis without Dp, and with its upper bound rounded up to one decimal."""
    _, highest = fit.plausible_log_d_range()
    return Diagnosis({"dp": reason}, remarks=[DP_UPPER_BOUND.filled(bound=str(math.ceil(highest * 10) / 10))])
