"""The rules that decide whether contaminated sediment spreads through the groundwater.

There is a risk if the pore water exceeds the maximum permissible concentration (MTR) and the substance also moves more
than 3 m in 30 years. `SPREADING_RULES` lists the rules in order, and the first that applies to a row decides.

References
----------
Schmidt et al. (2002), Bepaling actueel risico van verspreiding via grondwater, RIZA report 2002.025.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from permeon.physics import Array

RISK = "risk"
POSSIBLE_RISK = "possible risk"
NO_RISK = "no risk"
NOT_APPLICABLE = "not applicable"
NOT_ASSESSED = "not assessed"


@dataclass(frozen=True)
class SpreadingCriterion:
    """The limits that the report sets.

    Attributes
    ----------
    distance_m, years
        A substance may move at most this far in this time.
    min_clean_layer_m
        A clean layer counts only if it is at least this thick.
    """

    distance_m: float
    years: float
    min_clean_layer_m: float

    @property
    def max_velocity_m_year(self) -> float:
        """Return the highest velocity of a substance that meets the criterion."""
        return self.distance_m / self.years

    def __str__(self) -> str:
        return f"{self.distance_m:g} m in {self.years:g} years"


@dataclass(frozen=True)
class SpreadingEvidence:
    """What the rules look at. Each array has one element for each cell and substance, and NaN means unknown.

    Attributes
    ----------
    criterion
        The limits to compare with.
    simple_tier
        Whether worst cases took the place of all measured properties of the ground.
    name_problem
        A message if the substance cannot be identified, and otherwise empty.
    protection_zone, upward_seepage, water_divide
        Whether the cell lies in a drinking-water protection zone, has permanent upward seepage, and has a water divide.
    clean_layer_m, breakthrough_years
        The thickness of the clean layer under the sediment, and the time that the substance takes to cross it.
    pore_water_ug_l, mtr_ug_l
        The concentration in the pore water, and the maximum permissible concentration.
    retardation, substance_velocity_m_year
        The retardation factor and the velocity of the substance in the aquifer.
    vertical_velocity_m_year
        The velocity of the water through the cover.
    """

    criterion: SpreadingCriterion
    simple_tier: bool
    name_problem: Array
    protection_zone: Array
    upward_seepage: Array
    water_divide: Array
    clean_layer_m: Array
    breakthrough_years: Array
    pore_water_ug_l: Array
    mtr_ug_l: Array
    retardation: Array
    substance_velocity_m_year: Array
    vertical_velocity_m_year: Array


@dataclass(frozen=True)
class Ruling:
    """What one rule says.

    Attributes
    ----------
    applies
        The rows to which the rule applies.
    verdict
        The verdict for those rows.
    reason
        One text for all rows, or a text for each row.
    step
        The number of the step in the report's procedure, if the rule is one of those steps.
    """

    applies: Array
    verdict: str
    reason: str | Array
    step: int | None = None


def unknown_substance(evidence: SpreadingEvidence) -> Ruling:
    """Give no verdict on a substance that cannot be identified, even where the site would clear any substance."""
    return Ruling(evidence.name_problem != "", NOT_ASSESSED, evidence.name_problem)


def in_protection_zone(evidence: SpreadingEvidence) -> Ruling:
    """Give no verdict in a drinking-water protection zone."""
    reason = "the criterion does not apply in a drinking-water protection zone"
    return Ruling(evidence.protection_zone, NOT_APPLICABLE, reason)


def seepage_with_water_divide(evidence: SpreadingEvidence) -> Ruling:
    """Clear a cell that has both permanent upward seepage and a water divide."""
    applies = evidence.upward_seepage & evidence.water_divide
    return Ruling(applies, NO_RISK, "permanent upward seepage with a water divide", step=1)


def held_back_by_clean_layer(evidence: SpreadingEvidence) -> Ruling:
    """Clear a substance that does not break through a thick enough clean layer within the criterion's time."""
    criterion = evidence.criterion
    applies = (evidence.clean_layer_m >= criterion.min_clean_layer_m) & (evidence.breakthrough_years >= criterion.years)
    return Ruling(applies, NO_RISK, f"a clean layer holds it back for {criterion.years:g} years", step=2)


