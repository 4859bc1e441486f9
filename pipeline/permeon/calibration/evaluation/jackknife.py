"""Standard errors by the jackknife over studies.

The rows of one study share that study's errors, so the standard errors of least squares are too small.
"""

import numpy as np
import pandas as pd

from permeon.calibration.evaluation.holdout import FEWEST_STUDIES, split_by_study
from permeon.calibration.forms.estimator import Form
from permeon.coefficients.terms import Terms
from permeon.physics import Array


def covariances_by_study(model: Form, rows: Array, y: Array, lines: dict[str, Terms]) -> dict[str, Array]:
    """Calculate the covariance of each line's terms from fits without each study in turn.

    Parameters
    ----------
    model
        The estimator, which is refitted in each fold.
    rows, y
        The rows of one regression, and their measured values.
    lines
        The lines of that regression, fitted on all those rows.

    Returns
    -------
    dict of str to Array
        The covariance matrix of each cell. A cell is missing if its line cannot be fitted without some study, and
        all are missing if there are too few studies.
    """
    folds = split_by_study(rows["study"])
    if len(folds) < FEWEST_STUDIES:
        return {}
    refits = [dict(model.fit(rows[train], y[train]).lines_) for train, _ in folds]
    covariances = {}
    for cell, terms in lines.items():
        replicates = [refit.get(cell, {}) for refit in refits]
        if all(replicate.keys() == terms.keys() for replicate in replicates):
            covariances[cell] = _jackknife_covariance(np.array([list(line.values()) for line in replicates]))
    return covariances


def mean_se_by_study(points: pd.DataFrame) -> float | None:
    """Calculate the standard error of a mean from the means without each study in turn.

    Parameters
    ----------
    points
        The points of the mean.

    Returns
    -------
    float or None
        The standard error, or None if there are too few studies.
    """
    studies = points["y"].groupby(points["study"].str.casefold()).agg(["sum", "size"])
    if len(studies) < FEWEST_STUDIES:
        return None
    means = (points["y"].sum() - studies["sum"]) / (len(points) - studies["size"])
    return float(np.sqrt(_jackknife_covariance(means.to_numpy()[:, None]).item()))


def _jackknife_covariance(replicates: Array) -> Array:
    """Calculate the covariance of an estimate from its replicates, which are the rows of the array."""
    deviations = replicates - replicates.mean(axis=0)
    # Unlike a matrix product, einsum does not use BLAS, whose last digits differ between processors.
    return (len(replicates) - 1) / len(replicates) * np.einsum("ki,kj->ij", deviations, deviations)
