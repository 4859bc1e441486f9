"""The base class of the forms that consist of linear regressions. Such a form only says which regressions to solve."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np

from permeon.calibration.forms.estimator import FinalFit, Form, Regression
from permeon.calibration.forms.study_effects import fit_mixed_model
from permeon.coefficients.terms import INTERCEPT, Terms, quantity_of
from permeon.errors import PermeonError
from permeon.physics import Array

# Residuals below this standard deviation are rounding errors, and say nothing about the influence of a row.
PERFECT_FIT_SD = 1e-8


def design_matrix(rows: Array, predictors: Sequence[str]) -> Array:
    """Return a matrix with a column for each predictor, and a last column of ones."""
    return np.column_stack([*(rows[name] for name in predictors), np.ones(len(rows))])


def can_fit(design: Array) -> bool:
    """Check that the rows determine every coefficient, with at least one row to spare for the scatter."""
    rows, coefficients = design.shape
    return rows > coefficients and np.linalg.matrix_rank(design) == coefficients


class LeastSquares(Form):
    """A form that consists of one or more linear regressions."""

    @abstractmethod
    def regressions(self, rows: Array, y: Array) -> Iterator[Regression]:
        """Yield the regressions that make up the form, for the arguments of `fit`."""

    def fit(self, rows: Array, y: Array) -> Self:
        self.regressions_ = list(self.regressions(rows, y))
        self.coefficients_ = [regression.solve() for regression in self.regressions_]
        self.mean_ = float(y.mean())
        self.lines_ = {}
        for regression, coefficients in zip(self.regressions_, self.coefficients_, strict=True):
            self.lines_ |= self._lines(regression, coefficients)
        return self

    def fitted_regressions(self) -> list[Regression]:
        return self.regressions_

    def final_fits(self) -> Iterator[FinalFit]:
        """Repeat the last fit with statsmodels."""
        return map(self._final_fit, self.regressions_)

    def as_terms(self, factors: Array) -> Terms:
        """Name the factors of a line: a slope for each predictor, and then the intercept."""
        return dict(zip((*self.plan.predictors, INTERCEPT), factors.tolist(), strict=True))

    def _lines(self, regression: Regression, coefficients: Array) -> dict[str, Terms]:
        """Turn the coefficients of a regression into the line of each of its cells."""
        return {cell: self.as_terms(contrast @ coefficients) for cell, contrast in regression.contrasts.items()}

    def _final_fit(self, regression: Regression) -> FinalFit:
        """Fit a regression with statsmodels: by `MixedLM` if its studies have random offsets, and else by `OLS`.

        `MixedLM` cannot express a variance of 0 between studies, at which the model is ordinary least squares.
        It has no Cook's distances either, so those always come from `OLS` on the decorrelated rows.
        """
        # The stage `evaluate` imports this module too, and does not need statsmodels, which is slow to import.
        from statsmodels.regression.linear_model import OLS

        design, response = regression.with_independent_errors()
        if not can_fit(design):
            quantity = quantity_of(next(iter(regression.contrasts)))
            raise PermeonError(
                f"The {quantity} rows cannot tell the offsets apart. Add data, or set fit.form to published."
            )
        ordinary = OLS(response, design).fit()
        if regression.study is not None and regression.variance_ratio > 0:
            result = fit_mixed_model(
                regression.design, regression.response, regression.study, regression.variance_ratio
            )
        else:
            result = ordinary
        fixed_effects = slice(design.shape[1])  # MixedLM lists the variance between studies after these.
        covariance = result.cov_params()[fixed_effects, fixed_effects]

        # A row that alone determines a coefficient has no finite distance, and counts as influential.
        with np.errstate(divide="ignore", invalid="ignore"):
            cooks_distance, _ = ordinary.get_influence().cooks_distance
        influential = np.isnan(cooks_distance) | (cooks_distance > 4 / len(response))
        return FinalFit(
            rows=regression.rows,
            lines=self._lines(regression, result.params[fixed_effects]),
            covariances={cell: contrast @ covariance @ contrast.T for cell, contrast in regression.contrasts.items()},
            degrees_of_freedom=ordinary.df_resid,
            influential=influential & (ordinary.scale > PERFECT_FIT_SD**2),
        )
