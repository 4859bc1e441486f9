"""The form `published`, which is that of 2016: a separate line for each material and group."""

from collections.abc import Iterator

import numpy as np

from permeon.calibration.forms.estimator import Regression
from permeon.calibration.forms.least_squares import LeastSquares, can_fit, design_matrix
from permeon.coefficients.published import fill_cells_by_rule, published_entries
from permeon.coefficients.terms import INTERCEPT, Terms, cell_id, line_entry, split_cell, terms_of
from permeon.physics import Array


class LinePerCell(LeastSquares):
    """Ordinary least squares for each of the plan's cells, on the rows of that cell alone."""

    pools_cells = False

    def regressions(self, rows: Array, y: Array) -> Iterator[Regression]:
        design = design_matrix(rows, self.plan.predictors)
        identity = np.eye(design.shape[1])
        for cell in self.plan.cells:
            in_cell = np.flatnonzero(rows["fit"] == cell)
            if can_fit(design[in_cell]):
                yield Regression(in_cell, design[in_cell], y[in_cell], {cell: identity})

    def substitute_line(self, cell: str) -> Terms:
        """Return what a set would hold: the line that a rule derives from the fitted ones, or the published line."""
        if cell in self.plan.cells:
            return self._nearest_line(cell)
        fitted = {key: line_entry(self._nearest_line(key)) for key in self.plan.cells}
        entries = fill_cells_by_rule(published_entries() | fitted, self.plan.pe80_log_dp_offset)
        return terms_of(cell, entries[cell])

    def _nearest_line(self, cell: str) -> Terms:
        """Return the fitted line of the cell itself or of the most similar cell, or else the mean of all rows.

        The published line cannot serve here, because it was fitted on the study that is held out.
        """
        quantity, material, group = split_cell(cell)
        in_order_of_preference = (
            cell,
            cell_id(quantity, material, self.plan.group_likes.get(group, 1)),
            cell_id(quantity, material, 1),
            cell_id(quantity, "PE40", group),
            *self.lines_,
        )
        for other in in_order_of_preference:
            if other in self.lines_:
                return self.lines_[other]
        return dict.fromkeys(self.plan.predictors, 0.0) | {INTERCEPT: self.mean_}
