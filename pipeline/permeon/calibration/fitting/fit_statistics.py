"""The entries in which a set stores a fitted line or mean, with its statistics and the rows behind it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from sklearn.base import clone

from permeon.calibration.dataset import join_ids
from permeon.calibration.evaluation.jackknife import covariances_by_study, mean_se_by_study
from permeon.calibration.forms.estimator import FinalFit, Form
from permeon.coefficients.terms import Z_90, Entry, Terms, line_entry, predictors_of
from permeon.physics import Array

_FIELDS_OF_A_FALLBACK = (
    *("slope", "intercept", "terms", "covariance", "covariance_by_study", "x_range", "ranges"),
    *("interval_90", "saturation_slope", "chemical_offsets", "offsets", "own_slopes"),
)


def mean_entry(points: pd.DataFrame) -> Entry:
    """Calculate the unweighted mean of some points.

    Parameters
    ----------
    points
        The points of one coefficient, such as `conc/d`.

    Returns
    -------
    Entry
        The mean, with its standard errors and the rows behind it.
    """
    y = points["y"]
    entry = {"origin": "fitted", "value": float(y.mean()), "value_se": float(y.sem()), "sd": float(y.std())}
    se_by_study = mean_se_by_study(points)
    if se_by_study is not None:
        entry["value_se_by_study"] = se_by_study
    return entry | rows_behind(points)


def line_entries(model: Form, points: pd.DataFrame) -> dict[str, Entry]:
    """Fit a form, and describe each of its lines.

    Parameters
    ----------
    model
        The estimator, which is left fitted on all the points.
    points
        The points to fit it on.

    Returns
    -------
    dict of str to Entry
        The entry of each cell. Its interval comes from the residuals, until `HalfWidths` replaces it.
    """
    all_rows = model.plan.features(points)
    all_y = points["y"].to_numpy()
    model.fit(all_rows, all_y)
    entries = {}
    for fit in model.final_fits():
        fitted_points = points.iloc[fit.rows]
        rows = all_rows[fit.rows]
        y = all_y[fit.rows]
        goodness = goodness_of_fit(fit, fitted_points, y - model.predict(rows))
        by_study = covariances_by_study(clone(model), rows, y, fit.lines)
        for cell, terms in fit.lines.items():
            # A pooled line is tested only as far as the chemicals of the cell's own group reach.
            in_group = rows["group"] == model.plan.codes_of(cell).group
            tested = rows[in_group] if in_group.any() else rows
            entries[cell] = line_with_errors(terms, fit.covariances[cell], by_study.get(cell), tested) | goodness
    return model.complete_entries(entries, all_rows)


def as_fallback(line: Entry) -> Entry:
    """Keep the fields of a line that a cell stores for the chemicals which lack a descriptor."""
    return {name: line[name] for name in _FIELDS_OF_A_FALLBACK if name in line}


def rows_behind(points: pd.DataFrame | Mapping[str, Array]) -> Entry:
    """List the studies, the corrections and the rows that a coefficient rests on."""
    studies = {study for names in points["study"] for study in names.split("; ")}
    return {
        "n": len(points["study"]),
        "studies": sorted(studies),
        "corrections": sorted(join_ids(*points["corrections"]).split()),
        "rows": points["measurement"].tolist(),
    }


def goodness_of_fit(fit: FinalFit, points: pd.DataFrame, residuals: Array) -> Entry:
    """Calculate the statistics that all lines of one regression share."""
    residual_sd = float(np.sqrt(residuals @ residuals / fit.degrees_of_freedom))
    with np.errstate(divide="ignore", invalid="ignore"):  # All rows may have the same value.
        r2 = 1 - residuals.var() / points["y"].to_numpy().var()
    return {
        "residual_sd": residual_sd,
        "r2": float(np.clip(np.nan_to_num(r2), 0, 1)),
        "interval_90": Z_90 * residual_sd * float(np.sqrt(1 + 1 / len(points))),
        "interval_from": "residuals",
        **rows_behind(points),
        "influential": points["measurement"][fit.influential].tolist(),
    }


def line_with_errors(terms: Terms, covariance: Array, covariance_by_study: Array | None, tested: Array) -> Entry:
    """Describe one line. A line on a single predictor also gets the named standard errors of format 1."""
    predictors = predictors_of(terms)
    is_simple = len(predictors) == 1
    ranges = {name: [float(tested[name].min()), float(tested[name].max())] for name in predictors}
    entry = {"origin": "fitted", **line_entry(terms), "covariance": covariance.tolist()}
    if is_simple:
        entry["slope_se"], entry["intercept_se"] = _standard_errors(covariance)
        entry["x_range"] = ranges[predictors[0]]
    else:
        entry["ranges"] = ranges
    if covariance_by_study is not None:
        entry["covariance_by_study"] = covariance_by_study.tolist()
        if is_simple:
            entry["slope_se_by_study"], entry["intercept_se_by_study"] = _standard_errors(covariance_by_study)
    return entry


def _standard_errors(covariance: Array) -> list[float]:
    """Return the square roots of the diagonal."""
    return np.sqrt(np.diag(covariance)).tolist()
