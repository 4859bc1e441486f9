"""Find which coefficients of a set hold for a material and a chemical."""

from collections.abc import Sequence

import pandas as pd

from permeon.coefficients.coefficient_set import CoefficientSet, Records
from permeon.coefficients.terms import EFFECT_LETTER, Entry, cell_id, split_cell
from permeon.physics.conditions import REFERENCE_K

# The name of a material, then that of the material that it is like, and so on.
Lineage = Sequence[str]


def find_cell(coefficient_set: CoefficientSet, quantity: str, lineage: Lineage, group: int) -> str | None:
    """Find the cell that a set uses for a material and a group.

    Parameters
    ----------
    coefficient_set
        The set.
    quantity
        `kpw` or `dp`.
    lineage
        The material, followed by the materials that it is like. The first that the set knows is used.
    group
        The number of the group of chemicals.

    Returns
    -------
    str or None
        The id of the cell, or None if the set has none.
    """
    entries = coefficient_set.coefficients
    for material in lineage:
        cell = cell_id(quantity, material, group)
        # A borrowed cell counts only if it comes from this lineage. A project may have given the material another
        # `like` than the one from which the set borrowed.
        if cell in entries and split_cell(entries[cell].get("borrowed_from", cell)).material in lineage:
            return cell
    return None


def find_effect(coefficient_set: CoefficientSet, effect: str, lineage: Lineage) -> str:
    """Find the coefficient that a set uses for an effect in a material.

    Parameters
    ----------
    coefficient_set
        The set.
    effect
        The id of the shared coefficient, such as `ek` or `conc/d`.
    lineage
        The material, followed by the materials that it is like.

    Returns
    -------
    str
        The id of the material's own coefficient if the set has one, and otherwise that of the shared one.
    """
    for material in lineage:
        if f"{effect}/{material}" in coefficient_set.coefficients:
            return f"{effect}/{material}"
    return effect


def saturation_slope(coefficient_set: CoefficientSet, cell: str, line: Entry, lineage: Lineage) -> tuple[float, str]:
    """Find the slope on the saturation that goes with a line.

    Parameters
    ----------
    coefficient_set
        The set.
    cell, line
        The id of a cell, and its entry or its fallback.
    lineage
        The material, followed by the materials that it is like.

    Returns
    -------
    slope : float
        That of the material's own series, else the one that was fitted with the line, else that of all series.
    coefficient : str
        The id of the coefficient that holds it.
    """
    shared = f"conc/{EFFECT_LETTER[split_cell(cell).quantity]}"
    effect = find_effect(coefficient_set, shared, lineage)
    if effect == shared and "saturation_slope" in line:
        return line["saturation_slope"], cell
    return coefficient_set.coefficients[effect]["value"], effect


def reference_of(coefficient_set: CoefficientSet, cell: str) -> dict[str, float]:
    """Return the `temperature_k` and `saturation` at which a cell's line holds. In format 1, all cells share them."""
    entries = coefficient_set.coefficients
    concentration = entries[f"conc/{EFFECT_LETTER[split_cell(cell).quantity]}"]
    shared = {"temperature_k": REFERENCE_K, "saturation": concentration["reference_saturation"]}
    return entries[cell].get("reference", shared)


def groups_of(groups: Records, names: pd.Series, usual: pd.Series) -> pd.Series:
    """Determine the group of each chemical.

    Parameters
    ----------
    groups
        The groups of a set. A user's own group lists its chemicals by name.
    names
        The names of the chemicals.
    usual
        Their groups in the catalogue, which hold for the chemicals that no group lists.

    Returns
    -------
    Series
        The number of each chemical's group, as a float.
    """
    listed = {name: int(number) for number, group in groups.items() for name in group.get("chemicals", ())}
    return names.map(listed).astype(float).fillna(usual)


def stored_bounds(coefficient_set: CoefficientSet) -> list[tuple[str, Entry]]:
    """List the measurements in a set that give only a bound, each after the id of its cell."""
    return [(cell, bound) for cell, entry in coefficient_set.coefficients.items() for bound in entry.get("bounds", ())]
