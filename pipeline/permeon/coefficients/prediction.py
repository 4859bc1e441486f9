"""Log Kpw and log Dp from a set, for any chemicals in any materials."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from permeon.coefficients.coefficient_set import CoefficientSet, Records
from permeon.coefficients.terms import (
    QUANTITIES,
    Entry,
    cell_id,
    evaluate,
    interval_90_at,
    line_values,
    predictor_values,
    ranges_of,
    split_cell,
    terms_of,
)
from permeon.physics import Array
from permeon.physics.conditions import REFERENCE_K, Response

Lineage = Sequence[str]  # a material, the one that it is like, and so on
FEW_ROWS = 10
_LETTER = {"kpw": "k", "dp": "d"}
_SYMBOL = {"kpw": "Kpw", "dp": "Dp"}


@dataclass(frozen=True)
class Prediction:
    """Log Kpw, or log Dp in m²/s. Every array has a row per chemical and a column per material.

    A value is NaN where the set has no cell for the chemical's group, or the chemical lacks a predictor.

    Parameters
    ----------
    reference, energy_kj_mol, saturation_slope, reference_saturation, reference_k
        The fields of a `Response`.
    interval_90, energy_interval_90
        Half the 90% interval of the line, and of the energy.
    saturation_sd, ageing_sd
        The spread of the slope on saturation, and of the effect of ageing.
    derived, thin
        Whether the cell has no fit of its own, and whether it has one on few rows.
    extrapolated, energy_extrapolated
        Whether the chemical lies outside the rows of the line, and of the energy.
    fell_back
        Whether the chemical lacks a descriptor, so that it has the cell's simpler line.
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

    def response(self, chemical: Array, material: Array | int) -> Response:
        """How the value depends on the conditions, for each pair of a row and a column."""
        flat = chemical * self.reference.shape[1] + material
        return Response(*(getattr(self, field.name).ravel()[flat] for field in fields(Response)))


def find_cell(coefficient_set: CoefficientSet, quantity: str, lineage: Lineage, group: int) -> str | None:
    """The id of the cell that serves a material and a group. A set that does not know the material has its `like`."""
    entries = coefficient_set.coefficients
    cells = (cell for material in lineage if (cell := cell_id(quantity, material, group)) in entries)
    # A project may have given a material another `like` than the one from which the shipped set borrowed its cell.
    return next((cell for cell in cells if split_cell(entries[cell].get("borrowed_from", cell))[1] in lineage), None)


def find_effect(coefficient_set: CoefficientSet, effect: str, lineage: Lineage) -> str:
    """The id of a material's own `ek`, `conc/d` or the like; else that of the shared one."""
    own = (f"{effect}/{material}" for material in lineage)
    return next((key for key in own if key in coefficient_set.coefficients), effect)


def reference_of(coefficient_set: CoefficientSet, cell: str) -> dict[str, float]:
    """The `temperature_k` and `saturation` at which a cell's line holds. Format 1 has them for all cells at once."""
    entries = coefficient_set.coefficients
    saturation = entries[f"conc/{_LETTER[split_cell(cell)[0]]}"]["reference_saturation"]
    return entries[cell].get("reference", {"temperature_k": REFERENCE_K, "saturation": saturation})


def groups_of(groups: Records, names: pd.Series, usual: pd.Series) -> pd.Series:
    """The group of each chemical: one of a set's `groups` that lists its name, else the `usual` one."""
    listed = {name: int(number) for number, group in groups.items() for name in group.get("chemicals", ())}
    return names.map(listed).astype(float).fillna(usual)


