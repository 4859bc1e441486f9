"""The outcome of the selection: the points of every fit, and the fate of every row."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from permeon.calibration.dataset import load, save, types
from permeon.coefficients.model import CoefficientSet, quantity_of

POINTS = types(str, "fit measurement study chemical") | types(float, "x y") | types(str, "source corrections")
# `fit` is the cell where that is known, else only the quantity. `reason` is empty for a row that is selected.
FATES = types(str, "measurement quantity fit reason study chemical source")


@dataclass(frozen=True)
class Selection:
    points: pd.DataFrame
    fates: pd.DataFrame

    def save(self, folder: Path) -> None:
        save(self.points, folder / "points.csv")
        save(self.fates, folder / "fates.csv")

    @classmethod
    def load(cls, folder: Path) -> "Selection":
        return cls(load(folder / "points.csv", POINTS), load(folder / "fates.csv", FATES))


def points_of(points: pd.DataFrame, name: str) -> pd.DataFrame:
    """The points of one fit, such as `kpw/PE40/1`, or of all the cells of a quantity, such as `kpw`."""
    return points[(points["fit"] == name) | (points["fit"].map(quantity_of) == name)]


def with_residuals(points: pd.DataFrame, coefficient_set: CoefficientSet) -> pd.DataFrame:
    table = coefficient_set.table().set_index("id").loc[points["fit"]].set_axis(points.index)
    predicted = (table["slope"] * points["x"] + table["intercept"]).fillna(table["value"])
    return points.assign(predicted=predicted, residual=points["y"] - predicted)
