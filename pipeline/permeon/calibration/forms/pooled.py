"""The forms `pooled` and `mixed`, in which all cells share their slopes, and each material and group has an offset."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from permeon.calibration.forms.estimator import Regression
from permeon.calibration.forms.least_squares import LeastSquares, design_matrix
from permeon.calibration.forms.study_effects import study_variance_ratio
from permeon.coefficients.terms import QUANTITIES, Terms, cell_id, group_name, quantity_of
from permeon.physics import Array


class Pooled(LeastSquares):
    """Ordinary least squares on all rows at once."""

    pools_cells = True

    def regressions(self, rows: Array, y: Array) -> Iterator[Regression]:
        self.materials_ = np.unique(rows["material"])
        self.groups_ = np.unique(rows["group"])
        indicators = self._indicators(rows["material"][:, None], rows["group"][:, None])
        design = np.column_stack([design_matrix(rows, self.plan.predictors), indicators])
        contrasts = {cell: self._contrast(cell) for cell in self._cells_with_a_line(rows)}
        names = (
            *(self.plan.materials[position] for position in self.materials_[1:]),
            *map(group_name, self.groups_[1:]),
        )
        yield Regression(np.arange(len(y)), design, y, contrasts, offset_names=names)

    def substitute_line(self, cell: str) -> Terms:
        """Return the shared line, in which a material or group without rows has no offset."""
        return self.as_terms(self._contrast(cell) @ self.coefficients_[0])

    def _cells_with_a_line(self, rows: Array) -> list[str]:
        """List every combination of the materials and groups, also one that has no rows itself."""
        name = str(rows["fit"][0])
        quantity = quantity_of(name)
        if quantity not in QUANTITIES:  # A line such as `ek` has no cells.
            return [name]
        materials = [self.plan.materials[position] for position in self.materials_]
        return [cell_id(quantity, material, group) for material in materials for group in self._groups_with_a_line()]

    def _groups_with_a_line(self) -> list[int]:
        """List the groups that have rows."""
        return self.groups_.tolist()

    def _indicators(self, material: Array | int, group: Array | int) -> Array:
        """Return a dummy variable for each material and group that has rows, except the first of each."""
        return np.concatenate([material == self.materials_[1:], group == self.groups_[1:]], axis=-1)

    def _contrast(self, cell: str) -> Array:
        """Return the matrix that keeps the shared slopes and adds a cell's offsets to the intercept."""
        indicators = self._indicators(*self.plan.codes_of(cell))
        terms = len(self.plan.predictors) + 1
        contrast = np.eye(terms, terms + len(indicators))
        contrast[-1, terms:] = indicators
        return contrast


class Mixed(Pooled):
    """The pooled form with a random offset per study, fitted by REML as `study_effects` describes."""

    def regressions(self, rows: Array, y: Array) -> Iterator[Regression]:
        for pooled in super().regressions(rows, y):
            ratio = study_variance_ratio(pooled.design, y, rows["study"])
            yield replace(pooled, study=rows["study"], variance_ratio=ratio)
