"""What all forms share: each is a scikit-learn estimator, which the fit and the cross-validation both use."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, RegressorMixin

from permeon.calibration.selection.exclusions import study_key
from permeon.coefficients.published import PE80_LOG_DP_OFFSET
from permeon.coefficients.terms import QUANTITIES, Entry, Terms, evaluate, quantity_of, split_cell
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
    concentration_series
        For each series behind `conc/d`: the studies that it draws on, and its slope. Empty if that is not fitted.
    studies
        Those of all rows, so that an estimator can tell which are held out. Both have them as `study_key` does.
    """

    predictors: tuple[str, ...]
    cells: tuple[str, ...] = ()
    materials: tuple[str, ...] = ()
    group_likes: Mapping[int, int] = field(default_factory=dict)
    pe80_log_dp_offset: float = PE80_LOG_DP_OFFSET
    concentration_series: tuple[tuple[frozenset[str], float], ...] = ()
    studies: frozenset[str] = frozenset()

    def place(self, cell: str) -> tuple[int, int]:
        """The position of a cell's material, and its group. A line without cells, such as `ek`, counts as one."""
        if quantity_of(cell) not in QUANTITIES:
            return 0, 1
        _, material, group = split_cell(cell)
        return self.materials.index(material), group

    def features(self, points: pd.DataFrame) -> Array:
        """The points as an estimator takes them: a structured array, which is much quicker to slice than a DataFrame.

        Its fields are `fit`, `material`, `group`, `study` as a number, `study_key`, and every column of numbers.
        """
        codes, cells = pd.factorize(points["fit"])
        material, group = np.array([self.place(cell) for cell in cells], int).reshape(-1, 2)[codes].T
        columns = {name: points[name].to_numpy() for name in points.select_dtypes(float).columns.drop(["x", "y"])}
        columns |= {"fit": points["fit"].to_numpy(str), "material": material, "group": group}
        columns["study"] = pd.factorize(points["study"].str.casefold())[0]
        columns["study_key"] = (
            points["study"].map({name: study_key(name) for name in set(points["study"])}).to_numpy(str)
        )
        layout = [(name, values.dtype) for name, values in columns.items()]
        return np.asarray(np.rec.fromarrays(list(columns.values()), dtype=layout))


@dataclass(frozen=True)
class Estimate:
    """How sure a form is of the lines that it fitted together.

    Parameters
    ----------
    rows
        The positions of the rows that they were fitted on.
    covariances
        For each cell, that of its terms: the predictors, then the intercept.
    freedom
        The degrees of freedom that are left for the scatter.
    influential
        For each of those rows, whether it pulls the fit much.
    """

    rows: Array
    covariances: dict[str, Array]
    freedom: float
    influential: Array


@dataclass(frozen=True)
class Regression:
    """One least-squares problem, and the cells that take their lines from it.

    Parameters
    ----------
    rows
        The positions of its rows among the estimator's.
    design, response
        Of those rows, after any weighting.
    contrasts
        For each cell, the matrix that turns the solution into its terms: the predictors, then the intercept.
    unweighted
        The design and the response before the weighting, if there was one.
    """

    rows: Array
    design: Array
    response: Array
    contrasts: dict[str, Array]
    unweighted: tuple[Array, Array] | None = None

    @cached_property
    def solution(self) -> Array:
        return np.linalg.lstsq(self.design, self.response)[0]


class Form(RegressorMixin, BaseEstimator, ABC):  # type: ignore[misc]
    """A way to get a line for each cell from the points.

    Parameters
    ----------
    plan
        What to fit.

    Attributes
    ----------
    lines_
        The terms of each cell that was fitted. A set stores these.
    """

    pools_cells: ClassVar[bool]  # whether all rows enter, whatever the plan's `cells`
    lines_: dict[str, Terms]

    def __init__(self, plan: Plan) -> None:
        self.plan = plan

    @abstractmethod
    def fit(self, rows: Array, y: Array) -> Self:
        """Set `lines_`.

        Parameters
        ----------
        rows
            From `Plan.features`.
        y
            The measured value of each.
        """

    @abstractmethod
    def estimates(self) -> Iterator[Estimate]:
        """The statistics of the last fit. Only a fit that goes into a set is asked for them."""

    @abstractmethod
    def stand_in(self, cell: str) -> Terms:
        """The line for a cell that was not fitted, as when a hold-out has taken its rows."""

    def finished(self, entries: dict[str, Entry], rows: Array) -> dict[str, Entry]:
        """The entries of the last fit, with what only this form knows: more fields, or cells that it does not fit."""
        return entries

    def problems(self) -> list[Regression]:
        """The regressions of the last fit, if the form is made of such. `permeon gaps` needs them."""
        return []

    def simpler(self) -> "Form | None":
        """The estimator of the lines that serve a chemical without this form's predictors, if it has those."""
        return None

    @classmethod
    def only_tests(cls, cell: str) -> bool:
        """Whether the rows of a cell enter no fit, and only test a published line."""
        return False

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
            predicted[here] = evaluate(self.lines_.get(cell) or self.stand_in(cell), rows[here])
        return predicted
