"""The gain in a line's precision that one measurement by a new study would bring."""

from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from permeon.calibration.dataset import Dataset
from permeon.calibration.evaluation.influence import estimator_of
from permeon.calibration.forms.joint import Joint
from permeon.calibration.forms.study_effects import decorrelate, study_variance_ratio
from permeon.calibration.params import Params
from permeon.physics import Array


class DesignPoint(NamedTuple):
    """One chemical in one cell, as a regression sees it.

    Parameters
    ----------
    row
        The row of the design matrix.
    scatter
        The variance of one measurement by a new study around the true value.
    chemical, offset_variance
        The kind of line and the name of the chemical, and the variance of its own offset if the form gives it one.
    """

    row: Array
    scatter: float
    chemical: tuple[str, str]
    offset_variance: float


@dataclass(frozen=True)
class _CellPrecision:
    """What turns the coefficients into the terms of a cell, and the variances of its rows."""

    contrast: Array
    scatter: float
    kind: str = ""
    variance_between_chemicals: float = 0.0


@dataclass(frozen=True)
class RegressionPrecision:
    """The precision of one regression's coefficients, if each study has a random offset.

    Parameters
    ----------
    cells
        The cells that the regression serves.
    covariance
        The covariance matrix of the coefficients.
    offset_variances
        The variance of each measured chemical's offset. It is taken as independent of the coefficients.
    """

    cells: dict[str, _CellPrecision]
    covariance: Array
    offset_variances: dict[tuple[str, str], float] = field(default_factory=dict)

    @classmethod
    def for_cell(cls, cell: str, points: pd.DataFrame, dataset: Dataset, params: Params) -> Self:
        """Calculate the precision of the regression that a cell takes its line from.

        Parameters
        ----------
        cell
            The id of a fitted cell, or of any cell in the form `joint`.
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
        if isinstance(model, Joint):
            return cls._of_joint_model(model)
        regression = next(fitted for fitted in model.fitted_regressions() if cell in fitted.contrasts)

        study = rows["study"][regression.rows]
        variance_ratio = study_variance_ratio(regression.design, regression.response, study)
        design, response = decorrelate(regression.design, regression.response, study, variance_ratio)
        residuals = response - design @ np.linalg.lstsq(design, response)[0]
        variance_within = float(residuals @ residuals) / (len(response) - design.shape[1])
        scatter = variance_within * (1 + variance_ratio)
        cells = {name: _CellPrecision(contrast, scatter) for name, contrast in regression.contrasts.items()}
        return cls(cells, variance_within * np.linalg.inv(design.T @ design))

    @classmethod
    def _of_joint_model(cls, model: Joint) -> Self:
        """Take the precision from a fit in the form `joint`."""
        cells = {}
        for cell in model.plan.cells:
            line = model.structure_.line(cell)
            variances = model.mixed_.variances[line.kind]
            scatter = sum(variances) - variances.chemical
            cells[cell] = _CellPrecision(line.contrast, scatter, line.kind, variances.chemical)
        offset_variances = {key: variance for key, (_, variance) in model.chemical_offsets_.items()}
        return cls(cells, model.mixed_.covariance, offset_variances)

    def point(self, cell: str, predictors: Array, chemical: str) -> DesignPoint:
        """Describe a measurement of a chemical in a cell, given its values of the cell's predictors."""
        precision = self.cells[cell]
        key = (precision.kind, chemical)
        offset_variance = self.offset_variances.get(key, precision.variance_between_chemicals)
        return DesignPoint(np.append(predictors, 1) @ precision.contrast, precision.scatter, key, offset_variance)

    def variance(self, point: DesignPoint) -> float:
        """Calculate the variance of the fitted value at a point."""
        return self._covariance_between(point, point)

    def gain(self, target: DesignPoint, measured: DesignPoint) -> float:
        """Calculate how much one measurement by a new study would reduce the variance of a fitted value.

        Parameters
        ----------
        target
            The point at which the fit is used.
        measured
            The point at which the new study would measure.

        Returns
        -------
        float
            The fall in `variance(target)`.
        """
        return self._covariance_between(target, measured) ** 2 / (self.variance(measured) + measured.scatter)

    def _covariance_between(self, a: DesignPoint, b: DesignPoint) -> float:
        """Calculate the covariance of the fitted values at two points."""
        of_offset = a.offset_variance if a.chemical == b.chemical else 0.0
        return float(a.row @ self.covariance @ b.row) + of_offset