def pore_water_within_mtr(evidence: SpreadingEvidence) -> Ruling:
    """Clear a substance whose concentration in the pore water is known not to exceed the MTR."""
    applies = evidence.pore_water_ug_l <= evidence.mtr_ug_l
    return Ruling(applies, NO_RISK, "the pore water is at or below the MTR", step=3)


def unknown_sorption(evidence: SpreadingEvidence) -> Ruling:
    """Give no verdict if the retardation, and with it the velocity of the substance, cannot be calculated."""
    reason = "no sorption figure: give log_koc, or kd_l_kg in the detailed tier"
    return Ruling(np.isnan(evidence.retardation), NOT_ASSESSED, reason)


def too_fast_on_assumptions(evidence: SpreadingEvidence) -> Ruling:
    """Find a possible risk if the substance moves too fast in the simple tier, or is only assumed to exceed the MTR."""
    fast = evidence.substance_velocity_m_year > evidence.criterion.max_velocity_m_year
    assumed = evidence.simple_tier | np.isnan(evidence.pore_water_ug_l) | np.isnan(evidence.mtr_ug_l)
    return Ruling(fast & assumed, POSSIBLE_RISK, f"moves more than {evidence.criterion}", step=5)


def too_fast(evidence: SpreadingEvidence) -> Ruling:
    """Find a risk if the substance moves faster than the criterion allows."""
    applies = evidence.substance_velocity_m_year > evidence.criterion.max_velocity_m_year
    return Ruling(applies, RISK, f"moves more than {evidence.criterion}", step=5)


def unknown_vertical_flow(evidence: SpreadingEvidence) -> Ruling:
    """Give no verdict on horizontal flow alone, because the vertical flow could still make the substance too fast."""
    reason = "slow enough horizontally, so the vertical flow decides: give cover_m"
    return Ruling(np.isnan(evidence.vertical_velocity_m_year), NOT_ASSESSED, reason)


def slow_enough(evidence: SpreadingEvidence) -> Ruling:
    """Clear a substance that moves no faster than the criterion allows."""
    applies = evidence.substance_velocity_m_year <= evidence.criterion.max_velocity_m_year
    return Ruling(applies, NO_RISK, f"moves at most {evidence.criterion}", step=5)


SPREADING_RULES: tuple[Callable[[SpreadingEvidence], Ruling], ...] = (
    unknown_substance,
    in_protection_zone,
    seepage_with_water_divide,
    held_back_by_clean_layer,
    pore_water_within_mtr,
    unknown_sorption,
    too_fast_on_assumptions,
    too_fast,
    unknown_vertical_flow,
    slow_enough,
)


def judge_spreading(evidence: SpreadingEvidence) -> pd.DataFrame:
    """Give each row the verdict of the first rule that applies to it.

    Parameters
    ----------
    evidence
        The properties of the cells, and what was calculated for them.

    Returns
    -------
    pandas.DataFrame
        The `verdict`, the `reason` and the deciding `step` of each row. A row to which no rule applies is not assessed.
    """
    rulings = [rule(evidence) for rule in SPREADING_RULES]
    conditions = [ruling.applies for ruling in rulings]
    verdict = np.select(conditions, [np.asarray(ruling.verdict, object) for ruling in rulings], NOT_ASSESSED)
    reason = np.select(conditions, [np.asarray(ruling.reason, object) for ruling in rulings], "")
    step = np.select(conditions, [ruling.step or np.nan for ruling in rulings], np.nan)
    return pd.DataFrame({"verdict": verdict, "reason": reason, "step": pd.array(step, "Int8")})
