"""The form `descriptors`, which is that of set 2.

It takes the Kpw of polar chemicals from a published relation on Abraham's descriptors, and fits Dp on McGowan's
molecular volume.
"""

from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean
from typing import Self

import numpy as np

from permeon.calibration.forms.estimator import FinalFit, Form, Regression
from permeon.calibration.forms.least_squares import can_fit, design_matrix
from permeon.calibration.forms.pooled import Mixed
from permeon.chemicals.properties import DESCRIPTORS, VOLUME
from permeon.coefficients.published import GROUPS, POLAR_GROUP, published_entries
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

POLYETHYLENES = ("PE40", "PE80")
# This relation is for LDPE and water. It serves PE80 unchanged, because an offset predicts the rows of PE80 worse.
EGERT_LANGOWSKI = dict(zip((*DESCRIPTORS, INTERCEPT), (1.098, -1.557, -2.991, -4.617, 3.886, -0.529), strict=True))
_EGERT_LANGOWSKI_SOURCE = "Egert and Langowski (2022), for LDPE and water"
_IN_DILUTE_WATER = {"reference": {"temperature_k": REFERENCE_K, "saturation": 0.0}, "rows_corrected_by": "conc/d"}
_MIN_SHARE_WITH_VOLUME = 0.5


class _MixedWithMergedGroups(Mixed):
    """The mixed form in which the three groups of 2016 share one line. A group that the user defined has an offset."""

    def regressions(self, rows: Array, y: Array) -> Iterator[Regression]:
        rows = rows.copy()
        rows["group"][rows["group"] <= max(GROUPS)] = GROUPS[0]
        return super().regressions(rows, y)

    def _groups_with_a_line(self) -> list[int]:
        return sorted({*GROUPS, *self.groups_.tolist()})


class WithoutDescriptors(Form):
    """A mixed model on predictors that every chemical has.

    Kpw is fitted on all but the polar chemicals, for which the line errs on the safe side. Dp is fitted on all rows,
    each of which is first corrected to dilute water with the slope `conc/d`. That slope comes from the concentration
    series, and is no parameter of the mixed model.
    """

    pools_cells = True

    def fit(self, rows: Array, y: Array) -> Self:
        self.is_kpw_ = quantity_of(str(rows["fit"][0])) == "kpw"
        self.training_data_ = (rows, y)
        usable, predictors = self._rows_and_predictors(rows)
        self.fitted_rows_ = np.flatnonzero(usable)
        plan = replace(self.plan, predictors=predictors)
        if self.is_kpw_:
            self.saturation_slope_ = 0.0
            self.mixed_ = Mixed(plan)
        else:
            self.saturation_slope_ = self._saturation_slope(rows)
            self.mixed_ = _MixedWithMergedGroups(plan)
        in_dilute_water = y - self._saturation_effect(rows)
        self.mixed_.fit(rows[usable], in_dilute_water[usable])
        self.lines_ = dict(self.mixed_.lines_)
        return self

    def predict(self, rows: Array) -> Array:
        return super().predict(rows) + self._saturation_effect(rows)

    def predict_as_used(self, rows: Array) -> Array:
        if self.is_kpw_:
            return super().predict_as_used(rows)
        in_dilute_water = self.predict(rows) - self._saturation_effect(rows)
        return in_dilute_water + self.plan.condition_effects(rows, reference_saturation=0.0)

    def final_fits(self) -> Iterator[FinalFit]:
        return (replace(fit, rows=self.fitted_rows_[fit.rows]) for fit in self.mixed_.final_fits())

    def fitted_regressions(self) -> list[Regression]:
        regressions = self.mixed_.fitted_regressions()
        return [replace(regression, rows=self.fitted_rows_[regression.rows]) for regression in regressions]

    def substitute_line(self, cell: str) -> Terms:
        return self.mixed_.substitute_line(cell)

    def complete_entries(self, entries: dict[str, Entry], rows: Array) -> dict[str, Entry]:
        if self.is_kpw_:
            return entries
        return {cell: entry | _IN_DILUTE_WATER for cell, entry in entries.items()}

    def _rows_and_predictors(self, rows: Array) -> tuple[Array, tuple[str, ...]]:
        """Choose the rows to fit, as a mask, and the predictors. Polar rows enter Kpw only if there are no others."""
        nonpolar = rows["group"] != POLAR_GROUP
        if self.is_kpw_ and nonpolar.any():
            return nonpolar, self.plan.predictors
        return np.ones(len(rows), bool), self.plan.predictors

    def _saturation_slope(self, rows: Array) -> float:
        """Calculate `conc/d` without the series that draw on a study which is held out."""
        held_out = self.plan.studies - set(rows["study_key"].tolist())
        slopes = [series.y for series in self.plan.concentration_series if series.studies.isdisjoint(held_out)]
        return fmean(slopes) if slopes else published_entries()["conc/d"]["value"]

    def _saturation_effect(self, rows: Array) -> Array:
        """Calculate what each row's saturation adds to its log value. An unknown saturation counts as dilute."""
        return self.saturation_slope_ * np.nan_to_num(rows["saturation"])


