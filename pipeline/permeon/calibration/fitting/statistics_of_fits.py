"""The entries in which a set stores a fitted line or mean, with their statistics and the rows behind them."""

import numpy as np
import pandas as pd

from permeon.calibration.dataset import joined
from permeon.calibration.evaluation.jackknife import covariances_by_study, mean_se_by_study
from permeon.calibration.forms.estimator import Form
from permeon.coefficients.terms import Z_90, Entry, line_entry, predictors_of


def _basis(points: pd.DataFrame) -> Entry:
    studies = sorted({study for joint in points["study"] for study in joint.split("; ")})
    corrections = sorted(joined(*points["corrections"]).split())
    return {"n": len(points), "studies": studies, "corrections": corrections, "rows": points["measurement"].tolist()}


def mean_entry(points: pd.DataFrame) -> Entry:
    """The unweighted mean of the points."""
    y = points["y"]
    numbers = {"value": float(y.mean()), "value_se": float(y.sem()), "sd": float(y.std())}
    if (by_study := mean_se_by_study(points)) is not None:
        numbers["value_se_by_study"] = by_study
    return {"origin": "fitted", **numbers, **_basis(points)}


def line_entries(model: Form, points: pd.DataFrame) -> dict[str, Entry]:
    """Fit a form, and give an entry for each of its lines.

    Parameters
    ----------
    model
        The estimator.
    points
        The rows to fit it on.
    """
    rows, y = model.plan.features(points), points["y"].to_numpy()
    model.fit(rows, y)
    entries = {}
    for estimate in model.estimates():
        used, measured = points.iloc[estimate.rows], y[estimate.rows]
        residuals = measured - model.predict(rows[estimate.rows])
        residual_sd = float(np.sqrt(residuals @ residuals / estimate.freedom))
        with np.errstate(divide="ignore", invalid="ignore"):  # all rows may have one value
            r2 = 1 - residuals.var() / measured.var()
        shared = {
            "residual_sd": residual_sd,
            "r2": float(np.clip(np.nan_to_num(r2), 0, 1)),
            "interval_90": Z_90 * residual_sd * float(np.sqrt(1 + 1 / len(used))),
            "interval_from": "residuals",
            **_basis(used),
            "influential": used["measurement"][estimate.influential].tolist(),
        }
        lines = {cell: model.lines_[cell] for cell in estimate.covariances}
        by_study = covariances_by_study(type(model)(model.plan), rows[estimate.rows], measured, lines)
        for cell, covariance in estimate.covariances.items():
            predictors = predictors_of(lines[cell])
            # A pooled line is tested only as far as the chemicals of its own group reach.
            reached = used[rows["group"][estimate.rows] == model.plan.place(cell)[1]]
            reached = reached if len(reached) else used
            ranges = {name: [float(reached[name].min()), float(reached[name].max())] for name in predictors}
            entry = {"origin": "fitted", **line_entry(model.lines_[cell]), "covariance": covariance.tolist()}
            if len(predictors) == 1:
                slope_se, intercept_se = np.sqrt(np.diag(covariance)).tolist()
                entry |= {"slope_se": slope_se, "intercept_se": intercept_se, "x_range": ranges[predictors[0]]}
            else:
                entry["ranges"] = ranges
            if cell in by_study:
                entry["covariance_by_study"] = by_study[cell].tolist()
                errors = np.sqrt(np.diag(by_study[cell])).tolist()
                entry |= (
                    dict(zip(("slope_se_by_study", "intercept_se_by_study"), errors, strict=True))
                    if len(errors) == 2
                    else {}
                )
            entries[cell] = entry | shared
    return model.finished(entries, rows)
