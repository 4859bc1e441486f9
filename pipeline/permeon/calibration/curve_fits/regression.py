"""Nonlinear least squares on one run, from starting values that a scan finds.

The parameters are log D, the log of the curve's scale and, for a vial, log K.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares
from scipy.special import fdtrc, stdtrit

from permeon.calibration.curve_fits.setups import Run
from permeon.physics import Array

LOG_D, LOG_SCALE, VIAL_LOG_K = 0, 1, 2
# Errors are relative above a knee and absolute below it. These are the knees to try, as shares of the top reading.
KNEES = (0.002, 0.05, 1.0)
_DECISIVE = 3.0  # the gain in twice the log likelihood for which errors are taken as less relative
_ZERO_MEANS_BELOW = 0.01  # of the top reading
LEAST_SCATTER = 0.01  # a few readings can lie closer to a curve by chance; they do not make a method that precise
_USUAL_SCATTER = 0.05  # taken where the readings are too few to show their own
_LOG_TAU_RANGE, _LOG_ALPHA_RANGE = (-8.0, 4.0), (-5.0, 3.0)
_EARLIEST_LOG_TAU_OF_PERMEATION = -1.7  # before this nothing measurable has come through
_TREND_CHANCE = 0.005


class Errors:
    """How far a curve lies from a run's readings, on a scale where all have the same scatter."""

    def __init__(self, run: Run, knee: float) -> None:
        self.detected = (run.value > 0) & ~run.below_limit
        top = np.empty(len(run.value))
        for quantity in set(run.quantity):
            own = run.quantity == quantity
            top[own] = run.value[own & self.detected].max(initial=0) or run.value.max()
        self.knee = knee * top
        # A 0 says that nothing was seen, and not that nothing was there.
        unseen = np.minimum(run.value[self.detected].min(), _ZERO_MEANS_BELOW * top)
        self.values = np.where(run.value > 0, run.value, unseen)
        self.size = np.hypot(self.values, self.knee)
        # If errors are relative, a reading far under the lowest knee has no residual, and tells nothing of the scatter.
        self.weight = self.detected * ((self.values / self.size) ** 2 if knee == KNEES[0] else 1.0)

    def residuals(self, curve: Array) -> Array:
        """A non-detect counts only where the curve lies above its limit."""
        gaps = np.arcsinh(self.values / self.knee) - np.arcsinh(curve / self.knee)
        return np.where(self.detected, gaps, np.minimum(gaps, 0))


def curve(run: Run, parameters: Array) -> Array:
    return 10 ** parameters[LOG_SCALE] * run.shape(parameters[LOG_D], *parameters[VIAL_LOG_K:])


def _bounds(run: Run) -> Array:
    """A row of lower and one of upper bounds. Beyond them the curve no longer changes shape."""
    low, high = _LOG_TAU_RANGE
    log_d = np.array([_EARLIEST_LOG_TAU_OF_PERMEATION if run.is_permeation else low, high]) - np.log10(run.tau(0).max())
    log_k = [math.log10(run.water_over_polymer) - np.flip(_LOG_ALPHA_RANGE)] if run.setup == "closed vial" else []
    return np.array([log_d, [-60, 60], *log_k]).T


def _scan(run: Run) -> tuple[Array, Array]:
    """A grid over the parameters that change the shape, and the shape at each of its points."""
    low, high = _bounds(run)
    log_d = np.linspace(low[LOG_D], high[LOG_D], 61)
    others = [[log_k] for log_k in np.linspace(low[-1], high[-1], 25)] if run.setup == "closed vial" else [[]]
    grid = np.array([[value, 0, *other] for other in others for value in log_d])
    return grid, np.concatenate([run.shape(log_d, *other) for other in others])


def _scaled(shapes: Array, errors: Errors) -> tuple[Array, Array]:
    """For each shape: the log of the scale that suits it, and the sum of squares that this leaves."""
    weights = errors.detected / errors.size**2
    scale = np.maximum(shapes @ (weights * errors.values), 1e-200) / np.maximum(shapes**2 @ weights, 1e-200)
    scale = scale.clip(1e-59, 1e59)
    return np.log10(scale), (errors.residuals(scale[:, None] * shapes) ** 2).sum(axis=1)


