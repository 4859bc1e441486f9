"""The part that all forms by least squares share. Such a form only says which problems to solve."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np

from permeon.calibration.forms.estimator import Estimate, Form, Regression
from permeon.coefficients.terms import INTERCEPT, Terms, quantity_of
from permeon.errors import PermeonError
from permeon.physics import Array

PERFECT_FIT_SD = 1e-8  # below it, residuals are rounding, and say nothing of a row's influence


def design_matrix(rows: Array, predictors: Sequence[str]) -> Array:
    """The predictors, and a column of ones."""
    return np.column_stack([*(rows[name] for name in predictors), np.ones(len(rows))])


def can_fit(design: Array) -> bool:
    """Whether the rows fix every term, with a row to spare for the scatter."""
    return len(design) > design.shape[1] and np.linalg.matrix_rank(design) == design.shape[1]


class LeastSquares(Form):
    """A form that is one or more linear regressions."""

    @abstractmethod
    def regressions(self, rows: Array, y: Array) -> Iterator[Regression]:
        """The problems that make up the form."""

    def fit(self, rows: Array, y: Array) -> Self:
        self.regressions_ = list(self.regressions(rows, y))
        self.mean_ = float(y.mean())
        self.lines_ = {
            cell: self.as_terms(contrast @ regression.solution)
            for regression in self.regressions_
            for cell, contrast in regression.contrasts.items()
        }
        return self

    def problems(self) -> list[Regression]:
        return self.regressions_

    def estimates(self) -> Iterator[Estimate]:
        from statsmodels.regression.linear_model import OLS  # slow to import, and the folds do without

        for regression in self.regressions_:
            if not can_fit(regression.design):
                quantity = quantity_of(next(iter(regression.contrasts)))
                raise PermeonError(
                    f"The {quantity} rows cannot tell the offsets apart. Add data, or set fit.form to published."
                )
            result = OLS(regression.response, regression.design).fit()
            with np.errstate(divide="ignore", invalid="ignore"):  # a row may have all the leverage
                influential = ~(result.get_influence().cooks_distance[0] <= 4 / len(regression.rows))
            yield Estimate(
                regression.rows,
                {cell: contrast @ result.cov_params() @ contrast.T for cell, contrast in regression.contrasts.items()},
                result.df_resid,
                influential & (result.scale > PERFECT_FIT_SD**2),
            )

    def as_terms(self, factors: Array) -> Terms:
        return dict(zip((*self.plan.predictors, INTERCEPT), factors.tolist(), strict=True))
