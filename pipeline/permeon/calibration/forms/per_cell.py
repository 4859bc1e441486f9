"""The form of 2016: a line of its own for each material and group."""

from collections.abc import Iterator

import numpy as np

from permeon.calibration.forms.estimator import Regression
from permeon.calibration.forms.least_squares import LeastSquares, can_fit, design_matrix
from permeon.coefficients.published import published_entries, with_rules
from permeon.coefficients.terms import Terms, cell_id, line_entry, split_cell, terms_of
from permeon.physics import Array


class LinePerCell(LeastSquares):
    """Ordinary least squares, for each of the plan's cells on its own rows."""

    pools_cells = False

    def regressions(self, rows: Array, y: Array) -> Iterator[Regression]:
        design = design_matrix(rows, self.plan.predictors)
        for cell in self.plan.cells:
            here = np.flatnonzero(rows["fit"] == cell)
            if can_fit(design[here]):
                yield Regression(here, design[here], y[here], {cell: np.eye(design.shape[1])})

    def stand_in(self, cell: str) -> Terms:
        """What a set would hold: the line that a rule makes of the fitted ones, or else the published one."""
        if cell in self.plan.cells:
            return self._neighbour(cell)
        own = {key: line_entry(self.lines_.get(key) or self._neighbour(key)) for key in self.plan.cells}
        return terms_of(cell, with_rules(published_entries() | own, self.plan.pe80_log_dp_offset)[cell])

    def _neighbour(self, cell: str) -> Terms:
        """The published line has seen the held-out study, so a cell that was to be fitted borrows a fitted one."""
        quantity, material, group = split_cell(cell)
        places = ((material, self.plan.group_likes.get(group, 1)), (material, 1), ("PE40", group))
        neighbours = (*(cell_id(quantity, *place) for place in places), *self.lines_)
        level = self.as_terms(np.append(np.zeros(len(self.plan.predictors)), self.mean_))
        return next((self.lines_[other] for other in neighbours if other in self.lines_), level)