class ByDescriptors(WithoutDescriptors):
    """The same model with Dp on McGowan's volume, and a published Kpw for polar chemicals in polyethylene.

    A chemical that lacks the descriptors is predicted by `WithoutDescriptors`.

    References
    ----------
    Egert and Langowski (2022), for the partitioning between LDPE and water.
    """

    def predict(self, rows: Array) -> Array:
        predicted = super().predict(rows)
        lacks_descriptors = np.isnan(predicted)
        if lacks_descriptors.any():
            fallback = self.fallback_form().fit(*self.training_data_)
            predicted[lacks_descriptors] = fallback.predict(rows[lacks_descriptors])
        return predicted

    def substitute_line(self, cell: str) -> Terms:
        if self.is_test_only(cell) and split_cell(cell).material in POLYETHYLENES:
            return EGERT_LANGOWSKI
        return super().substitute_line(cell)

    def fallback_form(self) -> Form:
        return WithoutDescriptors(self.plan)

    @classmethod
    def is_test_only(cls, cell: str) -> bool:
        return quantity_of(cell) == "kpw" and split_cell(cell).group == POLAR_GROUP

    def complete_entries(self, entries: dict[str, Entry], rows: Array) -> dict[str, Entry]:
        entries = super().complete_entries(entries, rows)
        if self.is_kpw_:
            polar = published_polar_entry(rows)
            return entries | {cell_id("kpw", material, POLAR_GROUP): polar for material in POLYETHYLENES}
        if self.mixed_.plan.predictors == (VOLUME,):
            # The groups share one line, so each is tested over the volumes of all rows.
            x_range = [float(np.nanmin(rows[VOLUME])), float(np.nanmax(rows[VOLUME]))]
            return {cell: entry | {"x_range": x_range} for cell, entry in entries.items()}
        return entries

    def _rows_and_predictors(self, rows: Array) -> tuple[Array, tuple[str, ...]]:
        """Fit Dp on the volume, unless the user chose the predictors or most rows have no volume."""
        if not self.is_kpw_ and self.plan.predictors == (USUAL_PREDICTOR["dp"],) and can_fit_on_volume(rows):
            return ~np.isnan(rows[VOLUME]), (VOLUME,)
        return super()._rows_and_predictors(rows)


def can_fit_on_volume(rows: Array) -> bool:
    """Check that most rows have a volume, and that those determine a line."""
    has_volume = ~np.isnan(rows[VOLUME])
    return bool(has_volume.mean() >= _MIN_SHARE_WITH_VOLUME) and can_fit(design_matrix(rows[has_volume], [VOLUME]))


def published_polar_entry(rows: Array) -> Entry:
    """Return the entry of the published relation, with the range of each descriptor over which the rows test it."""
    has_descriptors = ~np.isnan(evaluate(EGERT_LANGOWSKI, rows))
    tested = rows[(rows["group"] == POLAR_GROUP) & has_descriptors]
    ranges = {}
    if len(tested):
        ranges = {name: [float(tested[name].min()), float(tested[name].max())] for name in DESCRIPTORS}
    return {"origin": "published", **line_entry(EGERT_LANGOWSKI), "source": _EGERT_LANGOWSKI_SOURCE, "ranges": ranges}
