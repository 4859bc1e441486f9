"""The base class of all forms: a scikit-learn estimator, which both the final fit and the cross-validation use."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin

from permeon.calibration.forms.plan import FitPlan
from permeon.calibration.forms.study_effects import decorrelate
from permeon.coefficients.published import REFERENCE_SATURATION
from permeon.coefficients.terms import EFFECT_LETTER, Entry, Terms, evaluate, quantity_of
from permeon.physics import Array


@dataclass(frozen=True)
class Regression:
    """One linear regression, and the cells that take their lines from it.

    Parameters
    ----------
    rows
        The positions of its rows among those that the form was given.
    design, response
        The design matrix and the measured values of those rows.
    contrasts
        For each cell, the matrix that turns the coefficients into that cell's terms: the slopes, then the intercept.
    study
        The number of each row's study, if every study has a random offset.
    variance_ratio
        The variance of those offsets over the variance within a study.
    offset_names
        The names of the columns of the design that follow the predictors and the intercept.
    """

    rows: Array
    design: Array
    response: Array
    contrasts: dict[str, Array]
    study: Array | None = None
    variance_ratio: float = 0.0
    offset_names: tuple[str, ...] = ()

    def with_independent_errors(self) -> tuple[Array, Array]:
        """Return the design and the response on which ordinary least squares solves this regression."""
        if self.study is None:
            return self.design, self.response
        return decorrelate(self.design, self.response, self.study, self.variance_ratio)

    def solve(self) -> Array:
        """Calculate the coefficients with NumPy alone, which is fast enough for a nested cross-validation."""
        return np.linalg.lstsq(*self.with_independent_errors())[0]


@dataclass(frozen=True)
class FinalFit:
    """The lines that were fitted together in one regression, with the statistics that a set stores.

    Parameters
    ----------
    rows
        The positions of the rows that the lines were fitted on.
    lines
        The terms of each cell.
    covariances
        For each cell, the covariance matrix of its terms.
    degrees_of_freedom
        The number of rows minus the number of coefficients.
    influential
        For each of the rows, whether its Cook's distance exceeds 4/n.
    """

    rows: Array
    lines: dict[str, Terms]
    covariances: dict[str, Array]
    degrees_of_freedom: float
    influential: Array


class Form(RegressorMixin, BaseEstimator, ABC):  # type: ignore[misc]
    """A way to fit a line for each cell.

    Parameters
    ----------
    plan
        What to fit.

    Attributes
    ----------
    pools_cells
        Whether the rows of all cells enter the fit, and not only those of the plan's `cells`.
    lines_
        The terms of each cell that was fitted.
    """

    pools_cells: ClassVar[bool]
    lines_: dict[str, Terms]

    def __init__(self, plan: FitPlan) -> None:
        self.plan = plan

    @abstractmethod
    def fit(self, rows: Array, y: Array) -> Self:
        """Fit the lines, without statistics, and store them in `lines_`.

        Parameters
        ----------
        rows
            The result of `FitPlan.features`.
        y
            The measured value of each row.

        Returns
        -------
        Form
            The estimator itself.
        """

    def predict(self, rows: Array) -> Array:
        """Evaluate, for each row, the line of its cell.

        Parameters
        ----------
        rows
            The result of `FitPlan.features`.

        Returns
        -------
        Array
            The predicted values. They are NaN where a predictor is missing.
        """
        predicted = np.empty(len(rows))
        for cell in set(rows["fit"].tolist()):
            in_cell = rows["fit"] == cell
            predicted[in_cell] = evaluate(self.lines_.get(cell) or self.substitute_line(cell), rows[in_cell])
        return predicted

    def predict_as_used(self, rows: Array) -> Array:
        """Predict each row at its own temperature and saturation, as an assessment with the fitted set would."""
        letter = EFFECT_LETTER[quantity_of(rows["fit"][0])]
        return self.predict(rows) + self.plan.condition_effects(rows, REFERENCE_SATURATION[f"conc/{letter}"])

    def half_widths(self, rows: Array) -> Array | None:
        """Return half the 90% interval of each prediction, or None if the form leaves that to held-out studies."""
        return None

    def for_inner_folds(self) -> Callable[[FitPlan], "Form"]:
        """Return what makes the estimators for the inner folds of a cross-validation, which must be quick."""
        return type(self)

    @abstractmethod
    def final_fits(self) -> Iterator[FinalFit]:
        """Return the lines of the last fit, with the statistics that go into a set."""

    @abstractmethod
    def substitute_line(self, cell: str) -> Terms:
        """Return the line for a cell that was not fitted, for instance because all its rows are held out."""

    def complete_entries(self, entries: dict[str, Entry], rows: Array) -> dict[str, Entry]:
        """Add to the entries of the last fit what only this form knows: more fields, or cells that it does not fit."""
        return entries

    def fitted_regressions(self) -> list[Regression]:
        """Return the regressions of the last fit, if the form consists of any. `permeon gaps` needs them."""
        return []

    def fallback_form(self) -> "Form | None":
        """Return an unfitted estimator for chemicals that lack this form's predictors, if the form has one."""
        return None

    @classmethod
    def is_test_only(cls, cell: str) -> bool:
        """Return whether the rows of a cell enter no fit, and only test a published line."""
        return False
