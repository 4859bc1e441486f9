"""Forms in which all cells share their slopes, and each material and group has an offset."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import minimize_scalar

from permeon.calibration.forms.estimator import Regression
from permeon.calibration.forms.least_squares import LeastSquares, design_matrix
from permeon.coefficients.terms import QUANTITIES, Terms, cell_id, quantity_of
from permeon.physics import Array


class Pooled(LeastSquares):
    """Ordinary least squares on all rows."""

    pools_cells = True

    def regressions(self, rows: Array, y: Array) -> Iterator[Regression]:
        self.materials_, self.groups_ = np.unique(rows["material"]), np.unique(rows["group"])
        offsets = self._offsets(rows["material"][:, None], rows["group"][:, None])
        design = np.column_stack([design_matrix(rows, self.plan.predictors), offsets])
        cells = [first := str(rows["fit"][0])]
        if (quantity := quantity_of(first)) in QUANTITIES:
            names = [self.plan.materials[position] for position in self.materials_]
            cells = [cell_id(quantity, name, group) for name in names for group in self._served_groups()]
        contrasts = {cell: self._contrast(cell) for cell in cells}
        yield Regression(np.arange(len(y)), *self._weighted(design, y, rows["study"]), contrasts, (design, y))

    def _served_groups(self) -> list[int]:
        return self.groups_.tolist()

    def _weighted(self, design: Array, y: Array, study: Array) -> tuple[Array, Array]:
        return design, y

    def _offsets(self, material: Array | int, group: Array | int) -> Array:
        """An indicator for each material and group that has rows, but for the first of each."""
        return np.hstack([material == self.materials_[1:], group == self.groups_[1:]])

    def _contrast(self, cell: str) -> Array:
        offsets, terms = self._offsets(*self.plan.place(cell)), len(self.plan.predictors) + 1
        contrast = np.eye(terms, terms + len(offsets))
        contrast[-1, terms:] = offsets
        return contrast

    def stand_in(self, cell: str) -> Terms:
        """A material or group without rows has no offset."""
        return self.as_terms(self._contrast(cell) @ self.regressions_[0].solution)


class Mixed(Pooled):
    """The same by REML, with a random offset per study."""

    def _weighted(self, design: Array, y: Array, study: Array) -> tuple[Array, Array]:
        return without_study_effects(design, y, study)


def without_study_effects(design: Array, y: Array, study: Array) -> tuple[Array, Array]:
    """Design and response such that least squares on them is the REML fit with a random offset per study.

    statsmodels' MixedLM agrees (see the tests), but is too slow for the hundreds of fits in a nested hold-out.
    """
    return shrunk_by_study(design, y, study, study_variance_ratio(design, y, study))


def shrunk_by_study(design: Array, y: Array, study: Array, ratio: float) -> tuple[Array, Array]:
    """The same for a given ratio of the variance between studies to that within them."""
    both = np.column_stack([design, y])
    codes, sizes = np.unique(study, return_inverse=True, return_counts=True)[1:]
    sums = np.column_stack([np.bincount(codes, column) for column in both.T])
    shrunk = both - ((1 - (1 + sizes * ratio) ** -0.5) / sizes)[codes, None] * sums[codes]
    return shrunk[:, :-1], shrunk[:, -1]


def study_variance_ratio(design: Array, y: Array, study: Array) -> float:
    """The variance between studies over that within them, by REML. 0 where the rows cannot tell."""
    both = np.column_stack([design, y])
    codes, sizes = np.unique(study, return_inverse=True, return_counts=True)[1:]
    sums = np.column_stack([np.bincount(codes, column) for column in both.T])
    gram, freedom = both.T @ both, len(y) - design.shape[1]
    if len(sizes) < 2 or freedom < 1 or np.linalg.matrix_rank(gram) < len(gram):
        return 0.0

    def deviance(log_ratio: float) -> float:
        ratio = np.exp(log_ratio)
        pivots = np.diag(np.linalg.cholesky(gram - (sums.T * (ratio / (1 + sizes * ratio))) @ sums))
        return float(2 * freedom * np.log(pivots[-1]) + 2 * np.log(pivots[:-1]).sum() + np.log1p(sizes * ratio).sum())

    # Rounded, so that the optimiser's last digits do not reach a stored set.
    return float(np.exp(round(minimize_scalar(deviance, bounds=(-9, 6), options={"xatol": 1e-3}).x, 2)))
