"""How much one new study would narrow a fitted line, from the design's leverage and the spread between studies."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from permeon.calibration.dataset import Dataset
from permeon.calibration.evaluation.influence import estimator_of
from permeon.calibration.forms.pooled import shrunk_by_study, study_variance_ratio
from permeon.calibration.params import Params
from permeon.physics import Array


@dataclass(frozen=True)
class Precision:
    """What the rows of one regression know, if each study has an offset of its own.

    Parameters
    ----------
    contrasts
        For each cell that it serves, the matrix that turns its solution into that cell's terms.
    covariance
        Of that solution.
    scatter
        The variance of one measurement by a new study: that between studies, and that within one.
    """

    contrasts: dict[str, Array]
    covariance: Array
    scatter: float

    @classmethod
    def of(cls, cell: str, points: pd.DataFrame, dataset: Dataset, params: Params) -> "Precision":
        """For the regression that a fitted cell takes its line from."""
        model, own = estimator_of(cell, points, dataset, params)
        rows, y = model.plan.features(own), own["y"].to_numpy()
        regression = next(item for item in model.fit(rows, y).problems() if cell in item.contrasts)
        design, response = regression.unweighted or (regression.design, regression.response)
        study = rows["study"][regression.rows]
        ratio = study_variance_ratio(design, response, study)
        design, response = shrunk_by_study(design, response, study, ratio)
        residuals = response - design @ np.linalg.lstsq(design, response)[0]
        within = float(residuals @ residuals) / (len(response) - design.shape[1])
        return cls(regression.contrasts, within * np.linalg.inv(design.T @ design), within * (1 + ratio))

    def row(self, cell: str, predictors: Array) -> Array:
        """The row of the design for a measurement with these predictors."""
        return np.append(predictors, 1) @ self.contrasts[cell]

    def variance(self, row: Array) -> float:
        """Of the line at such a row."""
        return float(row @ self.covariance @ row)

    def gain(self, target: Array, measured: Array) -> float:
        """By how much that variance at `target` falls once a new study has given one row at `measured`."""
        return float(target @ self.covariance @ measured) ** 2 / (self.variance(measured) + self.scatter)