def predict_cells(
    coefficient_set: CoefficientSet, quantity: str, chemicals: pd.DataFrame, lineages: Sequence[Lineage]
) -> Prediction:
    """Work a set out for every chemical in every material.

    Parameters
    ----------
    coefficient_set
        Of any format.
    quantity
        `kpw` or `dp`.
    chemicals
        With the catalogue's `name`, `group`, and a column for each property that the set takes.
    lineages
        For each material, its name and those that it is like.
    """
    entries, letter = coefficient_set.coefficients, _LETTER[quantity]
    values = {name: predictor_values(chemicals, name) for name in coefficient_set.predictors}
    group = groups_of(coefficient_set.groups, chemicals["name"], chemicals["group"]).to_numpy()
    found = {field.name: np.full((len(chemicals), len(lineages)), np.nan) for field in fields(Prediction)}

    def fill(rows: Array | slice, column: int, **parts: Array | float) -> None:
        for name, part in parts.items():
            found[name][rows, column] = part[rows] if isinstance(part, np.ndarray) else part

    first_with: dict[tuple[str, ...], int] = {}
    for column, lineage in enumerate(lineages):
        # Codes of registers and materials that the set lacks only repeat the column of what they are like.
        known = tuple(name for name in lineage if cell_id(quantity, name, 1) in entries)
        if (first := first_with.setdefault(known, column)) != column:
            for table in found.values():
                table[:, column] = table[:, first]
            continue
        energy, concentration, ageing = (
            find_effect(coefficient_set, effect, lineage)
            for effect in (f"e{letter}", f"conc/{letter}", f"age/{letter}")
        )
        fill(
            slice(None),
            column,
            energy_kj_mol=evaluate(terms_of(energy, entries[energy]), values),
            energy_interval_90=interval_90_at(energy, entries[energy], values),
            energy_extrapolated=_outside(energy, entries[energy], values),
            saturation_slope=entries[concentration]["value"],
            saturation_sd=entries[concentration]["sd"],
            ageing_sd=entries[ageing]["sd"],  # ageing has no effect in the model, only a spread
        )
        for number in map(int, coefficient_set.groups):
            if cell := find_cell(coefficient_set, quantity, lineage, number):
                entry, reference = entries[cell], reference_of(coefficient_set, cell)
                origin = entries[entry.get("borrowed_from", cell)]
                (value, fell_back), simpler = line_values(cell, entry, values), entry.get("fallback", entry)
                fill(
                    group == number,
                    column,
                    reference=value,
                    fell_back=fell_back,
                    reference_saturation=reference["saturation"],
                    reference_k=reference["temperature_k"],
                    interval_90=np.where(
                        fell_back, interval_90_at(cell, simpler, values), interval_90_at(cell, entry, values)
                    ),
                    derived="rule" in origin,
                    thin=origin.get("n", FEW_ROWS) < FEW_ROWS,
                    extrapolated=np.where(fell_back, _outside(cell, simpler, values), _outside(cell, entry, values)),
                )
    marks = {name: found[name] == 1 for name in ("derived", "thin", "extrapolated", "energy_extrapolated", "fell_back")}
    return Prediction(**found | marks)


def _outside(coefficient_id: str, entry: Entry, values: dict[str, Array]) -> Array | bool:
    outside: Array | bool = False
    for name, (low, high) in ranges_of(coefficient_id, entry).items():
        slack = 1e-3 * (high - low)  # for a chemical that stands in the fit with its properties rounded otherwise
        outside = outside | (values[name] < low - slack) | (values[name] > high + slack)
    return outside


def borrowings(coefficient_set: CoefficientSet, lineage: Lineage, group: int) -> list[str]:
    """What a result must say if it rests on the cells of another material or group: `PE100 taken as PE80`."""
    quantities: dict[str, list[str]] = {}
    for quantity in QUANTITIES:
        if cell := find_cell(coefficient_set, quantity, lineage, group):
            _, material, number = split_cell(coefficient_set.coefficients[cell].get("borrowed_from", cell))
            for asked, taken in ((lineage[0], material), (f"group {group}", f"group {number}")):
                if asked != taken:
                    quantities.setdefault(f"{asked} taken as {taken}", []).append(_SYMBOL[quantity])
    return [phrase if len(which) > 1 else f"{phrase} for {which[0]}" for phrase, which in quantities.items()]
