"""What a transport method is given, and what it must provide."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from permeon.physics import DAY_S, HOUR_S, Array, Values
from permeon.physics.segments import STANDARD_STAGNATION_H, STANDARD_WATER_USE_M3_DAY, Segments


@dataclass(frozen=True)
class Exposure:
    """Many pipes at once, each in one chemical.

    Parameters
    ----------
    segments
        The walls and rings of all pipes.
    log_k, log_d_m2_s
        For each segment. Log K is -inf in a barrier, and NaN where it is not known.
    water_use_m3_day
        For each pipe.
    stagnation_s
        How long the water stands still.
    factor
        The assessment factor, by which results are divided.
    field_ratio
        Groundwater over tap water, as found in the field.
    as_in_field
        For each segment, whether it is of the material in which that ratio was found.
    level
        For each segment, the concentration around it over that to which the ratios refer. None if it is 1 everywhere.
    """

    segments: Segments
    log_k: Array
    log_d_m2_s: Array
    water_use_m3_day: Values = STANDARD_WATER_USE_M3_DAY
    stagnation_s: float = STANDARD_STAGNATION_H * HOUR_S
    factor: float = 1.0
    field_ratio: float = np.nan
    as_in_field: Array | bool = True
    level: Array | None = None

    @property
    def permeates(self) -> Array:
        return self.log_k != -np.inf

    @property
    def conductance_m3_s(self) -> Array:
        """The steady flux through each segment as a flat sheet, over the concentration in the groundwater."""
        return 10.0 ** (self.log_k + self.log_d_m2_s) * self.segments.area_m2 / self.segments.path_m

    def fed(self, by_segment: Array) -> Array:
        """For each pipe, the sum of what its segments would take in, each at its own level."""
        return self.segments.total(by_segment if self.level is None else by_segment * self.level)

    def in_a_day(self, conductance_m3_s: Array) -> Array:
        """For each pipe, a day's intake through these conductances, over a day's water."""
        return DAY_S / self.water_use_m3_day * self.fed(conductance_m3_s)

    def in_a_night(self, conductance_m3_s: Array) -> Array:
        """For each pipe, the intake during the stagnation, over the water that stands in it."""
        return self.stagnation_s * self.fed(conductance_m3_s) / self.segments.total(self.segments.volume_m3)


@dataclass(frozen=True)
class Method:
    """One way to compute the concentration at the tap.

    Parameters
    ----------
    ratios
        Gives, for each pipe, the daily mean and the peak over the concentration in the groundwater.
    caveats
        Gives, for each segment, the flags that say where the method is outside its range.
    uses_coefficients
        Whether K, D and the assessment factor have any effect.
    slow
        Whether it solves case by case, and so takes smaller blocks and fewer draws.
    as_in_2016
        Whether it takes the report's own properties, and K and D at the intervention value.
    """

    ratios: Callable[[Exposure], tuple[Array, Array]]
    caveats: Callable[[Exposure], Array | int] = lambda _: 0
    uses_coefficients: bool = True
    slow: bool = False
    as_in_2016: bool = False