@dataclass(frozen=True)
class Regression:
    run: Run
    errors: Errors
    parameters: Array
    residuals: Array
    jacobian: Array
    grid: Array  # of the scan, with the scale that suits each point
    grid_squares: Array

    @property
    def squares(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def freedom(self) -> float:
        return float(self.errors.weight.sum()) - len(self.parameters)

    @property
    def shows_its_scatter(self) -> bool:
        return self.freedom > 0.9

    @property
    def scatter(self) -> float:
        return max(math.sqrt(self.squares / self.freedom), LEAST_SCATTER) if self.shows_its_scatter else _USUAL_SCATTER

    def student(self, level: float) -> float:
        """The half width of a two-sided interval, in standard errors."""
        return float(stdtrit(self.freedom if self.shows_its_scatter else math.inf, (1 + level) / 2))

    @cached_property
    def covariance(self) -> Array:
        return self.scatter**2 * np.linalg.pinv(self.jacobian.T @ self.jacobian, rcond=1e-10)

    def _allows(self, squares: Array) -> Array:
        return squares < self.squares + (self.student(0.95) * self.scatter) ** 2

    def fixes(self, index: int, within: float) -> bool:
        """Whether a parameter cannot move that far, however the others adapt.

        Its standard error cannot tell: where only K·√D is known, noise can make the best fit look sharp.
        """
        low, high = _bounds(self.run)[:, index]
        for pinned in self.parameters[index] + np.array([-within, within]):
            if not low < pinned < high:
                return False
            along = self.covariance[index] / (self.covariance[index, index] or 1)
            start = self.parameters + along.clip(-3, 3) * (pinned - self.parameters[index])
            start[index] = pinned
            if self._allows(np.sum(_descend(self.run, self.errors, start, index)[1] ** 2)):
                return False
        return not np.any(self._allows(self.grid_squares) & (np.abs(self.grid - self.parameters)[:, index] > within))

    def log_d_range(self) -> tuple[float, float]:
        """The values that the readings allow, to a step of the scan."""
        allowed = [self.parameters[LOG_D], *self.grid[self._allows(self.grid_squares), LOG_D]]
        step = self.grid[1, LOG_D] - self.grid[0, LOG_D]
        return min(allowed) - step, max(allowed) + step

    def has_trend(self) -> bool:
        """Whether a parabola along the readings explains more of the residuals than chance would (an F-test)."""
        telling = self.errors.weight > 0.5
        residuals, jacobian = self.residuals[telling], self.jacobian[telling]
        along = self.run.film if self.run.setup == "stack" else self.run.time_h
        rank = np.unique(along[telling], return_inverse=True)[1]
        if (freedom := len(residuals) - len(self.parameters) - 2) < 2 or self.scatter <= LEAST_SCATTER:
            return False
        own, wider = (
            float(np.sum((residuals - design @ np.linalg.lstsq(design, residuals)[0]) ** 2))
            for design in (jacobian, np.column_stack([jacobian, rank, rank**2]))
        )
        return bool(fdtrc(2, freedom, max(own - wider, 0) / 2 / max(wider / freedom, 1e-30)) < _TREND_CHANCE)


def _descend(run: Run, errors: Errors, start: Array, pinned: int | None = None) -> tuple[Array, Array, Array]:
    """The nearest minimum: its parameters, residuals and Jacobian."""
    free, bounds = np.arange(len(start)) != pinned, _bounds(run)
    start = start.clip(*bounds)

    def residuals(moves: Array) -> Array:
        parameters = start.copy()
        parameters[free] += moves - 1
        return errors.residuals(curve(run, parameters))

    # SciPy sizes its first step by the start, so every parameter starts at 1.
    tolerance = 1e-10 if pinned is None else 1e-4
    found = least_squares(
        residuals, np.ones(free.sum()), bounds=(bounds - start + 1)[:, free], ftol=tolerance, max_nfev=60
    )
    start[free] += found.x - 1
    return start, found.fun, found.jac


def regress(run: Run) -> Regression:
    """Fit a run that has at least one detected reading. Its errors are relative, unless it shows otherwise."""
    grid, shapes = _scan(run)
    fits, deviances = [], []
    for knee in KNEES:
        errors, points = Errors(run, knee), grid.copy()
        points[:, LOG_SCALE], squares = _scaled(shapes, errors)
        fits.append(fit := Regression(run, errors, *_descend(run, errors, points[squares.argmin()]), points, squares))
        count = errors.detected.sum()
        variance = max(fit.squares / count, (LEAST_SCATTER * knee) ** 2, 1e-8)
        deviance = count * math.log(variance) + 2 * np.log(errors.size[errors.detected]).sum()
        deviances.append(deviance + _DECISIVE * (knee != KNEES[0]))
        if fit.scatter <= LEAST_SCATTER or fit.freedom < 2:
            break
    return fits[int(np.argmin(deviances))]
