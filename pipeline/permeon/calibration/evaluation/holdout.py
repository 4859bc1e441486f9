"""Errors on studies that a fit has not seen, and the prediction intervals that follow from them."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from sklearn.model_selection import GroupKFold, LeaveOneGroupOut

from permeon.calibration.forms import FORMS
from permeon.calibration.forms.division import Division
from permeon.calibration.forms.estimator import Form
from permeon.physics import Array

COVERAGE = 0.9
# Each fold is validated again within itself, so the work grows with the square of their number.
MOST_FOLDS = 20
FEWEST_STUDIES = 3  # with two, each fit would rest on one study
FEWEST_ERRORS = 10  # fewer say nothing about a 90% bound
Folds = list[tuple[Array, Array]]


def folds_of(rows: Array) -> Folds:
    """The rows to fit and to test in each fold. Each leaves out whole studies, so one study gives no folds."""
    studies = len(np.unique(rows["study"]))
    splitter = LeaveOneGroupOut() if studies <= MOST_FOLDS else GroupKFold(MOST_FOLDS)
    return list(splitter.split(rows, groups=rows["study"])) if studies > 1 else []


def held_out_errors(model: Form, rows: Array, y: Array, folds: Folds) -> Array:
    """Measured minus predicted by a fit without the row's study; NaN where there is no such prediction.

    Parameters
    ----------
    model
        Is fitted anew in each fold.
    rows, y
        As for its `fit`.
    folds
        From `folds_of`.
    """
    errors = np.full(len(y), np.nan)
    for train, test in folds:
        errors[test] = y[test] - model.fit(rows[train], y[train]).predict(rows[test])
    return errors


def half_widths(errors: Array, groups: Array, wanted: Iterable[int]) -> dict[int, float]:
    """For each `wanted` group, the bound on 90% of its absolute errors. One with too few takes the widest bound."""

    def bound(sample: Array) -> float:
        # A new error is as likely to take any of the n + 1 ranks, so the bound is at 90% of n + 1, and not of n.
        return float(np.sort(np.abs(sample))[min(len(sample), int(np.ceil(COVERAGE * (len(sample) + 1)))) - 1])

    groups, errors = groups[~np.isnan(errors)], errors[~np.isnan(errors)]
    found, counts = np.unique(groups, return_counts=True)
    own = {int(group): bound(errors[groups == group]) for group in found[counts >= FEWEST_ERRORS]}
    return dict.fromkeys(wanted, max([bound(errors), *own.values()])) | own


def cross_validate(division: Division, quantity: str) -> pd.DataFrame:
    """A row per point and form, with its held-out `error` and the `half_width` that the other studies gave it.

    The form `chosen` is, in each fold, the one that did best within the other studies.

    Parameters
    ----------
    division
        Its `points` are validated: those that `fit.form` is fitted on.
    quantity
        `kpw` or `dp`, to label the result.
    """
    points, plan = division.points, division.plan
    rows, y = plan.features(points), points["y"].to_numpy()
    base = points[["measurement", "study", "fit", "y"]].assign(quantity=quantity, group=rows["group"])
    if len(np.unique(rows["study"])) < FEWEST_STUDIES:
        return base.iloc[:0].assign(form="", error=np.nan, half_width=np.nan)
    results = {form: np.empty((len(y), 2)) for form in (*FORMS, "chosen")}
    for train, test in folds_of(rows):
        known, scores = rows[train], {}
        inner_folds = folds_of(known)
        for form, estimator in FORMS.items():
            model = estimator(plan)
            inner = held_out_errors(model, known, y[train], inner_folds)
            widths = half_widths(inner, known["group"], rows["group"][test].tolist())
            results[form][test, 0] = y[test] - model.fit(known, y[train]).predict(rows[test])
            results[form][test, 1] = [widths[group] for group in rows["group"][test]]
            scores[form] = round(float(np.nanmean(inner**2)), 10)  # so that a tie falls the same way everywhere
        results["chosen"][test] = results[min(scores, key=lambda form: scores[form])][test]
    held_out = pd.concat(
        base.assign(form=form, error=found[:, 0], half_width=found[:, 1]) for form, found in results.items()
    )
    return held_out.dropna(subset="error")


def scores(held_out: pd.DataFrame) -> dict[str, Any]:
    """`<form>.<quantity>.rmse`, `.coverage` and `.n`, and the same under `group_1` and so on."""

    def summary(part: pd.DataFrame) -> dict[str, Any]:
        rmse, covered = np.sqrt(np.mean(part["error"] ** 2)), part["error"].abs() <= part["half_width"]
        return {"rmse": float(rmse), "coverage": float(covered.mean()), "n": len(part)}

    result: dict[str, Any] = {}
    for (form, quantity), part in held_out.groupby(["form", "quantity"], sort=False):
        classes = {f"group_{group}": rows for group, rows in part.groupby("group")}
        classes["groups_1_2"] = part[part["group"] < 3]
        by_class = {name: summary(rows) for name, rows in classes.items() if len(rows)}
        result.setdefault(form, {})[quantity] = summary(part) | by_class
    return result
