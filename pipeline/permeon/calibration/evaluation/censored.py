"""Estimators for right-censored values. Each takes a row of weights per bootstrap draw, and does all rows at once.

SciPy has both, and the tests compare with it; it fits one draw at a time, which is too slow.
"""

import numpy as np
from scipy.special import log_ndtr

from permeon.physics import Array

_LOG_ROOT_2_PI = 0.5 * np.log(2 * np.pi)


def tobit(y: Array, censored: Array, weights: Array) -> tuple[Array, Array]:
    """Mean and sd of a normal distribution by maximum likelihood. Each draw needs two distinct exact values."""
    # In a = mean/sd and b = 1/sd the likelihood is concave (Olsen 1978), so Newton's steps converge.
    b = np.full(len(weights), 1 / y.std())
    a = y.mean() * b
    exact = weights @ ~censored
    for _ in range(200):
        z = b[:, None] * y - a[:, None]
        hazard = np.exp(-(z**2) / 2 - _LOG_ROOT_2_PI - log_ndtr(-z))
        pull = weights * np.where(censored, hazard, z)
        curve = weights * np.where(censored, hazard * (hazard - z), 1)
        da, db = pull.sum(axis=1), exact / b - pull @ y
        aa, ab, bb = curve.sum(axis=1), -(curve @ y), curve @ y**2 + exact / b**2
        step_a, step_b = (bb * da - ab * db) / (aa * bb - ab**2), (aa * db - ab * da) / (aa * bb - ab**2)
        damping = 1 / np.maximum(1, -2 * step_b / b)  # keeps b above 0
        a, b = a + damping * step_a, b + damping * step_b
        if np.all(np.abs(step_a) + np.abs(step_b) < 1e-10 * (1 + np.abs(a) + b)):
            break
    return a / b, 1 / b


def kaplan_meier(y: Array, censored: Array, weights: Array) -> tuple[Array, Array]:
    """The values in rising order, and for each draw the estimated chance of a value up to each."""
    order = np.lexsort((censored, y))
    weights = weights[:, order]
    at_risk = np.cumsum(weights[:, ::-1], axis=1)[:, ::-1]
    return y[order], 1 - np.cumprod(1 - weights * ~censored[order] / np.maximum(at_risk, 1), axis=1)
