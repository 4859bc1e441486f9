"""What all forms share: each is a scikit-learn estimator, which the fit and the cross-validation both use."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, RegressorMixin

from permeon.coefficients.cells import DIRECT, INTERCEPT, Terms, evaluate, quantity_of, split_cell
from permeon.coefficients.published import PE80_LOG_DP_OFFSET
from permeon.physics import Array


@dataclass(frozen=True)
class Plan:
    """What a form is asked to fit.

    Parameters
    ----------
    predictors
        Of every line.
    cells
        Those that are to have a line of their own, in a form that fits them one by one.
    materials
        All of them, in order. In a form with offsets, the first that has rows is the reference.
    group_likes
        For each own group, the group that it is like.
    pe80_log_dp_offset
        For the rule by which `dp/PE80/1` follows `dp/PE40/1`.
    """

    predictors: tuple[str, ...]
    cells: tuple[str, ...] = ()
    materials: tuple[str, ...] = ()
    group_likes: Mapping[int, int] = field(default_factory=dict)
    pe80_log_dp_offset: float = PE80_LOG_DP_OFFSET

    def place(self, cell: str) -> tuple[int, int]:
        """The position of a cell's material, and its group. A line without cells, such as `ek`, counts as one."""
        if quantity_of(cell) not in DIRECT:
            return 0, 1
        _, material, group = split_cell(cell)
        return self.materials.index(material), group

    def features(self, points: pd.DataFrame) -> Array:
        """The points as an estimator takes them: a structured array, which is much quicker to slice than a DataFrame.

        Its fields are `fit`, `material`, `group`, `study`, and every column of numbers.
        """
        codes, cells = pd.factorize(points["fit"])
        material, group = np.array([self.place(cell) for cell in cells], int).reshape(-1, 2)[codes].T
        columns = {name: points[name].to_numpy() for name in points.select_dtypes(float).columns.drop(["x", "y"])}
        columns |= {"fit": points["fit"].to_numpy(str), "material": material, "group": group}
        columns["study"] = pd.factorize(points["study"].str.casefold())[0]
        layout = [(name, values.dtype) for name, values in columns.items()]
        return np.asarray(np.rec.fromarrays(list(columns.values()), dtype=layout))


@dataclass(frozen=True)
class Regression:
    """One least-squares problem, and the cells that take their lines from it.

    Parameters
    ----------
    rows
        Which of the estimator's rows it has.
    design, response
        Of those rows, after any weighting.
    contrasts
        For each cell, the matrix that turns the solution into its terms: the predictors, then the intercept.
    """

    rows: Array
    design: Array
    response: Array
    contrasts: dict[str, Array]

    @cached_property
    def solution(self) -> Array:
        return np.linalg.lstsq(self.design, self.response)[0]


def design_matrix(rows: Array, predictors: Sequence[str]) -> Array:
    """The predictors, and a column of ones."""
    return np.column_stack([*(rows[name] for name in predictors), np.ones(len(rows))])


class Form(RegressorMixin, BaseEstimator, ABC):  # type: ignore[misc]
    """A way to get a line for each cell from the points.

    Parameters
    ----------
    plan
        What to fit.

    Attributes
    ----------
    regressions_
        The problems that `fit` solved. A set takes its statistics from them.
    lines_
        The terms of each cell that was fitted. A set stores these.
    """

    pools_cells: ClassVar[bool]  # whether all rows enter, whatever the plan's `cells`

    def __init__(self, plan: Plan) -> None:
        self.plan = plan

    @abstractmethod
    def _regressions(self, rows: Array, y: Array) -> Iterator[Regression]:
        """The least-squares problems that make up the form."""

    @abstractmethod
    def _stand_in(self, cell: str) -> Terms:
        """The line for a cell that was not fitted, as when a hold-out has taken its rows."""

    def fit(self, rows: Array, y: Array) -> Self:
        """Fit the lines.

        Parameters
        ----------
        rows
            From `Plan.features`.
        y
            The measured value of each.
        """
        self.regressions_ = list(self._regressions(rows, y))
        self.mean_ = float(y.mean())
        self.lines_ = {
            cell: self._terms(contrast @ regression.solution)
            for regression in self.regressions_
            for cell, contrast in regression.contrasts.items()
        }
        return self

    def predict(self, rows: Array) -> Array:
        """The value of each row's line.

        Parameters
        ----------
        rows
            From `Plan.features`.
        """
        predicted = np.empty(len(rows))
        for cell in set(rows["fit"].tolist()):
            here = rows["fit"] == cell
            predicted[here] = evaluate(self.lines_.get(cell) or self._stand_in(cell), rows[here])
        return predicted

    def _terms(self, factors: Array) -> Terms:
        return dict(zip((*self.plan.predictors, INTERCEPT), factors.tolist(), strict=True))
