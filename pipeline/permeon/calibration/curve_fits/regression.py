"""Nonlinear least squares on the readings of one run, from starting values that a scan of a grid finds."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import fdtrc, stdtrit

from permeon.calibration.columns import Setup
from permeon.calibration.curve_fits.curve_model import LOG_D, LOG_SCALE, VIAL_LOG_K, Run
from permeon.calibration.curve_fits.error_model import KNEES, RELATIVE_KNEE, ErrorModel
from permeon.physics import Array

# A few readings can lie closer to a curve by chance, but no method is more precise than this.
_MIN_SCATTER = 0.01
_ASSUMED_SCATTER = 0.05  # It is taken if the readings are too few to show their own.
_DEVIANCE_PENALTY = 3.0  # Errors are taken as relative unless another knee lowers the deviance by this much.
_TREND_SIGNIFICANCE = 0.005

# Beyond these ranges a curve does not change its shape. Tau is that of the last reading.
_LOG_TAU_RANGE = (-8.0, 4.0)
_PERMEATION_LOG_TAU_RANGE = (-1.7, 4.0)  # Any earlier, nothing measurable has come through.
_LOG_ALPHA_RANGE = (-5.0, 3.0)
_LOG_SCALE_RANGE = (-60, 60)
_LOG_D_GRID_POINTS = 61
_LOG_K_GRID_POINTS = 25


class _Bounds(NamedTuple):
    """The lowest and the highest value of each parameter."""

    lower: Array
    upper: Array


class _Minimum(NamedTuple):
    """A local minimum of the sum of squares."""

    parameters: Array
    residuals: Array
    jacobian: Array


@dataclass(frozen=True)
class CurveFit:
    """The curve that fits a run best under one error model.

    Parameters
    ----------
    run, error_model
        The readings, and the model of their errors.
    parameters, residuals, jacobian
        The solution of the least squares.
    grid
        A row of parameters for each point of the scan, with the scale that suits that point best.
    grid_sums_of_squares
        The sum of squares at each of those points.
    """

    run: Run
    error_model: ErrorModel
    parameters: Array
    residuals: Array
    jacobian: Array
    grid: Array
    grid_sums_of_squares: Array

    @property
    def sum_of_squares(self) -> float:
        """The sum of the squared residuals."""
        return float(self.residuals @ self.residuals)

    @property
    def degrees_of_freedom(self) -> float:
        """The number of informative readings, which need not be whole, minus the number of parameters."""
        return float(self.error_model.information.sum()) - len(self.parameters)

    @property
    def has_own_scatter(self) -> bool:
        """Whether there are enough readings to estimate their scatter."""
        return self.degrees_of_freedom > 0.9

    @property
    def scatter(self) -> float:
        """The standard deviation of the residuals. Above the knee this is a relative error."""
        if not self.has_own_scatter:
            return _ASSUMED_SCATTER
        return max(math.sqrt(self.sum_of_squares / self.degrees_of_freedom), _MIN_SCATTER)

    @cached_property
    def covariance(self) -> Array:
        """The covariance matrix of the parameters."""
        return self.scatter**2 * np.linalg.pinv(self.jacobian.T @ self.jacobian, rcond=1e-10)

    def t_value(self, confidence: float) -> float:
        """Calculate the half width of a two-sided confidence interval, in standard errors, by Student's t."""
        degrees_of_freedom = self.degrees_of_freedom if self.has_own_scatter else math.inf
        return float(stdtrit(degrees_of_freedom, (1 + confidence) / 2))

    def determines(self, index: int, tolerance: float) -> bool:
        """Check that the readings reject any shift of a parameter by more than `tolerance`, however the others adapt.

        The standard error cannot tell this: where only K·√D is known, noise can make the best fit look sharp.
        """
        bounds = _parameter_bounds(self.run)
        for shifted in (self.parameters[index] - tolerance, self.parameters[index] + tolerance):
            if not bounds.lower[index] < shifted < bounds.upper[index]:
                return False
            if self._is_plausible(self._profile_sum_of_squares(index, shifted)):
                return False
        # There may be a second minimum further away, which the scan would show.
        is_far = np.abs(self.grid[:, index] - self.parameters[index]) > tolerance
        return not np.any(is_far & self._is_plausible(self.grid_sums_of_squares))

    def plausible_log_d_range(self) -> tuple[float, float]:
        """Return the lowest and the highest log D that the readings allow, widened by one step of the scan."""
        plausible = [self.parameters[LOG_D], *self.grid[self._is_plausible(self.grid_sums_of_squares), LOG_D]]
        step = self.grid[1, LOG_D] - self.grid[0, LOG_D]
        return min(plausible) - step, max(plausible) + step

    def has_trend(self) -> bool:
        """Check by an F-test whether a parabola along the readings explains more of the residuals than chance would."""
        informative = self.error_model.is_informative
        residuals = self.residuals[informative]
        jacobian = self.jacobian[informative]
        added_terms = 2
        degrees_of_freedom = len(residuals) - len(self.parameters) - added_terms
        if degrees_of_freedom < 2 or self.scatter <= _MIN_SCATTER:
            return False

        abscissa = self.run.film if self.run.setup is Setup.STACK else self.run.time_h
        _, rank = np.unique(abscissa[informative], return_inverse=True)
        without_parabola = _unexplained_sum_of_squares(residuals, jacobian)
        with_parabola = _unexplained_sum_of_squares(residuals, np.column_stack([jacobian, rank, rank**2]))
        explained_per_term = max(without_parabola - with_parabola, 0) / added_terms
        f_statistic = explained_per_term / max(with_parabola / degrees_of_freedom, 1e-30)
        return bool(fdtrc(added_terms, degrees_of_freedom, f_statistic) < _TREND_SIGNIFICANCE)

    def _is_plausible(self, sum_of_squares: Array) -> Array:
        """Check whether parameters with this sum of squares lie within the 95% confidence region."""
        return sum_of_squares < self.sum_of_squares + (self.t_value(0.95) * self.scatter) ** 2

    def _profile_sum_of_squares(self, index: int, value: float) -> Array:
        """Calculate the smallest sum of squares with one parameter held at a value."""
        # The others start where their covariance with this parameter suggests.
        slopes = self.covariance[index] / (self.covariance[index, index] or 1)
        start = self.parameters + slopes.clip(-3, 3) * (value - self.parameters[index])
        start[index] = value
        return np.sum(_minimise(self.run, self.error_model, start, held_index=index).residuals ** 2)


