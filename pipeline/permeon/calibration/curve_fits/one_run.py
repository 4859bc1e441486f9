"""The fit of one run, from its readings to its row of results."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from permeon.calibration.curve_fits.curve_model import Run
from permeon.calibration.curve_fits.diagnosis import Diagnosis, diagnose, diagnose_undetected
from permeon.calibration.curve_fits.regression import CurveFit, fit_curve
from permeon.calibration.curve_fits.traces import Point, curve_points, reading_points

# Further digits depend on the processor, and a release must give the same numbers when it is fitted again.
_DECIMALS = 4
_VALUE_COLUMN = {"kpw": "log_kpw", "dp": "log_dp_m2_s"}


class FittedRun(NamedTuple):
    """One run's row of the results and its rows of the traces, both without the run's ID."""

    result: dict[str, Any]
    points: list[Point]


def fit_run(readings: pd.DataFrame) -> FittedRun:
    """Fit and diagnose one run, given its rows in a table of readings."""
    run = Run.from_readings(readings)
    result: dict[str, Any] = {"setup": run.setup.value, "readings": len(run.value)}
    if not run.detected.any():
        result |= _reason_columns(diagnose_undetected(run))
        return FittedRun(result, reading_points(run, residuals=np.full(len(run.value), np.nan)))

    fit = fit_curve(run)
    diagnosis = diagnose(fit)
    result |= _value_columns(fit, diagnosis) | _reason_columns(diagnosis)
    return FittedRun(result, reading_points(run, fit.residuals) + curve_points(fit))


def _value_columns(fit: CurveFit, diagnosis: Diagnosis) -> dict[str, float]:
    """Return the values that the run determines, with their standard errors, 90% intervals and correlation."""
    indices = fit.run.parameter_index
    determined = [quantity for quantity in indices if quantity not in diagnosis.undetermined]
    standard_errors = {quantity: _standard_error(fit, quantity) for quantity in determined}

    columns = {"scatter": fit.scatter if fit.has_own_scatter else math.nan}
    for quantity, standard_error in standard_errors.items():
        name = _VALUE_COLUMN[quantity]
        value = fit.parameters[indices[quantity]]
        half_interval = fit.t_value(0.9) * standard_error
        columns[name] = value
        columns[f"log_{quantity}_se"] = standard_error
        columns[f"{name}_low"] = value - half_interval
        columns[f"{name}_high"] = value + half_interval
    if determined == ["kpw", "dp"]:
        covariance = fit.covariance[indices["kpw"], indices["dp"]]
        columns["correlation"] = round(covariance / (standard_errors["kpw"] * standard_errors["dp"]), 3)
    return {name: round(float(value), _DECIMALS) for name, value in columns.items()}


def _standard_error(fit: CurveFit, quantity: str) -> float:
    """Calculate the standard error of log Kpw or log Dp. That of Kpw includes the error of the water's mean."""
    index = fit.run.parameter_index[quantity]
    variance = fit.covariance[index, index]
    if quantity == "kpw":
        variance += (np.nan_to_num(fit.run.water_relative_se) / math.log(10)) ** 2
    return math.sqrt(variance)


def _reason_columns(diagnosis: Diagnosis) -> dict[str, str]:
    """Return the column `flags`, and `left_out_kpw` or `left_out_dp` for a value that enters no fit."""
    columns = {f"left_out_{quantity}": str(reason) for quantity, reason in diagnosis.left_out().items()}
    return columns | {"flags": "; ".join(map(str, diagnosis.flags()))}
