"""Errors by study. The rows of one study share its errors, so those of least squares are too small."""

import numpy as np
import pandas as pd

from permeon.calibration.evaluation.holdout import FEWEST_STUDIES, folds_of
from permeon.calibration.forms.estimator import Form
from permeon.coefficients.terms import Terms
from permeon.physics import Array


def _covariance(without_each: Array) -> Array:
    deviations = without_each - without_each.mean(axis=0)
    return (len(without_each) - 1) / len(without_each) * np.einsum("ki,kj->ij", deviations, deviations)


def covariances_by_study(model: Form, rows: Array, y: Array, lines: dict[str, Terms]) -> dict[str, Array]:
    """For each of these lines of one regression, the covariance of its terms from fits without each study in turn.

    Parameters
    ----------
    model
        An estimator that may be fitted anew.
    rows, y
        Those of that regression.
    lines
        As fitted on all of them. One that some study is indispensable to gets no covariance.
    """
    if len(folds := folds_of(rows)) < FEWEST_STUDIES:
        return {}
    fits = [dict(model.fit(rows[train], y[train]).lines_) for train, _ in folds]
    return {
        cell: _covariance(np.array([list(fit[cell].values()) for fit in fits]))
        for cell, terms in lines.items()
        if all(fit.get(cell, {}).keys() == terms.keys() for fit in fits)
    }


def mean_se_by_study(points: pd.DataFrame) -> float | None:
    """The same for a mean; None with too few studies."""
    studies = points["y"].groupby(points["study"].str.casefold()).agg(["sum", "size"])
    if len(studies) < FEWEST_STUDIES:
        return None
    means = (points["y"].sum() - studies["sum"]) / (len(points) - studies["size"])
    return float(np.sqrt(_covariance(means.to_numpy()[:, None])[0, 0]))
