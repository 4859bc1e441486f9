"""The entries in which a set stores the form `joint`: its lines, and the offsets of materials and chemicals."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from permeon.calibration.fitting.fit_statistics import as_fallback, goodness_of_fit, line_with_errors, rows_behind
from permeon.calibration.fitting.intervals import count_studies, half_width_of_set_1
from permeon.calibration.forms.by_descriptors import published_polar_entry
from permeon.calibration.forms.joint import Joint, JointWithoutDescriptors
from permeon.calibration.forms.joint_lines import REFERENCE_SATURATION, SWELLING
from permeon.calibration.forms.plan import FitPlan
from permeon.calibration.params import JOINT_FORM
from permeon.coefficients.terms import KPW_OFFSET, Z_90, Entries, Entry, group_name, split_cell
from permeon.physics.conditions import REFERENCE_K

_FROM_VARIANCES = "the variances between studies, chemicals and rows"
# The equations are solved with BLAS, whose last digits differ between processors, and a set's id covers every digit.
_DECIMALS = 6


def at_own_conditions(quantity: str) -> Entry:
    """Return the fields of a line that was fitted with each row at its own temperature and saturation."""
    reference = {"temperature_k": REFERENCE_K, "saturation": REFERENCE_SATURATION[quantity]}
    return {"reference": reference, "rows_at_own_conditions": True}


def joint_entries(model: Joint, points: pd.DataFrame) -> tuple[Entries, Entries]:
    """Fit the form `joint`, and describe the result.

    Parameters
    ----------
    model
        The estimator, which is left fitted.
    points
        The points of one quantity.

    Returns
    -------
    cells : Entries
        The cells of PE40 and PE80, and of each other material and group whose offset some rows bear on.
    offsets : Entries
        The offset of each measured chemical that the catalogue knows.
    """
    model.fit(model.plan.features(points), points["y"].to_numpy())
    primary = _Description(model, points)
    fallback = _Description(model.fitted_fallback(), points)
    cells = {}
    for cell in filter(primary.is_informed, model.plan.cells):
        cells[cell] = primary.cell_entry(cell)
        if fallback.model.structure_.line(cell).predictors != model.structure_.line(cell).predictors:
            line = fallback.cell_entry(cell)
            line["interval_90"] = max(line["interval_90"], cells[cell]["interval_90"])
            cells[cell]["fallback"] = as_fallback(line)
    # A chemical has its offset from the line that predicts it, so that of the model with descriptors goes first.
    offsets = fallback.offset_entries() | primary.offset_entries()
    return _rounded(cells), _rounded(dict(sorted(offsets.items())))


def with_unknown_offsets(entries: Entries, plan: FitPlan) -> Entries:
    """Widen the interval of each borrowed cell by the prior of the offsets that lie between it and its lender."""
    widened = dict(entries)
    for cell, entry in entries.items():
        if "borrowed_from" not in entry:
            continue
        _, material, group = split_cell(cell)
        lender = split_cell(entry["borrowed_from"])
        steps = plan.lineage(material).index(lender.material) + plan.group_lineage(group).index(lender.group)
        of_offsets = Z_90 * plan.offset_prior_sd * math.sqrt(steps)
        widened[cell] = entry | {
            "interval_90": math.hypot(entry["interval_90"], of_offsets),
            "interval_from": f"that of {entry['borrowed_from']}, and an offset from it that is not known",
        }
        if fallback := entry.get("fallback"):
            widened[cell]["fallback"] = fallback | {"interval_90": math.hypot(fallback["interval_90"], of_offsets)}
    return widened


class _Description:
    """A fitted model together with its points, from which entries are made."""

    def __init__(self, model: JointWithoutDescriptors, points: pd.DataFrame) -> None:
        self.model = model
        self.fit = next(model.final_fits())
        self.points = points.iloc[self.fit.rows]
        self.rows = model.training_data_[0][self.fit.rows]
        observations = model.observations_
        self.residuals = observations.response - observations.design @ model.mixed_.coefficients
        self._statistics_by_kind: dict[str, Entry] = {}

        offsets_by_cell = {cell: model.structure_.offsets_of(cell) for cell in points["fit"].unique()}
        self.cells_by_offset = {}
        for name in model.structure_.new_offsets:
            if cells := [cell for cell, offsets in offsets_by_cell.items() if name in offsets]:
                self.cells_by_offset[name] = cells
        self.cells_with_rows = offsets_by_cell.keys()

    def is_informed(self, cell: str) -> bool:
        """Check that rows bear on the offsets of a cell's own material and group. Otherwise it is borrowed."""
        _, material, group = split_cell(cell)
        own_offsets = {material, group_name(group)}.intersection(self.model.structure_.new_offsets)
        return own_offsets <= self.cells_by_offset.keys()

    def cell_entry(self, cell: str) -> Entry:
        """Describe the line of one cell."""
        model = self.model
        structure = model.structure_
        line = structure.line(cell)
        offsets = {
            name: self._coefficient(name, self.cells_by_offset.get(name, [])) for name in structure.offsets_of(cell)
        }
        if line.kind == "polar" and not offsets:
            entry = published_polar_entry(self.rows)
        else:
            entry = line_with_errors(self.fit.lines[cell], self.fit.covariances[cell], None, self._rows_in_range(cell))
            entry |= self._statistics(line.kind) | {"form": JOINT_FORM}
            if cell not in self.cells_with_rows:
                entry["rule"] = "the offsets of other cells; it has no rows"

        variances = model.mixed_.variances[line.kind]
        entry |= at_own_conditions(structure.quantity) | {
            "interval_90": Z_90 * math.sqrt(model.prediction_variance(cell)),
            "interval_from": _FROM_VARIANCES,
            "sd_by_term": {name: math.sqrt(variance) for name, variance in variances._asdict().items() if variance},
        }
        if line.kind == "rubber":  # A few rows cannot show how far the published rule is off for other chemicals.
            group = model.plan.group_lineage(split_cell(cell).group)[-1]
            entry["interval_90"] = max(entry["interval_90"], half_width_of_set_1(structure.quantity, group))
        elif structure.quantity == "dp":
            swelling = model.mixed_.coefficients[structure.position[SWELLING]]
            entry["saturation_slope"] = line.saturation_slope + line.swells * float(swelling)
        else:
            entry["chemical_offsets"] = line.kind
        if offsets:
            entry["offsets"] = offsets
        if own_slopes := structure.own_slopes_of(cell):
            entry["own_slopes"] = {slope.name: self._coefficient(slope.name, [slope.cell]) for slope in own_slopes}
        return entry

    def offset_entries(self) -> Entries:
        """Describe the offset of each chemical that has a name in the catalogue."""
        entries = {}
        positions = self.points.groupby([self.model.kind_of_row_, "catalogue_name"]).indices
        columns = {name: self.points[name].to_numpy() for name in ("study", "corrections", "measurement")}
        for (kind, name), members in positions.items():
            if (kind, name) in self.model.chemical_offsets_:
                value, variance = self.model.chemical_offsets_[kind, name]
                entries[f"{KPW_OFFSET}/{name}"] = {
                    "origin": "fitted",
                    "value": float(value),
                    "value_se": math.sqrt(variance),
                    "sd": math.sqrt(self.model.mixed_.variances[kind].chemical),
                    "form": JOINT_FORM,
                    "line": kind,
                    **rows_behind({column: values[members] for column, values in columns.items()}),
                }
        return entries

    def _coefficient(self, name: str, cells: list[str]) -> Entry:
        """Describe an offset or an own slope, with the numbers of rows and of studies in the cells that bear on it."""
        position = self.model.structure_.position[name]
        points = self.points[self.points["fit"].isin(cells)]
        return {
            "value": float(self.model.mixed_.coefficients[position]),
            "se": math.sqrt(self.model.mixed_.covariance[position, position]),
            "n": len(points),
            "studies": count_studies(points),
        }

    def _rows_in_range(self, cell: str) -> Any:
        """Return the rows over whose predictors a line is tested. For Kpw, those are of its own group if it has any."""
        structure = self.model.structure_
        if own_slopes := structure.own_slopes_of(cell):
            return self.rows[np.isin(self.rows["fit"], [slope.cell for slope in own_slopes])]
        rows = self.rows
        for name in structure.line(cell).predictors:
            has_predictor = ~np.isnan(rows[name])
            rows = rows[has_predictor] if has_predictor.any() else rows
        in_group = rows["group"] == self.model.plan.group_lineage(split_cell(cell).group)[-1]
        return rows[in_group] if structure.quantity == "kpw" and in_group.any() else rows

    def _statistics(self, kind: str) -> Entry:
        """Describe the rows of one kind, or all rows if it has none, with the offsets of their studies."""
        if kind not in self._statistics_by_kind:
            of_kind = self.model.kind_of_row_ == kind
            members = of_kind if of_kind.any() else ~of_kind
            fit = replace(self.fit, degrees_of_freedom=members.sum(), influential=self.fit.influential[members])
            statistics = goodness_of_fit(fit, self.points[members], self.residuals[members])
            self._statistics_by_kind[kind] = statistics | {"study_offsets": self._study_offsets(kind)}
        return self._statistics_by_kind[kind]

    def _study_offsets(self, kind: str) -> dict[str, list[float]]:
        """Return the offset of each study with its standard error. Studies that count as one have the same."""
        if kind not in self.model.mixed_.study_offsets:
            return {}
        offsets = self.model.mixed_.study_offsets[kind]
        by_number = {
            number: [float(value), math.sqrt(variance)] for number, value, variance in zip(*offsets, strict=True)
        }
        of_kind = self.model.kind_of_row_ == kind
        numbers = dict(zip(self.points["study"][of_kind], self.rows["study"][of_kind], strict=True))
        return {study: by_number[number] for study, number in sorted(numbers.items())}


def _rounded(value: Any) -> Any:
    """Round all numbers in an entry to a fixed number of decimals."""
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list) and value and not isinstance(value[0], str):
        return [_rounded(item) for item in value]
    return round(value, _DECIMALS) + 0.0 if isinstance(value, float) else value  # Adding zero turns -0.0 into 0.0.
