"""What the rules for the choice of material are told about one substance, and what they say about it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from permeon.row_flags import Combination
from permeon.verdicts.grades import Verdict
from permeon.verdicts.result_quality import Quality


class Suitability(IntEnum):
    """The verdicts on a material, best first."""

    SUITABLE = 0
    NEEDS_CALCULATION = 1
    UNSUITABLE = 2

    def __str__(self) -> str:
        return self.name.lower().replace("_", " ")


class MaterialRuling(NamedTuple):
    """What one rule of use says about one substance.

    Parameters
    ----------
    suitability, reason
        The verdict, and why it was given.
    ratio
        The substance over its bound. Among substances with the same verdict, the highest decides.
    by_class
        The verdict by the classes of PCD 5 alone, if a calculation may have made it another.
    """

    suitability: Suitability
    reason: str
    ratio: float = 0.0
    by_class: Suitability | None = None


class SignalValue(NamedTuple):
    """The concentration from which PCD 5 asks for attention, in groundwater and in soil. Either may be NaN."""

    groundwater_ug_l: float
    soil_mg_kg: float


@dataclass(frozen=True)
class CalculatedTap:
    """What the rules of `assess` find for one substance in one candidate pipe.

    Parameters
    ----------
    verdict, flags
        Their verdict and their flags.
    governing_ug_l, norm_ug_l
        The concentration at the tap and its norm.
    chance
        The chance of exceeding that norm.
    sum_name, sum_ratio
        The worst legal sum that the substance belongs to, and that sum over its norm.
    softening_ratio
        The pore water over the concentration at which PVC softens.
    """

    verdict: Verdict
    flags: Combination
    governing_ug_l: float
    norm_ug_l: float
    chance: float
    sum_name: str
    sum_ratio: float
    softening_ratio: float

    @property
    def norm_ratio(self) -> float:
        """The concentration at the tap over the norm, or 0 if there is none."""
        return float(np.nan_to_num(self.governing_ug_l / self.norm_ug_l))


@dataclass(frozen=True)
class Substance:
    """One result of a lab report. Whatever is not known is NaN.

    Parameters
    ----------
    family
        The family in the catalogue, or else `oil`, `mixture` or `ion`.
    groundwater_ug_l, soil_mg_kg
        The amount. For soil, the first is the pore water that is in equilibrium with it.
    calculated, signal_values
        For each rule of use that has one, the result of the calculation and the signal value.
    solubility_ug_l, target_ug_l, intervention_ug_l
        Its solubility and its legal values in groundwater.
    intervention_ratio
        The amount over the intervention value, together with the other members of its sum.
    """

    family: str
    groundwater_ug_l: float
    soil_mg_kg: float
    calculated: Mapping[str, CalculatedTap]
    signal_values: Mapping[str, SignalValue] = field(default_factory=dict)
    solubility_ug_l: float = math.nan
    target_ug_l: float = math.nan
    intervention_ug_l: float = math.nan
    intervention_ratio: float = math.nan

    @property
    def is_mixture(self) -> bool:
        """Whether it is oil or another mixture, and so has no solubility of its own."""
        return self.family in ("oil", "mixture")

    @property
    def is_saturated(self) -> bool:
        """Whether the water is saturated with it, as it is beside pure product."""
        return self.groundwater_ug_l >= self.solubility_ug_l


@dataclass(frozen=True)
class Finding:
    """One lab result at one of the user's pipes.

    Parameters
    ----------
    site, pipe, chemical
        Their names. `pipe` is empty for the standard pipe.
    lower, upper
        What is certainly there, and what may be there: a non-detect at its limit, or the same content in lean soil.
        Both are None for a result that stands in the way of no material.
    obstacle
        Why nothing can be said about it, if that is so.
    is_lower_bound
        Whether the lab gives only a lower bound, so that there may be more than `upper`.
    quality
        Whether it can show that the ground is clean. It is `UNUSABLE` unless it is of a volatile chemical.
    """

    site: str
    pipe: str
    chemical: str
    lower: Substance | None = None
    upper: Substance | None = None
    obstacle: str = ""
    is_lower_bound: bool = False
    quality: Quality = Quality.UNUSABLE
