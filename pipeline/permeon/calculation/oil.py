"""Mineral oil is screened against the law's values: its fractions have no properties to calculate with."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from permeon.calculation.coefficient_table import Model
from permeon.calculation.group_sums import Tally
from permeon.calculation.pairs import SamplePipePairs
from permeon.calculation.soil import LEAN_PCT, in_standard_soil_mg_kg
from permeon.chemicals.lab_names import OIL, carbon_range
from permeon.physics import Array
from permeon.pipes.network import PipeNetwork

VOLATILE_OIL = "volatile oil"
NO_OIL, TOTAL, FRACTION, VOLATILE = range(4)


class Screening(NamedTuple):
    """For each row, the oil of its sample over the value that clears it, and over the intervention value."""

    of_target: Array
    of_intervention: Array
    sure_of_intervention: Array  # by what was detected


def oil_class(name: str) -> int:
    """What an English name is: the whole oil, a fraction of it, volatile oil, or none of these."""
    if name in (OIL, "petrol", "diesel"):
        return TOTAL
    if not (carbons := carbon_range(name)):
        return VOLATILE if name == VOLATILE_OIL else NO_OIL
    first, last = carbons
    return VOLATILE if first < 10 and last <= 12 else TOTAL if first <= 10 and last >= 35 else FRACTION


def clearing_factor(model: Model, network: PipeNetwork) -> Array:
    """For each pipe, how far above the target value it is cleared: a barrier holds, and metal is tight."""
    to_intervention = model.law.value(OIL, "intervention_value_ug_l") / model.law.value(OIL, "target_value_ug_l")
    factors = [
        np.inf if item.kind == "barrier" else to_intervention if item.holds_to else 1 for item in model.materials
    ]
    return np.array([min(factors[material] for material in mix) for mix in network.mixes])[network.pipes["mix"]]


def screen(model: Model, rows: SamplePipePairs, classes: Array, names: pd.Index) -> Screening:
    """Take the total, or else the sum of the fractions.

    Parameters
    ----------
    model
        Has the law.
    rows, classes
        The encounters that are oil, and the `oil_class` of each.
    names
        Of the substances.
    """
    law, in_soil, volatile = model.law, ~np.isnan(rows.soil_mg_kg), classes == VOLATILE
    organic_matter_pct = np.nan_to_num(model.soil.organic_matter_pct(rows.organic_matter_pct), nan=LEAN_PCT)
    amount = np.where(in_soil, in_standard_soil_mg_kg(rows.soil_mg_kg, organic_matter_pct), rows.water_ug_l)
    target = np.where(in_soil, law.value(OIL, "soil_background"), law.value(OIL, "target_value_ug_l"))
    intervention = np.where(in_soil, law.value(OIL, "soil_intervention"), law.value(OIL, "intervention_value_ug_l"))
    # In soil the law has no value for volatile oil, so there it is as much stricter as in water.
    target = target * np.where(
        volatile, law.value(VOLATILE_OIL, "target_value_ug_l") / law.value(OIL, "target_value_ug_l"), 1
    )

    group = pd.factorize(rows.group)[0] * 4 + in_soil * 2 + volatile
    tally, is_total = Tally(group, rows.substance, names), classes == TOTAL

    def highest(values: Array) -> Array:
        found = np.zeros(tally.group.max() + 1)
        np.maximum.at(found, tally.group, values)
        return found[tally.group]

    detected = np.maximum(highest(amount * (is_total & ~rows.below)), tally(amount * (~is_total & ~rows.below)))
    # The limits of six clean fractions add up to more than the target value.
    fractions = np.where(detected > 0, tally(amount * ~is_total), highest(amount))
    whole = np.maximum(detected, np.where(highest(is_total * 1.0) > 0, highest(amount * is_total), fractions))
    return Screening(whole / target, whole / intervention, detected / intervention)
