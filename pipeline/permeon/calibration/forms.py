"""The forms that the Kpw and Dp regressions can take. Each yields a straight line for every cell."""

from typing import Self

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from sklearn.base import BaseEstimator, RegressorMixin

from permeon.calibration.params import Fit
from permeon.coefficients.model import GROUPS, MATERIALS, cell_index
from permeon.coefficients.published import published_entries, with_rules
from permeon.physics import Array

FORMS = ("published", "pooled", "mixed")
X, MATERIAL, GROUP, STUDY = range(4)  # the columns of a feature matrix


def features(points: pd.DataFrame) -> Array:
    """Points of a fit that has no cells, such as `ek`, count as one cell."""
    parts = points["fit"].str.extract(r"^\w+/(\w+)/(\d)$")
    material = parts[0].fillna(MATERIALS[0]).map(MATERIALS.index)
    study = pd.factorize(points["study"].str.casefold())[0]
    return np.column_stack([points["x"], material, parts[1].fillna("1").astype(int), study]).astype(float)


def pooled_design(rows: Array, seen: Array) -> Array:
    """1, x, and an indicator for each material and group in `seen` but the first."""
    offsets = [rows[:, [column]] == np.unique(seen[:, column])[1:] for column in (MATERIAL, GROUP)]
    return np.column_stack([np.ones(len(rows)), rows[:, X], *offsets])


def without_study_effects(design: Array, y: Array, study: Array) -> tuple[Array, Array]:
    """Design and response such that least squares on them is the REML fit with a random offset per study.

    statsmodels' MixedLM agrees (see the tests), but is too slow for the hundreds of fits in a nested hold-out.
    """
    both = np.column_stack([design, y])
    codes, sizes = np.unique(study, return_inverse=True, return_counts=True)[1:]
    sums = np.column_stack([np.bincount(codes, column) for column in both.T])
    gram, freedom = both.T @ both, len(y) - design.shape[1]
    if len(sizes) < 2 or freedom < 1 or np.linalg.matrix_rank(gram) < len(gram):
        return design, y

    def deviance(log_ratio: float) -> float:
        ratio = np.exp(log_ratio)  # the variance between studies over that within them
        pivots = np.diag(np.linalg.cholesky(gram - (sums.T * (ratio / (1 + sizes * ratio))) @ sums))
        return float(2 * freedom * np.log(pivots[-1]) + 2 * np.log(pivots[:-1]).sum() + np.log1p(sizes * ratio).sum())

    # Rounded, so that the optimiser's last digits do not reach a stored set.
    ratio = np.exp(round(minimize_scalar(deviance, bounds=(-9, 6), options={"xatol": 1e-3}).x, 2))
    shrunk = both - ((1 - (1 + sizes * ratio) ** -0.5) / sizes)[codes, None] * sums[codes]
    return shrunk[:, :-1], shrunk[:, -1]


class CellLines(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """One form as a scikit-learn estimator. It has the lines that `fit.py` would store, without their statistics."""

    def __init__(self, form: str, quantity: str, settings: Fit) -> None:
        self.form = form
        self.quantity = quantity
        self.settings = settings

    def fit(self, rows: Array, y: Array) -> Self:
        if self.form == "published":
            self.lines_ = self._line_per_cell(rows, y)
            return self
        design = pooled_design(rows, rows)
        if self.form == "mixed":
            design, y = without_study_effects(design, y, rows[:, STUDY])
        solution = np.linalg.lstsq(design, y)[0]
        origins = np.array([(0, material, group) for material in range(len(MATERIALS)) for group in GROUPS])
        self.lines_ = np.array([(solution[1], intercept) for intercept in pooled_design(origins, rows) @ solution])
        return self

    def _line_per_cell(self, rows: Array, y: Array) -> Array:
        cells = [f"{self.quantity}/{material}/{group}" for material in MATERIALS for group in GROUPS]
        index = cell_index(rows[:, MATERIAL], rows[:, GROUP])
        own = {}
        for position, cell in enumerate(cells):
            x = rows[index == position, X]
            if cell in self.settings.fitted and len(x) >= 3 and np.ptp(x) > 0:
                own[cell] = dict(zip(("slope", "intercept"), np.polyfit(x, y[index == position], 1), strict=True))
        entries = published_entries()
        for cell in set(cells) & set(self.settings.fitted):
            # A cell that the hold-out leaves too small borrows: from group 1, else from PE40, else from any.
            _, material, group = cell.split("/")
            neighbours = (cell, f"{self.quantity}/{material}/1", f"{self.quantity}/PE40/{group}", *own)
            fallback = {"slope": 0.0, "intercept": float(y.mean())}
            entries[cell] = next((own[neighbour] for neighbour in neighbours if neighbour in own), fallback)
        entries = with_rules(entries, self.settings.pe80_log_dp_offset)
        return np.array([(entries[cell]["slope"], entries[cell]["intercept"]) for cell in cells])

    def predict(self, rows: Array) -> Array:
        slope, intercept = self.lines_[cell_index(rows[:, MATERIAL], rows[:, GROUP])].T
        return slope * rows[:, X] + intercept
