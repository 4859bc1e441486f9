"""The outcome of the selection: the points of every fit, and the fate of every row."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from permeon.calibration.dataset import load_tables, save_tables, types
from permeon.calibration.params import Select
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.terms import QUANTITIES, USUAL_PREDICTOR, is_line, line_values, split_cell

# `x` is the first predictor of the point's line. Every predictor has a column too, under its own name.
POINTS = (
    types(str, "fit measurement study chemical")
    | types(float, "x y")
    | types(str, "source corrections")
    | types(float, "saturation")
)
# `fit` is the cell where that is known, else only the quantity. `reason` is empty for a row that is selected.
FATES = types(str, "measurement quantity fit reason study chemical source")


@dataclass(frozen=True)
class Selection:
    points: pd.DataFrame
    selection_log: pd.DataFrame

    def save(self, folder: Path) -> None:
        save_tables(folder, {"points": self.points, "selection_log": self.selection_log})

    @classmethod
    def load(cls, folder: Path) -> "Selection":
        return cls(**load_tables(folder))


def predictors_for(name: str, settings: Select) -> tuple[str, ...]:
    """The predictors of a line, or of `kpw` or `dp` as a whole. The narrowest key of `select.predictors` holds."""
    quantity = name.partition("/")[0]
    keys = [quantity]
    if quantity in QUANTITIES and name != quantity:
        _, material, group = split_cell(name)
        keys = [name, f"{quantity}/{material}", f"{quantity}/*/{group}", quantity]
    chosen = (settings.predictors[key] for key in keys if key in settings.predictors)
    return tuple(next(chosen, [USUAL_PREDICTOR[quantity]]))


def points_of(points: pd.DataFrame, name: str) -> pd.DataFrame:
    """The points of one fit, such as `kpw/PE40/1`, or of all the cells of `kpw` or `dp`."""
    return points[points["fit"].str.startswith(f"{name}/") if name in QUANTITIES else points["fit"] == name]


def with_residuals(points: pd.DataFrame, coefficient_set: CoefficientSet) -> pd.DataFrame:
    """With `predicted` and `residual`, which are NaN for the series of a material that has too few for a fit.

    `by_saturation` is the part of the prediction that the row's own concentration adds, in a form that allows for it.
    """
    entries = coefficient_set.coefficients
    predicted, by_saturation = pd.Series(np.nan, points.index), pd.Series(0.0, points.index)
    for name, rows in points.groupby("fit"):
        if entry := entries.get(name):
            predicted[rows.index] = line_values(name, entry, rows)[0] if is_line(name) else entry["value"]
            if effect := entry.get("rows_corrected_by"):
                by_saturation[rows.index] = entries[effect]["value"] * rows["saturation"].fillna(0)
    predicted += by_saturation
    return points.assign(predicted=predicted, residual=points["y"] - predicted, by_saturation=by_saturation)
