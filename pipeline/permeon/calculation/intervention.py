"""Lab results over their intervention values, which the classes of pipe materials go by."""

import numpy as np
import pandas as pd

from permeon.calculation.assessment import Assessment
from permeon.calculation.concentrations import GroundConcentrations
from permeon.calculation.group_sums import GroupSums
from permeon.calculation.pairing import NO_POSITION
from permeon.calculation.pairs import SamplePipePairs
from permeon.calculation.soil import LEAN_ORGANIC_MATTER_PCT, STANDARD_ORGANIC_MATTER_PCT, in_standard_soil_mg_kg
from permeon.chemicals.catalogue import UNKNOWN
from permeon.physics import Array


def calculate_intervention_ratios(
    assessment: Assessment, pairs: SamplePipePairs, ground: GroundConcentrations
) -> tuple[Array, Array]:
    """Divide each lab result by its intervention value.

    The members of a sum are added up. A result in soil counts by its content or by its pore water, whichever is higher.

    Parameters
    ----------
    assessment
        The model and the lab results.
    pairs, ground
        Pairs that hold whole samples, and the concentrations around their pipes.

    Returns
    -------
    lower, upper : Array
        By what was detected in standard soil, and with non-detects at their limit in lean soil. NaN without a value.

    References
    ----------
    Circulaire bodemsanering 2013, annex 1.
    """
    is_detected = ~pairs.is_non_detect
    value_ug_l = assessment.model.catalogue.values("intervention_value_ug_l", pairs.chemical)
    lower = _add_up_sums(assessment, pairs, ground.pore_water_ug_l * is_detected / value_ug_l) * is_detected
    upper = _add_up_sums(assessment, pairs, ground.lean_pore_water_ug_l / value_ug_l)
    lower = np.fmax(lower, _ratio_in_soil(assessment, pairs, STANDARD_ORGANIC_MATTER_PCT) * is_detected)
    upper = np.fmax(upper, _ratio_in_soil(assessment, pairs, LEAN_ORGANIC_MATTER_PCT))
    return lower, upper


def _add_up_sums(assessment: Assessment, pairs: SamplePipePairs, ratio: Array) -> Array:
    """Replace the ratio of each member of a sum by that of the whole sum in its sample."""
    names = assessment.substances.names
    rules = [assessment.model.law.rule_for(name, "intervention_value_ug_l") for name in names]
    sum_names = [rule.name if rule and rule.applies_to == "sum" else None for rule in rules]
    sum_of_pair = pd.factorize(np.array([*sum_names, None], object))[0][pairs.substance]
    rows = np.flatnonzero((sum_of_pair != NO_POSITION) & ~np.isnan(ratio))
    group = pd.Series(rows).groupby([pairs.group[rows], sum_of_pair[rows]]).ngroup().to_numpy()
    added = ratio.copy()
    added[rows] = GroupSums(group, pairs.substance[rows], names).total(ratio[rows])
    return added


def _ratio_in_soil(assessment: Assessment, pairs: SamplePipePairs, default_organic_matter_pct: float) -> Array:
    """Divide each content in soil, converted to standard soil, by its intervention value. NaN for other results."""
    model = assessment.model
    values_mg_kg = [model.law.value(name, "soil_intervention") for name in assessment.substances.names]
    value_mg_kg = np.append(values_mg_kg, np.nan)[pairs.substance]
    organic_matter_pct = model.soil.organic_matter_pct(pairs.organic_matter_pct, default_pct=default_organic_matter_pct)
    is_pah = model.catalogue.frame["family"].to_numpy()[pairs.chemical] == "pah"
    content_mg_kg = in_standard_soil_mg_kg(pairs.soil_mg_kg, organic_matter_pct, least_pct=np.where(is_pah, 10, 2))
    return np.where(pairs.chemical == UNKNOWN, np.nan, content_mg_kg / value_mg_kg)
