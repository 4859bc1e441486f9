"""The figures by which one candidate is compared with another, and with 2016."""

from typing import Any

import pandas as pd

from permeon.calibration.holdout import scores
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


def with_residuals(points: pd.DataFrame, coefficient_set: CoefficientSet) -> pd.DataFrame:
    table = coefficient_set.table().set_index("id").loc[points["fit"]].set_axis(points.index)
    predicted = (table["slope"] * points["x"] + table["intercept"]).fillna(table["value"])
    return points.assign(predicted=predicted, residual=points["y"] - predicted)
