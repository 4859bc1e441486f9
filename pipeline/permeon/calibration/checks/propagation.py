"""Passing changes in the properties of chemicals on to the rows that depend on them."""

import numpy as np
import pandas as pd

from permeon.calibration.checks.cells import CellPosition
from permeon.calibration.dataset import Dataset, join_ids

_OWN_TABLE_ID = "own-table"  # It stands among the corrections of a chemical that has properties from the user.


def apply_own_properties(chemicals: pd.DataFrame) -> None:
    """Give the workbook's chemicals the properties from the user's own tables, in place.

    Otherwise a line would be fitted on other properties than those with which it is used.
    """
    is_of_workbook = chemicals["sheet"] != ""
    is_in_workbook_too = chemicals["name"].isin(chemicals["catalogue_name"][is_of_workbook])
    for _, own in chemicals[(chemicals["own_properties"] != "") & is_in_workbook_too].iterrows():
        in_workbook = (chemicals["catalogue_name"] == own["name"]) & is_of_workbook
        for name in own["own_properties"].split():
            chemicals.loc[in_workbook, name] = own[name]
        corrections = chemicals.loc[in_workbook, "corrections"]
        chemicals.loc[in_workbook, "corrections"] = corrections.map(lambda ids: join_ids(ids, _OWN_TABLE_ID))


def propagate_to_measurements(recorded: Dataset, corrected: Dataset, overwritten: list[CellPosition]) -> None:
    """Update the corrected measurements, in place, for the corrections of their chemicals.

    Parameters
    ----------
    recorded, corrected
        The dataset before and after the corrections.
    overwritten
        The cells to which a correction gave a new value. They keep that value.
    """
    _rescale_for_solubility(recorded, corrected, overwritten)

    rows = corrected.measurements
    corrections_of_chemical = corrected.property_of(rows, "corrections").fillna("")
    rows["corrections"] = list(map(join_ids, rows["corrections"].tolist(), corrections_of_chemical.tolist()))
    exclusion_of_chemical = corrected.property_of(rows, "excluded").fillna("")
    rows["excluded"] = rows["excluded"].where(rows["excluded"] != "", exclusion_of_chemical)


def _rescale_for_solubility(recorded: Dataset, corrected: Dataset, overwritten: list[CellPosition]) -> None:
    """Rescale every Kpw and saturation that the workbook calculated from a solubility that has changed."""
    before = recorded.measurements
    rows = corrected.measurements
    old_solubility = recorded.property_of(before, "solubility_g_m3")
    new_solubility = corrected.property_of(rows, "solubility_g_m3")
    has_changed = old_solubility.notna() & (old_solubility != new_solubility)
    if not has_changed.any():
        return
    factor = old_solubility / new_solubility

    concentrations_in_polymer = [
        before["in_polymer_g_l"],
        before["in_polymer_g_g"] * before["density_g_m3"],
        before["in_polymer_g_g"] * before["assumed_density_g_m3"],
    ]
    rescale_kpw = (
        has_changed
        & _is_quotient(before["kpw"], concentrations_in_polymer, old_solubility)
        & ~rows.index.isin(_overwritten_rows(overwritten, "kpw", "log_kpw"))
    )
    rows.loc[rescale_kpw, "kpw"] *= factor
    rows.loc[rescale_kpw, "log_kpw"] += np.log10(factor)

    rescale_saturation = (
        has_changed
        & _is_quotient(before["saturation"], [before["concentration_g_l"]], old_solubility)
        & ~rows.index.isin(_overwritten_rows(overwritten, "saturation"))
    )
    rows.loc[rescale_saturation, "saturation"] *= factor


def _is_quotient(values: pd.Series, numerators: list[pd.Series], denominator: pd.Series) -> pd.Series:
    """Check for each value whether it equals one of the numerators over the denominator, as a formula would give."""
    matches = [np.isclose(values * denominator, numerator, rtol=1e-9, atol=0) for numerator in numerators]
    return pd.Series(np.any(matches, axis=0), index=values.index)


def _overwritten_rows(overwritten: list[CellPosition], *columns: str) -> list[int]:
    """Return the indices of the measurements that have an overwritten cell in one of the columns."""
    return [cell.index for cell in overwritten if cell.table == "measurements" and cell.column in columns]