def fit_curve(run: Run) -> CurveFit:
    """Fit the curve of a run. Its errors are taken as relative, unless the readings clearly show otherwise.

    Parameters
    ----------
    run
        A run with at least one detected reading.

    Returns
    -------
    CurveFit
        The fit under the error model with the lowest penalised deviance.
    """
    grid, shapes = _scan_shapes(run)
    fits = []
    deviances = []
    for knee_fraction in KNEES:
        fit = _fit_from_grid(run, ErrorModel(run, knee_fraction), grid, shapes)
        fits.append(fit)
        deviances.append(_penalised_deviance(fit, knee_fraction))
        if fit.scatter <= _MIN_SCATTER or fit.degrees_of_freedom < 2:
            break  # Such readings cannot tell one error model from another.
    return fits[int(np.argmin(deviances))]


def _parameter_bounds(run: Run) -> _Bounds:
    """Return the range of each parameter within which it still changes the curve."""
    log_tau_range = _PERMEATION_LOG_TAU_RANGE if run.is_permeation else _LOG_TAU_RANGE
    log_d_range = np.array(log_tau_range) - np.log10(run.tau(log_d_m2_s=0).max())
    ranges = [log_d_range, np.array(_LOG_SCALE_RANGE)]
    if run.setup is Setup.CLOSED_VIAL:
        ranges.append(math.log10(run.water_over_polymer) - np.flip(_LOG_ALPHA_RANGE))
    lower, upper = np.array(ranges).T
    return _Bounds(lower, upper)


