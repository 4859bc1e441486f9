"""What a user can choose for an assessment."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from permeon.arguments import check_fields
from permeon.errors import Message, PermeonError, did_you_mean
from permeon.physics.segments import STANDARD_STAGNATION_H, STANDARD_TEMPERATURE_C

SOURCES = ("regression", "measured", "van-den-berg", "piringer")
BASES = ("both", "mean", "peak")
# A value counts as above a bound from this ratio on, so that a limit that is fed back as a concentration still passes.
JUST_ABOVE = 1 + 1e-9
# The inputs that a Monte Carlo can vary, each with the bounds within which its range must lie.
VARIABLES = {
    "concentration_factor": (1e-6, 1e6),
    "groundwater_ug_l": (1e-9, 1e9),
    "length_m": (1e-3, 1e6),
    "water_use_m3_day": (1e-6, 1e7),
    "temperature_c": (-20, 100),
}


def check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    """Raise a `PermeonError` that names the argument and its choices, unless `value` is one of them."""
    if value not in choices:
        raise PermeonError(
            "{name} is '{value}'. Use one of {choices}.{hint}",
            name=name,
            value=value,
            choices=", ".join(choices),
            hint=did_you_mean(str(value), choices),
        )


def check_range(name: str, value: float | None, low: float, high: float) -> None:
    """Raise a `PermeonError` that names the argument and its bounds, unless `value` is None or lies within them."""
    try:
        if value is None or (math.isfinite(value) and low <= value <= high):
            return
    except TypeError:
        pass
    if 0 < low < 1e-6:
        raise PermeonError(
            "{name} is {value}. Give a number above 0 and up to {high:g}, and check its unit.",
            name=Message(name),
            value=value,
            high=high,
        )
    raise PermeonError(
        "{name} is {value}. Give a number from {low:g} to {high:g}, and check its unit.",
        name=Message(name),
        value=value,
        low=low,
        high=high,
    )


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Conditions, and values that replace those of the set or the catalogue.

    Parameters
    ----------
    temperature_c, organic_matter_pct
        The temperature and the organic matter of the ground, where a sample gives none.
    stagnation_h
        How long the water stands still.
    assessment_factor
        The factor by which results are divided. Default: that of the set.
    basis
        Which of `mean` and `peak` must stay within the norm, or `both`.
    source
        Where Kpw and Dp come from: `regression`, `measured`, `van-den-berg` or `piringer`.
    log_k, log_d_m2_s
        Your own coefficients for one chemical. They hold as they are, in every segment that can be permeated.
    log_kd, norm_ug_l
        Your own values for one chemical: its log Kd in L/kg in this soil, and its norm.
    """

    temperature_c: float = STANDARD_TEMPERATURE_C
    organic_matter_pct: float | None = None
    stagnation_h: float = STANDARD_STAGNATION_H
    assessment_factor: float | None = None
    basis: str = "both"
    source: str = "regression"
    log_k: float | None = None
    log_d_m2_s: float | None = None
    log_kd: float | None = None
    norm_ug_l: float | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        check_choice("basis", self.basis, BASES)
        check_choice("source", self.source, SOURCES)
        for name, low, high in (
            ("temperature_c", -20, 100),
            ("organic_matter_pct", 0, 100),
            ("stagnation_h", 0.1, 24 * 366),
            ("assessment_factor", 1e-3, 1e6),
            ("log_k", -7, 16),
            ("log_d_m2_s", -22, -8),
            ("log_kd", -4, 10),
            ("norm_ug_l", 1e-9, 1e9),
        ):
            check_range(name, getattr(self, name), low, high)


@dataclass(frozen=True, kw_only=True)
class Uncertainty:
    """A seeded Monte Carlo over the set's own uncertainty and, optionally, over ranges of the input.

    Parameters
    ----------
    draws, seed
        The number of draws for each row, and the seed from which they come.
    percentiles
        The percentiles to report, from 0 to 100.
    ranges
        A lowest and a highest value for `concentration_factor` or `groundwater_ug_l`, which are drawn log-uniformly,
        and for `length_m`, `water_use_m3_day` or `temperature_c`, which are drawn uniformly.
    """

    draws: int = 10_000
    seed: int = 0
    percentiles: tuple[float, ...] = (10, 50, 90)
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_fields(self)
        check_range("draws", self.draws, 100, 2_000_000)
        check_range("seed", self.seed, 0, 2**63)
        for percentile in self.percentiles:
            check_range("a percentile", percentile, 0, 100)
        for name, (low, high) in self.ranges.items():
            check_choice("a range", name, tuple(VARIABLES))
            check_range(f"the low end of {name}", low, *VARIABLES[name])
            check_range(f"the high end of {name}", high, low, VARIABLES[name][1])
        if {"concentration_factor", "groundwater_ug_l"} <= self.ranges.keys():
            raise PermeonError("Give a range for concentration_factor or for groundwater_ug_l, not for both.")
