"""Errors on studies that a fit has not seen, and the prediction intervals that follow from them."""

from collections.abc import Iterable

import numpy as np
from sklearn.model_selection import GroupKFold, LeaveOneGroupOut

from permeon.calibration.forms.estimator import Form
from permeon.physics import Array

COVERAGE = 0.9
MOST_FOLDS = 20
FEWEST_STUDIES = 3  # With two studies, each fit would rest on only one.
FEWEST_ERRORS = 10  # Fewer errors say nothing about a 90% bound.


def split_by_study(study: Array) -> list[tuple[Array, Array]]:
    """Split rows into folds that each hold out whole studies: one study each, unless there are over `MOST_FOLDS`.

    Parameters
    ----------
    study
        The number of each row's study.

    Returns
    -------
    list of tuple
        For each fold, the positions of the rows to fit and of the rows to test. A single study gives no folds.
    """
    study_count = len(np.unique(study))
    if study_count < 2:
        return []
    splitter = LeaveOneGroupOut() if study_count <= MOST_FOLDS else GroupKFold(MOST_FOLDS)
    return list(splitter.split(study, groups=study))


def held_out_errors(model: Form, rows: Array, y: Array) -> Array:
    """Calculate the error of each row when it is predicted by a fit without its study.

    Parameters
    ----------
    model
        The estimator, which is refitted in each fold.
    rows, y
        The arguments of its `fit`.

    Returns
    -------
    Array
        The measured minus the predicted value, or NaN where there is no such prediction.
    """
    errors = np.full(len(y), np.nan)
    for train, test in split_by_study(rows["study"]):
        errors[test] = y[test] - model.fit(rows[train], y[train]).predict(rows[test])
    return errors


def half_widths(errors: Array, groups: Array, wanted: Iterable[int]) -> dict[int, float]:
    """Calculate the bound on 90% of the absolute errors in each chemical group.

    Parameters
    ----------
    errors
        The held-out errors. Any NaN is ignored.
    groups
        The group of each error.
    wanted
        The groups that need a bound, even if they have no errors.

    Returns
    -------
    dict of int to float
        The bound of each group. A group with too few errors takes the widest of the other groups' bounds and the
        bound on all errors.
    """
    groups = groups[~np.isnan(errors)]
    errors = errors[~np.isnan(errors)]
    present, counts = np.unique(groups, return_counts=True)
    own_bounds = {int(group): _bound(errors[groups == group]) for group in present[counts >= FEWEST_ERRORS]}
    widest = max([_bound(errors), *own_bounds.values()])
    return dict.fromkeys(wanted, widest) | own_bounds


def _bound(errors: Array) -> float:
    """Return the absolute error that a new error stays within with a probability of `COVERAGE`."""
    # A new error is equally likely to take any of n + 1 ranks, so the bound lies at 90% of n + 1 and not of n.
    rank = min(len(errors), int(np.ceil(COVERAGE * (len(errors) + 1))))
    return float(np.sort(np.abs(errors))[rank - 1])
