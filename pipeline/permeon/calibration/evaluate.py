"""The figures by which one candidate is compared with another, and with 2016."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from permeon.calibration.corrections import Correction, locate, read_corrections, with_corrections
from permeon.calibration.dataset import Dataset
from permeon.calibration.holdout import scores
from permeon.calibration.params import Params
from permeon.calibration.select import line_points
from permeon.calibration.selection import Selection
from permeon.coefficients.model import CoefficientSet

_TRACKED = ("n", "slope", "intercept", "value", "r2", "residual_sd", "sd", "interval_90")


def metrics(candidate: CoefficientSet, selection: Selection, held_out: pd.DataFrame) -> dict[str, Any]:
    fitted = {key: entry for key, entry in candidate.coefficients.items() if entry["origin"] == "fitted"}
    used = (selection.fates["reason"] == "").groupby(selection.fates["quantity"], sort=False)
    return {
        "synthetic": candidate.synthetic,
        "selected": {quantity: int(count) for quantity, count in used.sum().items()},
        "fits": {key: {name: entry[name] for name in _TRACKED if name in entry} for key, entry in fitted.items()},
        "cv": scores(held_out),
    }


def comparison(sets: list[CoefficientSet]) -> pd.DataFrame:
    """A row per number, and a column per set."""
    columns = {
        f"{item.name}{' (synthetic)' if item.synthetic else ''}": item.table()
        .set_index("id")[["slope", "intercept", "value"]]
        .stack()
        for item in sets
    }
    return pd.DataFrame(columns).dropna().rename_axis(["id", "term"]).reset_index()


def correction_effects(recorded: Dataset, path: Path, params: Params) -> pd.DataFrame:
    """For each correction on its own, applied or not: the lines of the workbook's rows that it moves."""
    corrections = read_corrections(path)
    cells = locate(recorded, corrections, path)

    def lines(applied: list[Correction]) -> dict[str, list[float]]:
        points = line_points(with_corrections(recorded, applied, cells), params.select).groupby("fit")
        fitted = ((key, rows) for key, rows in points if key in params.fit.fitted and rows["x"].nunique() > 1)
        return {key: np.polyfit(rows["x"], rows["y"], 1).tolist() for key, rows in fitted}

    before = lines([]) if corrections else {}
    rows = [
        (correction.id, key, *before[key], *after)
        for correction in corrections
        for key, after in lines([correction]).items()
        if key in before and not np.allclose(before[key], after, rtol=1e-7, atol=0)
    ]
    return pd.DataFrame(rows, columns=["correction", "fit", "slope_before", "intercept_before", "slope", "intercept"])
