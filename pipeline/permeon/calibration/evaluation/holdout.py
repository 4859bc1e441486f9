"""Errors on studies that a fit has not seen, and the prediction intervals that follow from them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from sklearn.model_selection import GroupKFold, LeaveOneGroupOut

from permeon.calibration.forms import FORMS
from permeon.calibration.forms.estimator import Form
from permeon.calibration.forms.partition import CellPartition
from permeon.physics import Array

COVERAGE = 0.9
MOST_FOLDS = 20  # Each fold is cross-validated again, so the work grows with the square of their number.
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


@dataclass(frozen=True)
class _NestedFold:
    """The studies that an outer fold holds out, and those that each of its inner folds holds out besides."""

    held_out: frozenset[int]
    inner_held_out: list[frozenset[int]]


def cross_validate(partition: CellPartition, quantity: str) -> pd.DataFrame:
    """Cross-validate every form, with its prediction intervals, on held-out studies.

    The cross-validation is nested: a study's interval comes from a second hold-out among the other studies.

    Parameters
    ----------
    partition
        The partition of the quantity's cells. The points of its joint fit are validated.
    quantity
        `kpw` or `dp`, to label the result.

    Returns
    -------
    DataFrame
        A row for each point and form, with the held-out `error` and the `half_width` of the interval. The extra form
        `chosen` is, in each fold, the form that did best among the other studies. With too few studies it is empty.
    """
    points = partition.points
    rows = partition.plan.features(points)
    labels = points[["measurement", "study", "fit", "y"]].assign(quantity=quantity, group=rows["group"])
    if len(np.unique(rows["study"])) < FEWEST_STUDIES:
        return labels.iloc[:0].assign(form="", error=np.nan, half_width=np.nan)

    folds = _nested_folds(rows["study"])
    y = points["y"].to_numpy()
    results = {name: _validate_form(form(partition.plan), rows, y, folds) for name, form in FORMS.items()}
    candidates = np.stack(list(results.values()))
    best_form = candidates["inner_mse"].argmin(axis=0)
    results["chosen"] = candidates[best_form, np.arange(len(y))]
    held_out = pd.concat(
        labels.assign(form=name, error=result["error"], half_width=result["half_width"])
        for name, result in results.items()
    )
    return held_out.dropna(subset="error")


def _nested_folds(study: Array) -> list[_NestedFold]:
    """Split the studies into folds, and split the remaining studies of each fold again."""
    folds = []
    for train, test in split_by_study(study):
        remaining = study[train]
        inner = [frozenset(remaining[inner_test].tolist()) for _, inner_test in split_by_study(remaining)]
        folds.append(_NestedFold(frozenset(study[test].tolist()), inner))
    return folds


def _validate_form(model: Form, rows: Array, y: Array, folds: list[_NestedFold]) -> Array:
    """Return each row's `error`, with the `half_width` and the mean squared error `inner_mse` of the other studies."""

    def belongs_to(studies: frozenset[int]) -> Array:
        return np.isin(rows["study"], list(studies))

    # The fit without studies A and B serves twice: within the fold of A, and within the fold of B.
    @cache
    def errors_without(studies: frozenset[int]) -> Array:
        held_out = belongs_to(studies)
        errors = np.full(len(y), np.nan)
        errors[held_out] = y[held_out] - model.fit(rows[~held_out], y[~held_out]).predict(rows[held_out])
        return errors

    result = np.empty(len(y), [("error", float), ("half_width", float), ("inner_mse", float)])
    for fold in folds:
        inner_errors = np.full(len(y), np.nan)
        for studies in fold.inner_held_out:
            inner_test = belongs_to(studies)
            inner_errors[inner_test] = errors_without(fold.held_out | studies)[inner_test]
        test = belongs_to(fold.held_out)
        test_groups = rows["group"][test].tolist()
        widths = half_widths(inner_errors, rows["group"], test_groups)
        result["error"][test] = errors_without(fold.held_out)[test]
        result["half_width"][test] = [widths[group] for group in test_groups]
        # Rounding makes a tie between two forms fall the same way on every processor.
        result["inner_mse"][test] = round(float(np.nanmean(inner_errors**2)), 10)
    return result


def scores(held_out: pd.DataFrame) -> dict[str, Any]:
    """Summarise a cross-validation.

    Parameters
    ----------
    held_out
        The result of `cross_validate`, for one or both quantities.

    Returns
    -------
    dict
        By form and then by quantity: the `rmse`, the `coverage` of the intervals and the count `n`. The same three
        are given for each group under `group_1` and so on, and for the nonpolar groups under `groups_1_2`.
    """
    result: dict[str, Any] = {}
    for (form, quantity), rows in held_out.groupby(["form", "quantity"], sort=False):
        subsets = {f"group_{group}": members for group, members in rows.groupby("group")}
        subsets["groups_1_2"] = rows[rows["group"] < 3]
        by_subset = {name: _score(members) for name, members in subsets.items() if len(members)}
        result.setdefault(form, {})[quantity] = _score(rows) | by_subset
    return result


def _score(rows: pd.DataFrame) -> dict[str, Any]:
    """Calculate the root mean squared error of some rows, and the share of them that lies within its interval."""
    errors = rows["error"].to_numpy()
    covered = np.abs(errors) <= rows["half_width"].to_numpy()
    return {"rmse": float(np.sqrt(np.mean(errors**2))), "coverage": float(covered.mean()), "n": len(rows)}
