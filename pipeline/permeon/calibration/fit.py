"""Fits the coefficients to the selected points."""

from typing import Any

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.outliers_influence import OLSInfluence

from permeon.calibration.dataset import joined
from permeon.calibration.forms import GROUP, MATERIAL, STUDY, CellLines, features, pooled_design, without_study_effects
from permeon.calibration.holdout import half_widths, held_out_errors
from permeon.calibration.params import Fit
from permeon.calibration.selection import Selection, points_of
from permeon.coefficients.model import CELLS, GROUPS, LINES, MATERIALS, MEANS, Z_90, Entry, quantity_of
from permeon.coefficients.published import REFERENCE_SATURATION, published_entries, with_rules
from permeon.errors import PermeonError, did_you_mean
from permeon.physics import Array


def fit_entries(selection: Selection, settings: Fit) -> dict[str, Entry]:
    for name in settings.fitted:
        if name not in (*LINES, *MEANS):
            hint = did_you_mean(name, (*LINES, *MEANS)) or " See `permeon export` for the names."
            raise PermeonError(f"params.yaml, fit.fitted: '{name}' is no coefficient that can be fitted.{hint}")
    pooled = () if settings.form == "published" else ("kpw", "dp")
    single = [name for name in dict.fromkeys(settings.fitted) if quantity_of(name) not in pooled]
    _require_data(selection, [*single, *pooled], settings)

    entries = published_entries()
    for name in single:
        points = points_of(selection.points, name)
        entries[name] = _line(points) if name in LINES else _mean(points)
        if name in REFERENCE_SATURATION:
            entries[name]["reference_saturation"] = REFERENCE_SATURATION[name]
    for quantity in pooled:
        entries |= _pooled_lines(points_of(selection.points, quantity), quantity, settings.form)
    entries = with_rules(entries, settings.pe80_log_dp_offset)
    for quantity in ("kpw", "dp", "ek", "ed", "kpw_solubility"):
        _add_intervals(entries, points_of(selection.points, quantity), quantity, settings)
    return entries


def _require_data(selection: Selection, names: list[str], settings: Fit) -> None:
    faults = []
    for name in names:
        points = points_of(selection.points, name)
        if len(points) < settings.min_rows:
            cause = f"has {len(points)} rows and needs {settings.min_rows}"
        elif name not in MEANS and np.ptp(points["x"]) < 1e-9:
            cause = f"has {len(points)} rows, all with one value of x ({points['x'].iloc[0]:g}), so no slope"
        else:
            continue
        fates = selection.fates
        near = fates[fates["fit"].isin([name, quantity_of(name)]) & (fates["reason"] != "")]
        counts = near["reason"][~near["reason"].str.startswith("no log_")].value_counts().head(3)
        left_out = ", ".join(f"{count} for '{reason}'" for reason, count in counts.items())
        faults.append(f"  {name} {cause}.{f' Left out: {left_out}.' if left_out else ''}")
    if faults:
        remedy = (
            "Widen `select` in params.yaml, add data, or remove these from fit.fitted to keep their published values."
        )
        raise PermeonError("\n".join(["The selection leaves too little to fit:", *faults, remedy]))


def _basis(points: pd.DataFrame) -> Entry:
    studies = sorted({study for joint in points["study"] for study in joint.split("; ")})
    corrections = sorted(joined(*points["corrections"]).split())
    return {"n": len(points), "studies": studies, "corrections": corrections, "rows": points["measurement"].tolist()}


def _mean(points: pd.DataFrame) -> Entry:
    y = points["y"]
    return {"origin": "fitted", "value": float(y.mean()), "value_se": float(y.sem()), "sd": float(y.std())} | _basis(
        points
    )


def _entry(result: Any, contrast: Array, points: pd.DataFrame, residuals: Array) -> Entry:
    """`contrast` turns the regression's parameters into this cell's slope and intercept."""
    (slope, intercept), covariance = contrast @ result.params, contrast @ result.cov_params() @ contrast.T
    residual_sd = float(np.sqrt(residuals @ residuals / result.df_resid))
    with np.errstate(divide="ignore", invalid="ignore"):  # a perfect fit, or a row with all the leverage
        influential = ~(OLSInfluence(result).cooks_distance[0] <= 4 / len(points))
        r2 = 1 - residuals.var() / points["y"].to_numpy().var()
    return {
        "origin": "fitted",
        "slope": float(slope),
        "intercept": float(intercept),
        "slope_se": float(np.sqrt(covariance[0, 0])),
        "intercept_se": float(np.sqrt(covariance[1, 1])),
        "covariance": covariance.tolist(),
        "residual_sd": residual_sd,
        "r2": float(np.clip(np.nan_to_num(r2), 0, 1)),
        "x_range": [float(points["x"].min()), float(points["x"].max())],
        "interval_90": Z_90 * residual_sd * float(np.sqrt(1 + 1 / len(points))),
        "interval_from": "residuals",
        **_basis(points),
        "influential": points["measurement"][influential].tolist(),
    }


def _line(points: pd.DataFrame) -> Entry:
    result = OLS(points["y"].to_numpy(), np.column_stack([points["x"], np.ones(len(points))])).fit()
    return _entry(result, np.eye(2), points, result.resid)


def _pooled_lines(points: pd.DataFrame, quantity: str, form: str) -> dict[str, Entry]:
    rows, y = features(points), points["y"].to_numpy()
    design = pooled_design(rows, rows)
    if np.linalg.matrix_rank(design) < design.shape[1] or len(y) <= design.shape[1]:
        raise PermeonError(
            f"The {quantity} rows cannot tell the offsets apart. Add data, or set fit.form to published."
        )
    weighted, response = without_study_effects(design, y, rows[:, STUDY]) if form == "mixed" else (design, y)
    result = OLS(response, weighted).fit()
    entries = {}
    for material in np.unique(rows[:, MATERIAL]).astype(int):
        for group in np.unique(rows[:, GROUP]).astype(int):
            contrast = np.vstack([np.eye(design.shape[1])[1], pooled_design(np.array([[0, material, group]]), rows)])
            x = points["x"][rows[:, GROUP] == group]
            entry = _entry(result, contrast, points, y - design @ result.params)
            cell = f"{quantity}/{MATERIALS[material]}/{group}"
            borrowed = {} if (points["fit"] == cell).any() else {"rule": "the offsets of other cells; it has no rows"}
            entries[cell] = entry | {"x_range": [x.min(), x.max()], "form": form} | borrowed
    return entries


def _add_intervals(entries: dict[str, Entry], points: pd.DataFrame, quantity: str, settings: Fit) -> None:
    """Widths from held-out studies replace those from the residuals, which miss the differences between labs."""
    names = [name for name in LINES if quantity_of(name) == quantity]
    if points["study"].str.casefold().nunique() < 2 or all(entries[name]["origin"] != "fitted" for name in names):
        return
    rows = features(points)
    model = CellLines(settings.form if names[0] in CELLS else "pooled", quantity, settings)
    widths = half_widths(held_out_errors(model, rows, points["y"].to_numpy()), rows[:, GROUP])
    for name in names:
        group = int(name[-1]) if name in CELLS else GROUPS[0]
        entries[name] = entries[name] | {"interval_90": widths[group], "interval_from": "held-out studies"}
