"""Predict log Kpw and log Dp from a set, for any chemicals in any materials."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.lookup import Lineage, find_cell, find_effect, groups_of, reference_of, saturation_slope
from permeon.coefficients.terms import (
    EFFECT_LETTER,
    KPW_OFFSET,
    Z_90,
    Entry,
    cell_id,
    evaluate,
    interval_90_at,
    line_values,
    predictor_values,
    ranges_of,
    terms_of,
)
from permeon.physics import Array
from permeon.physics.conditions import Response

# A line that was fitted on fewer rows than this is marked as thin.
FEW_ROWS = 10
_LOG_OF_A_HALF = -0.3
_BOOLEAN_FIELDS = ("derived", "thin", "extrapolated", "energy_extrapolated", "fell_back", "lowered_by_one_study")


@dataclass(frozen=True)
class Prediction:
    """The predicted log Kpw, or log Dp in m²/s. Every array has a row per chemical and a column per material.

    A value is NaN where the set has no cell for the chemical's group, or where the chemical lacks a predictor.

    Parameters
    ----------
    reference, energy_kj_mol, saturation_slope, reference_saturation, reference_k
        The value at the reference conditions and its dependence on the conditions, as in a `Response`.
    interval_90, energy_interval_90
        Half the width of the 90% interval of the value, and of the energy.
    saturation_sd, ageing_sd
        The standard deviation of the slope on saturation, and of the effect of ageing.
    derived
        Whether the cell follows from a rule instead of a fit of its own.
    thin
        Whether the cell was fitted on few rows.
    extrapolated, energy_extrapolated
        Whether the chemical lies outside the range of the rows behind the line, and behind the energy.
    fell_back
        Whether the chemical lacks a descriptor, so that the cell's simpler line was used.
    chemical_offset
        The part of `reference` that is the chemical's own offset. It is 0 for a chemical that was not measured.
    lowered_by_one_study
        Whether that offset more than halves the value, and rests on a single study.
    """

    reference: Array
    energy_kj_mol: Array
    saturation_slope: Array
    reference_saturation: Array
    reference_k: Array
    interval_90: Array
    energy_interval_90: Array
    saturation_sd: Array
    ageing_sd: Array
    derived: Array
    thin: Array
    extrapolated: Array
    energy_extrapolated: Array
    fell_back: Array
    chemical_offset: Array
    lowered_by_one_study: Array

    def response(self, chemical: Array, material: Array | int) -> Response:
        """Select the dependence on temperature and concentration for pairs of a chemical and a material.

        Parameters
        ----------
        chemical, material
            The row and the column of each pair.

        Returns
        -------
        Response
            One element for each pair.
        """
        flat_index = chemical * self.reference.shape[1] + material
        return Response(*(getattr(self, field.name).ravel()[flat_index] for field in fields(Response)))


@dataclass(frozen=True)
class _ChemicalOffsets:
    """The offset of each chemical, the variance that it explains, its kind of line, and its number of studies."""

    value: Array
    explained_variance: Array
    line: Array
    study_count: Array

    @classmethod
    def of(cls, coefficient_set: CoefficientSet, names: pd.Series) -> "_ChemicalOffsets":
        """Look up the offsets of some chemicals by their names."""
        unmeasured = {"value": 0.0, "value_se": 0.0, "sd": 0.0, "line": "", "studies": []}
        entries = [coefficient_set.coefficients.get(f"{KPW_OFFSET}/{name}", unmeasured) for name in names.tolist()]
        return cls(
            np.array([entry["value"] for entry in entries]),
            np.array([entry["sd"] ** 2 - entry["value_se"] ** 2 for entry in entries]),
            np.array([entry["line"] for entry in entries], str),
            np.array([len(entry["studies"]) for entry in entries]),
        )


def predict_cells(
    coefficient_set: CoefficientSet, quantity: str, chemicals: pd.DataFrame, lineages: Sequence[Lineage]
) -> Prediction:
    """Evaluate a set for every chemical in every material.

    Parameters
    ----------
    coefficient_set
        A set of any format.
    quantity
        `kpw` or `dp`.
    chemicals
        A row for each chemical, with the catalogue's `name` and `group` and each property that the set uses.
    lineages
        For each material, its name and the names of the materials that it is like.

    Returns
    -------
    Prediction
        Arrays with a row for each chemical and a column for each material.
    """
    predictors = {name: predictor_values(chemicals, name) for name in coefficient_set.predictors}
    groups = groups_of(coefficient_set.groups, chemicals["name"], chemicals["group"]).to_numpy()
    offsets = _ChemicalOffsets.of(coefficient_set, chemicals["name"])
    tables = {field.name: np.empty((len(chemicals), len(lineages))) for field in fields(Prediction)}

    # A material that the set lacks, such as a register's code, has the values of the material that it is like.
    # Each lineage within the set is therefore evaluated only once.
    evaluated: dict[tuple[str, ...], dict[str, Array]] = {}
    for column, lineage in enumerate(lineages):
        in_set = tuple(name for name in lineage if cell_id(quantity, name, 1) in coefficient_set.coefficients)
        if in_set not in evaluated:
            evaluated[in_set] = _predict_material(coefficient_set, quantity, lineage, predictors, groups, offsets)
        for name, values in evaluated[in_set].items():
            tables[name][:, column] = values

    for name in _BOOLEAN_FIELDS:
        tables[name] = tables[name] == 1
    return Prediction(**tables)


def _predict_material(
    coefficient_set: CoefficientSet,
    quantity: str,
    lineage: Lineage,
    predictors: dict[str, Array],
    groups: Array,
    offsets: _ChemicalOffsets,
) -> dict[str, Array]:
    """Calculate each field of a `Prediction` for all chemicals in one material."""
    columns = {field.name: np.full(len(groups), np.nan) for field in fields(Prediction)}
    for name, values in _effect_fields(coefficient_set, quantity, lineage, predictors).items():
        columns[name][:] = values
    for group in map(int, coefficient_set.groups):
        if cell := find_cell(coefficient_set, quantity, lineage, group):
            for name, values in _cell_fields(coefficient_set, cell, lineage, predictors, offsets).items():
                np.copyto(columns[name], values, where=groups == group)
    return columns


def _effect_fields(
    coefficient_set: CoefficientSet, quantity: str, lineage: Lineage, predictors: dict[str, Array]
) -> dict[str, Array | float]:
    """Calculate the fields for the effects of temperature, concentration and ageing, which hold for every group."""
    entries = coefficient_set.coefficients
    letter = EFFECT_LETTER[quantity]
    energy_id = find_effect(coefficient_set, f"e{letter}", lineage)
    energy = entries[energy_id]
    concentration = entries[find_effect(coefficient_set, f"conc/{letter}", lineage)]
    ageing = entries[find_effect(coefficient_set, f"age/{letter}", lineage)]
    return {
        "energy_kj_mol": evaluate(terms_of(energy_id, energy), predictors),
        "energy_interval_90": interval_90_at(energy_id, energy, predictors),
        "energy_extrapolated": _is_extrapolated(energy_id, energy, predictors),
        "saturation_sd": concentration["sd"],
        # In the model, ageing adds to the uncertainty but does not shift the value.
        "ageing_sd": ageing["sd"],
    }


def _cell_fields(
    coefficient_set: CoefficientSet,
    cell: str,
    lineage: Lineage,
    predictors: dict[str, Array],
    offsets: _ChemicalOffsets,
) -> dict[str, Array | float]:
    """Calculate the fields that come from the line of one cell, for all chemicals whatever their group."""
    entry = coefficient_set.coefficients[cell]
    original = coefficient_set.coefficients[entry.get("borrowed_from", cell)]
    conditions = reference_of(coefficient_set, cell)
    predictors = predictors | {
        name: np.full(len(offsets.value), value) for name, value in entry.get("polymer", {}).items()
    }
    value, fell_back = line_values(cell, entry, predictors)

    def of_line_in_use(calculate: Callable[[Entry], Any]) -> Array:
        return np.where(fell_back, calculate(entry.get("fallback", entry)), calculate(entry))

    # An offset holds only for the line from which it was measured.
    has_offset = of_line_in_use(lambda line: offsets.line == line.get("chemical_offsets", "none"))
    offset = np.where(has_offset, offsets.value, 0)
    interval_90 = of_line_in_use(lambda line: interval_90_at(cell, line, predictors))
    if has_offset.any():
        interval_90 = np.sqrt(interval_90**2 - Z_90**2 * has_offset * offsets.explained_variance)
    return {
        "reference": value + offset,
        "chemical_offset": offset,
        "lowered_by_one_study": (offset < _LOG_OF_A_HALF) & (offsets.study_count == 1),
        "fell_back": fell_back,
        "reference_saturation": conditions["saturation"],
        "reference_k": conditions["temperature_k"],
        "saturation_slope": of_line_in_use(lambda line: saturation_slope(coefficient_set, cell, line, lineage)[0]),
        "interval_90": interval_90,
        "extrapolated": of_line_in_use(lambda line: _is_extrapolated(cell, line, predictors)),
        "derived": "rule" in original,
        "thin": _is_thin(original),
    }


def _is_thin(line: Entry) -> bool:
    """Check whether a line, or one of its offsets or own slopes, was fitted on few rows."""
    parts = (*line.get("offsets", {}).values(), *line.get("own_slopes", {}).values())
    return min([line.get("n") or FEW_ROWS, *(part["n"] for part in parts)]) < FEW_ROWS


def _is_extrapolated(coefficient_id: str, entry: Entry, predictors: dict[str, Array]) -> Array | bool:
    """Return whether any predictor of each chemical lies outside the range of the rows behind a line."""
    outside: Array | bool = False
    for name, (low, high) in ranges_of(coefficient_id, entry).items():
        # A chemical of the fit itself must count as inside, even if its properties were rounded differently there.
        margin = 1e-3 * (high - low)
        outside = outside | (predictors[name] < low - margin) | (predictors[name] > high + margin)
    return outside
