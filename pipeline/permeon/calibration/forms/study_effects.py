"""A linear regression with a random offset per study, by restricted maximum likelihood (REML).

The model is `response = design @ coefficients + offset of the study + error`. Its one nonlinear parameter is the
variance ratio: the variance of the offsets over that of the errors. For a given ratio it is generalised least squares.

Every fit that goes into a set takes its coefficients and their covariance from statsmodels' `MixedLM`, at the ratio
that `study_variance_ratio` finds. The ratio is not left to `MixedLM`, because the point at which its optimiser stops
depends on the processor and on the versions of the libraries, and a set's id is a hash of ten digits of each number.
The thousands of fits in a cross-validation use `decorrelate` and ordinary least squares, which give the same
coefficients in much less time. The tests compare both the ratio and the coefficients with `MixedLM`.
"""

import warnings
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from permeon.physics import Array

_LOG_RATIO_BOUNDS = (-9, 6)


def study_variance_ratio(design: Array, response: Array, study: Array) -> float:
    """Estimate the variance between studies over that within them, by REML.

    Parameters
    ----------
    design, response
        The regression, without the offsets of the studies.
    study
        The number of each row's study.

    Returns
    -------
    float
        The ratio, with its natural logarithm rounded to two decimals so that it is the same on every processor.
        It is 0 if the rows cannot determine it: with one study, too few rows, or a perfect fit.
    """
    columns = np.column_stack([design, response])
    _, codes, sizes = np.unique(study, return_inverse=True, return_counts=True)
    gram = columns.T @ columns
    degrees_of_freedom = len(response) - design.shape[1]
    if len(sizes) < 2 or degrees_of_freedom < 1 or np.linalg.matrix_rank(gram) < len(gram):
        return 0.0
    sums = _sums_by_study(columns, codes)

    def deviance(log_ratio: float) -> float:
        """Calculate minus twice the restricted log-likelihood, up to a constant."""
        ratio = np.exp(log_ratio)
        weighted_gram = gram - (sums.T * (ratio / (1 + sizes * ratio))) @ sums
        # The last pivot of the Cholesky factor is the root of the residual sum of squares. The product of the
        # others is the root of the determinant of the design's part.
        log_pivots = np.log(np.linalg.cholesky(weighted_gram).diagonal())
        of_residuals = 2 * degrees_of_freedom * log_pivots[-1]
        return float(of_residuals + 2 * log_pivots[:-1].sum() + np.log1p(sizes * ratio).sum())

    best = minimize_scalar(deviance, bounds=_LOG_RATIO_BOUNDS, options={"xatol": 1e-3})
    return float(np.exp(round(best.x, 2)))


def decorrelate(design: Array, response: Array, study: Array, variance_ratio: float) -> tuple[Array, Array]:
    """Subtract a share of its study's mean from each row, so that the errors of the rows become independent.

    Parameters
    ----------
    design, response, study
        As for `study_variance_ratio`.
    variance_ratio
        The variance between studies over that within them.

    Returns
    -------
    design, response : Array
        Ordinary least squares on these gives the coefficients of the model with a random offset per study.
    """
    columns = np.column_stack([design, response])
    _, codes, sizes = np.unique(study, return_inverse=True, return_counts=True)
    share_of_sum = (1 - (1 + sizes * variance_ratio) ** -0.5) / sizes
    independent = columns - share_of_sum[codes, None] * _sums_by_study(columns, codes)[codes]
    return independent[:, :-1], independent[:, -1]


def fit_mixed_model(design: Array, response: Array, study: Array, variance_ratio: float) -> Any:
    """Fit the model with statsmodels' `MixedLM`, holding the variance ratio fixed.

    Parameters
    ----------
    design, response, study
        As for `study_variance_ratio`.
    variance_ratio
        The variance between studies over that within them. It must be above 0, as `MixedLM` divides by it.

    Returns
    -------
    statsmodels.regression.mixed_linear_model.MixedLMResults
        The fitted model.
    """
    # The stage `evaluate` imports this module too, and does not need statsmodels, which is slow to import.
    from statsmodels.regression.mixed_linear_model import MixedLM, MixedLMParams

    terms = design.shape[1]
    # MixedLM takes the variance of the offsets in units of that of the errors, which is the ratio.
    start = MixedLMParams.from_components(fe_params=np.zeros(terms), cov_re=np.array([[variance_ratio]]))
    free = MixedLMParams.from_components(fe_params=np.ones(terms), cov_re=np.zeros((1, 1)))
    # MixedLM says this of any variance below 0.01, also of one that it was told to hold fixed. The filter stays, since
    # putting back the earlier filters would undo those that another thread has set in the meantime.
    warnings.filterwarnings("ignore", "The MLE may be on the boundary")
    return MixedLM(response, design, groups=study).fit(start_params=start, free=free, reml=True)


def _sums_by_study(columns: Array, codes: Array) -> Array:
    """Sum each column over the rows of each study."""
    return np.column_stack([np.bincount(codes, weights=column) for column in columns.T])
