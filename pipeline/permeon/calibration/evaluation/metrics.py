"""The figures by which one candidate is compared with another, and with 2016."""

import statistics
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from permeon.calibration.checks.corrections import (
    Correction,
    can_move_a_fit,
    locate,
    read_corrections,
    with_corrections,
)
from permeon.calibration.dataset import Dataset
from permeon.calibration.evaluation.holdout import scores
from permeon.calibration.params import Params
from permeon.calibration.selection.points import Selection
from permeon.calibration.selection.rules import line_points
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.terms import has_own_predictors

_TRACKED = ("n", "slope", "intercept", "value", "r2", "residual_sd", "sd", "interval_90")


def metrics(candidate: CoefficientSet, selection: Selection, held_out: pd.DataFrame) -> dict[str, Any]:
    """What `reports/metrics.json` holds. `held_out` comes from `cross_validate`."""
    fitted = {key: entry for key, entry in candidate.coefficients.items() if entry["origin"] == "fitted"}
    used = (selection.selection_log["reason"] == "").groupby(selection.selection_log["quantity"], sort=False)
    return {
        "synthetic": candidate.synthetic,
        "selected": {quantity: int(count) for quantity, count in used.sum().items()},
        "fits": {key: {name: entry[name] for name in _TRACKED if name in entry} for key, entry in fitted.items()},
        "cv": scores(held_out),
    }


def comparison(sets: list[CoefficientSet]) -> pd.DataFrame:
    """A row per number that all sets have, and a column per set."""
    columns = {f"{item.name}{' (synthetic)' if item.synthetic else ''}": pd.Series(_numbers(item)) for item in sets}
    return pd.concat(columns, axis="columns", join="inner").rename_axis(["id", "term"]).reset_index()


def _numbers(coefficient_set: CoefficientSet) -> dict[tuple[str, str], float]:
    """Without the lines on other predictors, whose slope and intercept are not those of 2016."""
    return {
        (key, name): entry[name]
        for key, entry in coefficient_set.coefficients.items()
        if not has_own_predictors(key, entry)
        for name in ("slope", "intercept", "value")
        if name in entry
    }


def correction_effects(recorded: Dataset, path: Path, params: Params) -> pd.DataFrame:
    """For each correction on its own, applied or not: the lines of the workbook's rows that it moves."""
    corrections = read_corrections(path)
    cells = locate(recorded.tables(), corrections, path)

    def lines(applied: list[Correction]) -> dict[str, list[float]]:
        points = line_points(with_corrections(recorded, applied, cells), params.as_recorded().select).groupby("fit")
        fitted = ((key, rows) for key, rows in points if key in params.fit.fitted and rows["x"].nunique() > 1)
        return {key: list(statistics.linear_regression(rows["x"].tolist(), rows["y"].tolist())) for key, rows in fitted}

    before = lines([]) if corrections else {}
    rows = [
        (correction.id, key, *before[key], *after)
        for correction in corrections
        if any(can_move_a_fit(change, cells) for change in correction.changes)
        for key, after in lines([correction]).items()
        if key in before and not np.allclose(before[key], after, rtol=1e-7, atol=0)
    ]
    return pd.DataFrame(rows, columns=["correction", "fit", "slope_before", "intercept_before", "slope", "intercept"])
