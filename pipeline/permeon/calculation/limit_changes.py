"""How the risk limits move from one coefficient set to another."""

import numpy as np
import pandas as pd

from permeon.calculation.inputs import STANDARD_MATERIALS, AssessmentInputs
from permeon.calculation.limits import calculate_limits
from permeon.chemicals.catalogue import UNKNOWN, report_2016
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.terms import QUANTITIES, quantity_of, split_cell


def compare_limits(a: AssessmentInputs, b: AssessmentInputs) -> pd.DataFrame:
    """Compare the limits under two sets, for the chemicals of the 2016 report and the user's own.

    Parameters
    ----------
    a, b
        The old set and the new one, each with its own chemicals. They are compared in PE40, in PE80, and in every
        material that either has fitted.

    Returns
    -------
    DataFrame
        A row for the mean and for the peak of each chemical in each material. The limits that cross the intervention
        value come first, and then those that move most.
    """
    names = _shared_chemicals(a, b)
    wanted = (*STANDARD_MATERIALS, *_fitted_materials(a.set), *_fitted_materials(b.set))
    materials = [name for name in wanted if a.materials.find(name) == b.materials.find(name)]
    old = calculate_limits(a, names, materials)
    new = calculate_limits(b, names, materials)
    table = pd.concat(
        old[["chemical", "material"]].assign(
            limit=measure,
            a_ug_l=old[f"limit_{measure}_ug_l"],
            b_ug_l=new[f"limit_{measure}_ug_l"],
            ratio=new[f"limit_{measure}_ug_l"] / old[f"limit_{measure}_ug_l"],
            intervention_value_ug_l=old["intervention_value_ug_l"],
        )
        for measure in ("mean", "peak")
    )
    was_below = table["a_ug_l"] < table["intervention_value_ug_l"]
    is_below = table["b_ug_l"] < table["intervention_value_ug_l"]
    table = table.assign(
        crosses=np.select([is_below & ~was_below, was_below & ~is_below], ["now below", "now above"], ""),
        set_a=a.set.label,
        set_b=b.set.label,
    )
    order = np.lexsort((-np.abs(np.log(table["ratio"])), table["crosses"] == ""))
    return table.iloc[order].reset_index(drop=True)


def _shared_chemicals(a: AssessmentInputs, b: AssessmentInputs) -> list[str]:
    """List the chemicals of the report and of the user that both sets know, and that have both legal values."""
    chemicals = b.catalogue.frame.dropna(subset=["intervention_value_ug_l", "drinking_water_norm_ug_l"])
    is_wanted = chemicals["name"].isin(report_2016().index) | (chemicals["file"] != "")
    return [name for name in chemicals["name"][is_wanted] if a.catalogue.find(name) != UNKNOWN]


def _fitted_materials(coefficient_set: CoefficientSet) -> list[str]:
    """List the material of every line of Kpw or Dp that a set has fitted."""
    return [
        split_cell(key).material
        for key, entry in coefficient_set.coefficients.items()
        if quantity_of(key) in QUANTITIES and entry["origin"] == "fitted"
    ]
