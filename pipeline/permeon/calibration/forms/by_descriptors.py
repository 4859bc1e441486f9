"""The form that predicts unseen studies best: polar Kpw from descriptors, and Dp from the molecular volume."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean
from typing import Self

import numpy as np

from permeon.calibration.forms.estimator import Estimate, Form, Regression
from permeon.calibration.forms.least_squares import can_fit, design_matrix
from permeon.calibration.forms.pooled import Mixed
from permeon.chemicals.properties import DESCRIPTORS, VOLUME
from permeon.coefficients.published import GROUPS, published_entries
from permeon.coefficients.terms import (
    INTERCEPT,
    USUAL_PREDICTOR,
    Entry,
    Terms,
    cell_id,
    evaluate,
    line_entry,
    quantity_of,
    split_cell,
)
from permeon.physics import Array
from permeon.physics.conditions import REFERENCE_K

POLAR = 3
POLYETHYLENES = ("PE40", "PE80")
# For LDPE and water. It serves PE80 unchanged: an offset predicts the rows of that material worse.
EGERT_LANGOWSKI = dict(zip((*DESCRIPTORS, INTERCEPT), (1.098, -1.557, -2.991, -4.617, 3.886, -0.529), strict=True))
_SOURCE = "Egert and Langowski (2022), for LDPE and water"
_DILUTE = {"temperature_k": REFERENCE_K, "saturation": 0.0}


class _OneLineForAllGroups(Mixed):
    """The three groups of 2016 share a line. An own group has an offset."""

    def regressions(self, rows: Array, y: Array) -> Iterator[Regression]:
        rows = rows.copy()
        rows["group"][rows["group"] <= max(GROUPS)] = GROUPS[0]
        return super().regressions(rows, y)

    def _served_groups(self) -> list[int]:
        return sorted({*GROUPS, *self.groups_.tolist()})


class WithoutDescriptors(Form):
    """Lines by REML with a random offset per study, on predictors that every chemical has.

    Kpw is fitted on all but the polar chemicals, for which the line errs on the safe side.
    Dp is fitted on all rows, each first brought to dilute water.
    """

    pools_cells = True

    def fit(self, rows: Array, y: Array) -> Self:
        self.is_kpw_ = quantity_of(str(rows["fit"][0])) == "kpw"
        self.saturation_slope_ = 0.0 if self.is_kpw_ else self._saturation_slope(rows)
        self.training_ = rows, y
        usable, predictors = self._usable(rows)
        self.used_ = np.flatnonzero(usable)
        estimator = Mixed if self.is_kpw_ else _OneLineForAllGroups
        self.line_ = estimator(replace(self.plan, predictors=predictors))
        self.line_.fit(rows[usable], (y - self._by_saturation(rows))[usable])
        self.lines_ = dict(self.line_.lines_)
        return self

    def _usable(self, rows: Array) -> tuple[Array, tuple[str, ...]]:
        """The rows that are fitted, and on what."""
        usable = (rows["group"] != POLAR) | (not self.is_kpw_)
        return usable if usable.any() else ~usable, self.plan.predictors

    def _saturation_slope(self, rows: Array) -> float:
        """`conc/d`, without the series that draw on a study which is held out."""
        held_out = self.plan.studies - set(np.unique(rows["study_key"]).tolist())
        slopes = [slope for studies, slope in self.plan.concentration_series if not studies & held_out]
        return fmean(slopes) if slopes else published_entries()["conc/d"]["value"]

    def _by_saturation(self, rows: Array) -> Array:
        return self.saturation_slope_ * np.nan_to_num(rows["saturation"])

    def estimates(self) -> Iterator[Estimate]:
        return (replace(estimate, rows=self.used_[estimate.rows]) for estimate in self.line_.estimates())

    def problems(self) -> list[Regression]:
        return [replace(problem, rows=self.used_[problem.rows]) for problem in self.line_.problems()]

    def stand_in(self, cell: str) -> Terms:
        return self.line_.stand_in(cell)

    def predict(self, rows: Array) -> Array:
        return super().predict(rows) + self._by_saturation(rows)

    def finished(self, entries: dict[str, Entry], rows: Array) -> dict[str, Entry]:
        if self.is_kpw_:
            return entries
        return {cell: entry | {"reference": _DILUTE, "rows_corrected_by": "conc/d"} for cell, entry in entries.items()}


class ByDescriptors(WithoutDescriptors):
    """The same, but Dp is on McGowan's volume, and Kpw of polar chemicals in polyethylene is a published relation."""

    def _usable(self, rows: Array) -> tuple[Array, tuple[str, ...]]:
        usable, predictors = super()._usable(rows)
        known = ~np.isnan(rows[VOLUME])
        # The user's own predictors stay, and so does the molar mass if the volume would cost most of the rows.
        if predictors == (USUAL_PREDICTOR["dp"],) and not self.is_kpw_ and known.mean() >= 0.5:
            return (known, (VOLUME,)) if can_fit(design_matrix(rows[known], [VOLUME])) else (usable, predictors)
        return usable, predictors

    @classmethod
    def only_tests(cls, cell: str) -> bool:
        return quantity_of(cell) == "kpw" and split_cell(cell)[2] == POLAR

    def _is_published(self, cell: str) -> bool:
        return self.only_tests(cell) and split_cell(cell)[1] in POLYETHYLENES

    def stand_in(self, cell: str) -> Terms:
        return EGERT_LANGOWSKI if self._is_published(cell) else super().stand_in(cell)

    def simpler(self) -> Form:
        return WithoutDescriptors(self.plan)

    def predict(self, rows: Array) -> Array:
        predicted = super().predict(rows)
        if (lacking := np.isnan(predicted)).any():
            predicted[lacking] = self.simpler().fit(*self.training_).predict(rows[lacking])
        return predicted

    def finished(self, entries: dict[str, Entry], rows: Array) -> dict[str, Entry]:
        entries = super().finished(entries, rows)
        if not self.is_kpw_:  # the line is one, and so is the range that it was tested on
            spans = (
                {"x_range": [float(np.nanmin(rows[VOLUME])), float(np.nanmax(rows[VOLUME]))]} if self._on_volume else {}
            )
            return {cell: entry | spans for cell, entry in entries.items()}
        tested = rows[(rows["group"] == POLAR) & ~np.isnan(evaluate(EGERT_LANGOWSKI, rows))]
        ranges = {name: [float(tested[name].min()), float(tested[name].max())] for name in DESCRIPTORS if len(tested)}
        published = {"origin": "published", **line_entry(EGERT_LANGOWSKI), "source": _SOURCE, "ranges": ranges}
        return entries | {cell_id("kpw", material, POLAR): published for material in POLYETHYLENES}

    @property
    def _on_volume(self) -> bool:
        return self.line_.plan.predictors == (VOLUME,)
