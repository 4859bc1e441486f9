"""Errors on studies that a fit has not seen, and the prediction intervals that follow from them."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import root_mean_squared_error
from sklearn.model_selection import GroupKFold, LeaveOneGroupOut

from permeon.calibration.forms import FORMS, GROUP, STUDY, CellLines, features
from permeon.calibration.params import Fit
from permeon.calibration.selection import points_of
from permeon.coefficients.model import GROUPS
from permeon.physics import Array

COVERAGE = 0.9
MOST_FOLDS = 20  # the nested hold-out grows with their square
FEWEST_ERRORS = 10  # fewer say nothing about a 90% bound


def _folds(rows: Array) -> list[tuple[Array, Array]]:
    """Each leaves out whole studies. There are none if there is only one study."""
    studies = len(np.unique(rows[:, STUDY]))
    splitter = LeaveOneGroupOut() if studies <= MOST_FOLDS else GroupKFold(MOST_FOLDS)
    return list(splitter.split(rows, groups=rows[:, STUDY])) if studies > 1 else []


def held_out_errors(model: CellLines, rows: Array, y: Array) -> Array:
    """Measured minus predicted; NaN where nothing can be held out."""
    errors = np.full(len(y), np.nan)
    for train, test in _folds(rows):
        errors[test] = y[test] - model.fit(rows[train], y[train]).predict(rows[test])
    return errors


def half_widths(errors: Array, groups: Array) -> dict[int, float]:
    """For each group, the bound on 90% of its absolute errors. A group with too few takes the widest bound."""

    def bound(sample: Array) -> float:
        # The conformal rank: with n errors, the next one is the (n + 1)th.
        return float(np.sort(np.abs(sample))[min(len(sample), int(np.ceil(COVERAGE * (len(sample) + 1)))) - 1])

    own = {group: bound(errors[groups == group]) for group in GROUPS if (groups == group).sum() >= FEWEST_ERRORS}
    return dict.fromkeys(GROUPS, max([bound(errors), *own.values()])) | own


def cross_validate(points: pd.DataFrame, quantity: str, settings: Fit) -> pd.DataFrame:
    """A row per point and form, with its held-out `error` and the `half_width` that the other studies gave it.

    The form `chosen` is, in each fold, the one that did best within the other studies.
    """
    points = points_of(points, quantity)
    rows, y = features(points), points["y"].to_numpy()
    base = points[["measurement", "study", "fit", "y"]].assign(quantity=quantity, group=rows[:, GROUP].astype(int))
    if len(np.unique(rows[:, STUDY])) < 3:
        return base.iloc[:0].assign(form="", error=np.nan, half_width=np.nan)
    results = {form: np.empty((len(y), 2)) for form in (*FORMS, "chosen")}
    for train, test in _folds(rows):
        scores = {}
        for form in FORMS:
            model = CellLines(form, quantity, settings)
            inner = held_out_errors(model, rows[train], y[train])
            widths = half_widths(inner, rows[train, GROUP])
            results[form][test, 0] = y[test] - model.fit(rows[train], y[train]).predict(rows[test])
            results[form][test, 1] = [widths[group] for group in rows[test, GROUP]]
            scores[form] = float(np.mean(inner**2))
        results["chosen"][test] = results[min(scores, key=lambda form: scores[form])][test]
    return pd.concat(
        base.assign(form=form, error=found[:, 0], half_width=found[:, 1]) for form, found in results.items()
    )


def scores(held_out: pd.DataFrame) -> dict[str, Any]:
    """`<form>.<quantity>.rmse`, `.coverage` and `.n`, and the same under `group_1` and so on."""

    def summary(part: pd.DataFrame) -> dict[str, Any]:
        rmse = root_mean_squared_error(part["y"], part["y"] - part["error"])
        return {"rmse": rmse, "coverage": float((part["error"].abs() <= part["half_width"]).mean()), "n": len(part)}

    result: dict[str, Any] = {}
    for (form, quantity), part in held_out.groupby(["form", "quantity"], sort=False):
        classes = {f"group_{group}": rows for group, rows in part.groupby("group")}
        classes["groups_1_2"] = part[part["group"] < 3]
        by_class = {name: summary(rows) for name, rows in classes.items() if len(rows)}
        result.setdefault(form, {})[quantity] = summary(part) | by_class
    return result
