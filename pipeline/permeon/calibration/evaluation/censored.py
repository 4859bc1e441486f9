"""Estimators for right-censored values, for all draws of a bootstrap at once.

SciPy has both estimators, and the tests compare with it. It fits one draw at a time, which is too slow.
"""

import numpy as np
from scipy.special import log_ndtr

from permeon.physics import Array

_LOG_ROOT_2_PI = 0.5 * np.log(2 * np.pi)
_MAX_NEWTON_STEPS = 200
_RELATIVE_TOLERANCE = 1e-10


def tobit(y: Array, censored: Array, weights: Array) -> tuple[Array, Array]:
    """Fit a normal distribution to right-censored values by maximum likelihood.

    Parameters
    ----------
    y
        The values.
    censored
        For each value, whether it is only a lower bound.
    weights
        A row for each draw, with the number of times that the draw holds each value. Each draw needs two different
        values that are not censored.

    Returns
    -------
    mean, sd : Array
        The mean and the standard deviation for each draw.

    References
    ----------
    Olsen (1978): in a = mean/sd and b = 1/sd the log-likelihood is concave, so Newton's method converges.
    """
    b = np.full(len(weights), 1 / y.std())
    a = y.mean() * b
    uncensored_count = weights @ ~censored
    for _ in range(_MAX_NEWTON_STEPS):
        z = b[:, None] * y - a[:, None]
        hazard = np.exp(-(z**2) / 2 - _LOG_ROOT_2_PI - log_ndtr(-z))
        # These are the first and second derivative to z of minus each value's log-likelihood.
        slope = weights * np.where(censored, hazard, z)
        curvature = weights * np.where(censored, hazard * (hazard - z), 1)

        gradient_a = slope.sum(axis=1)
        gradient_b = uncensored_count / b - slope @ y
        information_aa = curvature.sum(axis=1)
        information_ab = -(curvature @ y)
        information_bb = curvature @ y**2 + uncensored_count / b**2
        determinant = information_aa * information_bb - information_ab**2
        step_a = (information_bb * gradient_a - information_ab * gradient_b) / determinant
        step_b = (information_aa * gradient_b - information_ab * gradient_a) / determinant

        damping = 1 / np.maximum(1, -2 * step_b / b)  # A step may at most halve b, which must stay above 0.
        a = a + damping * step_a
        b = b + damping * step_b
        if np.all(np.abs(step_a) + np.abs(step_b) < _RELATIVE_TOLERANCE * (1 + np.abs(a) + b)):
            break
    return a / b, 1 / b


def kaplan_meier(y: Array, censored: Array, weights: Array) -> tuple[Array, Array]:
    """Estimate the cumulative distribution of right-censored values, without assuming its shape.

    Parameters
    ----------
    y, censored, weights
        As for `tobit`.

    Returns
    -------
    values : Array
        The values in ascending order.
    probability : Array
        A row for each draw, with the probability of a value up to and including each of `values`.
    """
    order = np.lexsort((censored, y))
    weights = weights[:, order]
    at_risk = np.cumsum(weights[:, ::-1], axis=1)[:, ::-1]
    events = weights * ~censored[order]
    survival = np.cumprod(1 - events / np.maximum(at_risk, 1), axis=1)
    return y[order], 1 - survival
