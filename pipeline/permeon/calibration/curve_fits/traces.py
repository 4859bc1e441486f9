"""The points from which a run is drawn: its readings, and its fitted curve with a band."""

from typing import Any

import numpy as np

from permeon.calibration.columns import Setup
from permeon.calibration.curve_fits.curve_model import Run
from permeon.calibration.curve_fits.regression import CurveFit
from permeon.files import rounded
from permeon.physics import Array

Point = dict[str, Any]  # One row of the traces.

_POINTS_PER_CURVE = 40
_DERIVATIVE_STEP = 1e-5
_MAX_HALF_BAND = 3  # This is on the scale of the residuals, where it is about a factor of 20.


def reading_points(run: Run, residuals: Array) -> list[Point]:
    """Return a point for each reading of a run, with its residual."""
    kinds = np.where(run.below_limit, "limit", "reading").tolist()
    # Adding 0 turns -0 into 0, so that the stored bytes do not depend on the sign of a rounding error.
    return _points(run, kind=kinds, y=run.value, residual=residuals.round(3) + 0.0)


def curve_points(fit: CurveFit) -> list[Point]:
    """Return points along the fitted curve, each with the band in which 90% of further readings should lie."""
    dense = _densely_read(fit.run)
    knee = np.array([fit.error_model.knee[fit.run.quantity == quantity][0] for quantity in dense.quantity])

    # The band is symmetric on the scale of the residuals.
    def to_residual_scale(parameters: Array) -> Array:
        return np.arcsinh(dense.curve(parameters) / knee)

    def to_reading_scale(levels: Array) -> list[float]:
        return rounded((knee * np.sinh(np.maximum(levels, 0)).round(3)).tolist(), 4)

    centre = to_residual_scale(fit.parameters)
    steps = _DERIVATIVE_STEP * np.eye(len(fit.parameters))
    gradient = np.array([to_residual_scale(fit.parameters + step) - centre for step in steps]).T / _DERIVATIVE_STEP
    curve_variance = np.einsum("ij,jk,ik->i", gradient, fit.covariance, gradient)
    # Between the readings an imprecise parameter can make the curve's variance boundless. The band is only a guide.
    curve_variance = curve_variance.clip(0, 4 * fit.scatter**2)
    half_band = np.minimum(fit.t_value(0.9) * np.sqrt(fit.scatter**2 + curve_variance), _MAX_HALF_BAND)
    return _points(
        dense,
        kind=["curve"] * len(centre),
        y=to_reading_scale(centre),
        low=to_reading_scale(centre - half_band),
        high=to_reading_scale(centre + half_band),
    )


def _densely_read(run: Run) -> Run:
    """Return the run as if it were read in every film of its stack, or else at many times."""
    if run.setup is Setup.STACK:
        time_h, film = np.meshgrid(np.unique(run.time_h), np.arange(len(run.loaded)), indexing="ij")
        return run.read_at(time_h.ravel(), film.ravel(), np.full(film.size, run.quantity[0]))
    quantities = list(dict.fromkeys(run.quantity))
    # The times are evenly spaced in √t, so they lie closest where the curve is steepest.
    time_h = np.tile(run.time_h.max() * np.linspace(0, 1, _POINTS_PER_CURVE) ** 2, len(quantities))
    return run.read_at(time_h, np.zeros(len(time_h)), np.repeat(quantities, _POINTS_PER_CURVE))


def _points(run: Run, **columns: Any) -> list[Point]:
    """Return a point for each reading, with the given columns, the name of its line and its `x`."""
    if run.setup is Setup.STACK:
        readings = zip(run.quantity, run.time_h, strict=True)
        columns["line"] = [f"{quantity} after {time_h:g} h" for quantity, time_h in readings]
        columns["x"] = run.film + 1.0
    else:
        columns["line"] = run.quantity
        columns["x"] = run.time_h
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
