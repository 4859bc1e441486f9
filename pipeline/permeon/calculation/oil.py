"""Mineral oil, which has no properties to calculate with. Its amount is compared with the values of the law."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from permeon.calculation.group_sums import GroupSums
from permeon.calculation.model import PermeationModel
from permeon.calculation.pairs import SamplePipePairs
from permeon.calculation.soil import LEAN_ORGANIC_MATTER_PCT, in_standard_soil_mg_kg
from permeon.chemicals.lab_names import OIL, carbon_range
from permeon.physics import Array

VOLATILE_OIL = "volatile oil"


class OilClass(IntEnum):
    """What part of mineral oil a lab result is."""

    NOT_OIL = 0
    TOTAL = 1  # C10 to C40, petrol or diesel
    FRACTION = 2
    VOLATILE = 3  # up to C10


class OilRatios(NamedTuple):
    """For each row, all the oil of its sample over a value of the law.

    Parameters
    ----------
    to_target, to_intervention
        Over the target value and over the intervention value, with non-detects at their limit.
    detected_to_intervention
        Over the intervention value, by what was detected alone.
    """

    to_target: Array
    to_intervention: Array
    detected_to_intervention: Array


def classify_oil(name: str) -> OilClass:
    """Say what part of mineral oil an English name stands for."""
    if name in (OIL, "petrol", "diesel"):
        return OilClass.TOTAL
    if name == VOLATILE_OIL:
        return OilClass.VOLATILE
    carbons = carbon_range(name)
    if not carbons:
        return OilClass.NOT_OIL
    first, last = carbons
    if first < 10 and last <= 12:
        return OilClass.VOLATILE
    if first <= 10 and last >= 35:
        return OilClass.TOTAL
    return OilClass.FRACTION


def calculate_oil_ratios(
    model: PermeationModel, pairs: SamplePipePairs, oil_class: Array, names: pd.Index
) -> OilRatios:
    """Compare the oil of each sample with the law. The total counts, or else the sum of the fractions.

    Soil and groundwater are taken apart, and so is volatile oil.

    Parameters
    ----------
    model
        The model, which has the law.
    pairs, oil_class
        The pairs that are oil, and the `OilClass` of each.
    names
        The names of the substances in the lab results.

    Returns
    -------
    OilRatios
        An element for each pair.
    """
    law = model.law
    in_soil = ~np.isnan(pairs.soil_mg_kg)
    is_volatile = oil_class == OilClass.VOLATILE
    organic_matter_pct = model.soil.organic_matter_pct(pairs.organic_matter_pct, default_pct=LEAN_ORGANIC_MATTER_PCT)
    amount = np.where(in_soil, in_standard_soil_mg_kg(pairs.soil_mg_kg, organic_matter_pct), pairs.groundwater_ug_l)
    target = np.where(in_soil, law.value(OIL, "soil_background"), law.value(OIL, "target_value_ug_l"))
    intervention = np.where(in_soil, law.value(OIL, "soil_intervention"), law.value(OIL, "intervention_value_ug_l"))
    # The law has no value for volatile oil in soil, so there it is taken as much stricter as it is in water.
    target[is_volatile] *= law.value(VOLATILE_OIL, "target_value_ug_l") / law.value(OIL, "target_value_ug_l")

    group = pd.Series(amount).groupby([pairs.group, in_soil, is_volatile]).ngroup().to_numpy()
    sums = GroupSums(group, pairs.substance, names)

    def highest_in_group(values: Array) -> Array:
        return pd.Series(values).groupby(group).transform("max").to_numpy()

    is_total = oil_class == OilClass.TOTAL
    detected_amount = amount * ~pairs.is_non_detect
    detected = np.maximum(highest_in_group(detected_amount * is_total), sums.total(detected_amount * ~is_total))
    # The limits of six clean fractions add up to more than the target value, so then only the highest one counts.
    by_fractions = np.where(detected > 0, sums.total(amount * ~is_total), highest_in_group(amount))
    reported = np.where(highest_in_group(is_total), highest_in_group(amount * is_total), by_fractions)
    whole = np.maximum(detected, reported)
    return OilRatios(whole / target, whole / intervention, detected / intervention)