def _scan_shapes(run: Run) -> tuple[Array, Array]:
    """Return a grid of parameters with a scale of 1, and the shape of the curve at each. Both have a row per point."""
    bounds = _parameter_bounds(run)
    log_d_values = np.linspace(bounds.lower[LOG_D], bounds.upper[LOG_D], _LOG_D_GRID_POINTS)
    if run.setup is not Setup.CLOSED_VIAL:
        return np.array([[log_d, 0] for log_d in log_d_values]), run.shape(log_d_values)
    log_k_values = np.linspace(bounds.lower[VIAL_LOG_K], bounds.upper[VIAL_LOG_K], _LOG_K_GRID_POINTS)
    grid = np.array([[log_d, 0, log_k] for log_k in log_k_values for log_d in log_d_values])
    return grid, np.concatenate([run.shape(log_d_values, log_k) for log_k in log_k_values])


def _fit_from_grid(run: Run, error_model: ErrorModel, grid: Array, shapes: Array) -> CurveFit:
    """Give each shape the scale that suits it best, and minimise the sum of squares from the best of them."""
    # The scale enters the curve linearly, so weighted least squares gives it directly.
    weights = error_model.detected / error_model.error_size**2
    scales = np.maximum(shapes @ (weights * error_model.values), 1e-200) / np.maximum(shapes**2 @ weights, 1e-200)
    scales = scales.clip(1e-59, 1e59)
    scaled_grid = grid.copy()
    scaled_grid[:, LOG_SCALE] = np.log10(scales)
    sums_of_squares = (error_model.residuals(scales[:, None] * shapes) ** 2).sum(axis=1)

    best = _minimise(run, error_model, start=scaled_grid[sums_of_squares.argmin()])
    return CurveFit(run, error_model, best.parameters, best.residuals, best.jacobian, scaled_grid, sums_of_squares)


def _minimise(run: Run, error_model: ErrorModel, start: Array, held_index: int | None = None) -> _Minimum:
    """Find the minimum of the sum of squares nearest to a start, optionally with one parameter held there."""
    bounds = _parameter_bounds(run)
    start = start.clip(bounds.lower, bounds.upper)
    is_free = np.arange(len(start)) != held_index

    # SciPy sizes its first step by the starting values, so it gets variables that all start at 1.
    def to_parameters(variables: Array) -> Array:
        parameters = start.copy()
        parameters[is_free] += variables - 1
        return parameters

    solution = least_squares(
        lambda variables: error_model.residuals(run.curve(to_parameters(variables))),
        np.ones(is_free.sum()),
        bounds=((bounds.lower - start + 1)[is_free], (bounds.upper - start + 1)[is_free]),
        ftol=1e-10 if held_index is None else 1e-4,
        max_nfev=60,
    )
    return _Minimum(to_parameters(solution.x), solution.fun, solution.jac)


def _penalised_deviance(fit: CurveFit, knee_fraction: float) -> float:
    """Calculate minus twice the log likelihood of a fit, up to a constant, plus the penalty for its knee."""
    detected = fit.error_model.detected
    count = detected.sum()
    variance = max(fit.sum_of_squares / count, (_MIN_SCATTER * knee_fraction) ** 2, 1e-8)
    deviance = count * math.log(variance) + 2 * np.log(fit.error_model.error_size[detected]).sum()
    return deviance if knee_fraction == RELATIVE_KNEE else deviance + _DEVIANCE_PENALTY


def _unexplained_sum_of_squares(values: Array, design: Array) -> float:
    """Calculate the sum of squares that a linear regression of the values on a design matrix leaves."""
    coefficients, *_ = np.linalg.lstsq(design, values)
    return float(np.sum((values - design @ coefficients) ** 2))
