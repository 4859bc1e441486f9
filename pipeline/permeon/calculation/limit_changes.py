"""How the risk limits move from one coefficient set to another."""

from dataclasses import replace

import numpy as np
import pandas as pd

from permeon.calculation.inputs import STANDARD_MATERIALS, AssessmentInputs
from permeon.calculation.limits import calculate_limits
from permeon.chemicals.catalogue import UNKNOWN, report_2016
from permeon.chemicals.lab_names import carbon_range
from permeon.coefficients.coefficient_set import CoefficientSet, materials_of_2016
from permeon.coefficients.registry import SetSource, find_set
from permeon.coefficients.terms import CHANCE_AT_TAP, KPW_OFFSET, quantity_of
from permeon.errors import collect_warnings
from permeon.paths import ProjectPaths

# A smaller change of a limit lies within the rounding of the coefficients and the tolerance of the search.
SMALLEST_CHANGE = 1e-5


def inputs_for_comparison(source: SetSource, project: ProjectPaths | None) -> AssessmentInputs:
    """Gather a set with the project's law and materials, but with no other chemicals than it was made with.

    A project's tables of chemicals would otherwise reach the earlier set too, and so hide the change that they make.
    """
    coefficient_set = find_set(source, project)
    with collect_warnings():  # They would tell that a release keeps its own properties, which is what is wanted here.
        in_project = AssessmentInputs.gather(coefficient_set, None, project)
        if coefficient_set.folder is None and "published" not in coefficient_set.provenance:
            return in_project
        alone = AssessmentInputs.gather(coefficient_set, None, None)
    law = in_project.law
    return replace(alone, catalogue=alone.catalogue.under(law), law=law, materials=in_project.materials)


def compare_limits(a: AssessmentInputs, b: AssessmentInputs, *, every_chemical: bool = False) -> pd.DataFrame:
    """Compare the limits under two sets, for the chemicals of the 2016 report and the user's own.

    Parameters
    ----------
    a, b
        The old set and the new one, each with its own chemicals. They are compared in PE40, in PE80, and in every
        material for which either has data.
    every_chemical
        Compare all chemicals that both sets know, and in the rubbers too. Any other material only repeats one of these.

    Returns
    -------
    DataFrame
        A row for the mean and for the peak of each chemical in each material. The limits that cross the intervention
        value come first, and then those that move most.
    """
    names = [
        name
        for name in (all_chemicals(b) if every_chemical else _usual_chemicals(b))
        if a.catalogue.find(name) != UNKNOWN
    ]
    wanted = dict.fromkeys([*materials_with_data(a.set), *materials_with_data(b.set)])
    if every_chemical:
        wanted |= dict.fromkeys(materials_of_2016())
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
    with np.errstate(divide="ignore"):  # The ratio is 0 if the old limit was infinite.
        order = np.lexsort((-np.abs(np.log(table["ratio"])), table["crosses"] == ""))
    return table.iloc[order].reset_index(drop=True)


def laxer_limits(compared: pd.DataFrame) -> pd.DataFrame:
    """Select from the result of `compare_limits` the limits that became higher, the largest rise first."""
    laxer = compared[compared["ratio"] > 1 + SMALLEST_CHANGE]
    return laxer.sort_values("ratio", ascending=False, kind="stable", ignore_index=True)


def all_chemicals(inputs: AssessmentInputs) -> list[str]:
    """List the chemicals that have a norm, and whose name still means them. Oil has no calculated limit."""
    names = inputs.catalogue.frame.dropna(subset="drinking_water_norm_ug_l")["name"]
    return [
        name for position, name in names.items() if inputs.catalogue.find(name) == position and not carbon_range(name)
    ]


def main_chemicals(inputs: AssessmentInputs) -> list[str]:
    """List the chemicals of the 2016 report and those of the user's tables."""
    chemicals = inputs.catalogue.frame
    return chemicals["name"][chemicals["name"].isin(report_2016().index) | (chemicals["file"] != "")].tolist()


def _usual_chemicals(inputs: AssessmentInputs) -> list[str]:
    """List the main chemicals that have both a norm and an intervention value."""
    names = inputs.catalogue.frame.dropna(subset=["intervention_value_ug_l", "drinking_water_norm_ug_l"])["name"]
    return names[names.isin(main_chemicals(inputs))].tolist()


def materials_with_data(coefficient_set: CoefficientSet) -> list[str]:
    """List PE40, PE80, and each material for which a set has fitted a line, an offset or an effect."""
    materials = list(STANDARD_MATERIALS)
    for key, entry in coefficient_set.coefficients.items():
        if entry["origin"] == "fitted" and quantity_of(key) not in (KPW_OFFSET, CHANCE_AT_TAP):
            materials += [part for part in key.split("/") if part in coefficient_set.materials]
    return list(dict.fromkeys(materials))
