"""The gain in a line's precision that one measurement by a new study would bring."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from permeon.calibration.dataset import Dataset
from permeon.calibration.evaluation.influence import estimator_of
from permeon.calibration.forms.study_effects import decorrelate, study_variance_ratio
from permeon.calibration.params import Params
from permeon.physics import Array


@dataclass(frozen=True)
class RegressionPrecision:
    """The precision of one regression's coefficients, if each study has a random offset.

    Parameters
    ----------
    contrasts
        For each cell that the regression serves, the matrix that turns its coefficients into that cell's terms.
    covariance
        The covariance matrix of the coefficients.
    scatter
        The variance of one measurement by a new study: the variance between studies plus that within one.
    """

    contrasts: dict[str, Array]
    covariance: Array
    scatter: float

    @classmethod
    def for_cell(cls, cell: str, points: pd.DataFrame, dataset: Dataset, params: Params) -> Self:
        """Calculate the precision of the regression that a fitted cell takes its line from.

        Parameters
        ----------
        cell
            The id of the cell.
        points, dataset, params
            The selected points, the dataset and the parameters that the set was fitted from.

        Returns
        -------
        RegressionPrecision
            The precision with a random offset per study, even if the set's own form has none.
        """
        model, points = estimator_of(cell, points, dataset, params)
        rows = model.plan.features(points)
        model.fit(rows, points["y"].to_numpy())
        regression = next(fitted for fitted in model.fitted_regressions() if cell in fitted.contrasts)

        study = rows["study"][regression.rows]
        variance_ratio = study_variance_ratio(regression.design, regression.response, study)
        design, response = decorrelate(regression.design, regression.response, study, variance_ratio)
        residuals = response - design @ np.linalg.lstsq(design, response)[0]
        variance_within = float(residuals @ residuals) / (len(response) - design.shape[1])
        return cls(
            contrasts=regression.contrasts,
            covariance=variance_within * np.linalg.inv(design.T @ design),
            scatter=variance_within * (1 + variance_ratio),
        )

    def row(self, cell: str, predictors: Array) -> Array:
        """Return the row of the design matrix for a measurement in this cell, with these values of the predictors."""
        return np.append(predictors, 1) @ self.contrasts[cell]

    def variance(self, row: Array) -> float:
        """Calculate the variance of the fitted line at a row of the design matrix."""
        return float(row @ self.covariance @ row)

    def gain(self, target: Array, measured: Array) -> float:
        """Calculate how much one measurement by a new study would reduce the variance of the line.

        Parameters
        ----------
        target
            The row of the design matrix at which the line is used.
        measured
            The row of the design matrix at which the new study would measure.

        Returns
        -------
        float
            The fall in `variance(target)`.
        """
        return float(target @ self.covariance @ measured) ** 2 / (self.variance(measured) + self.scatter)
