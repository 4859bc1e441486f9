"""What a transport method is given, and what it must provide."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from permeon.flags import Flag
from permeon.physics import DAY_S, HOUR_S, Array, Values
from permeon.physics.segments import STANDARD_STAGNATION_H, STANDARD_WATER_USE_M3_DAY, Segments


@dataclass(frozen=True)
class Exposure:
    """Many pipes at once, each exposed to one chemical.

    Parameters
    ----------
    segments
        The walls and rings of all pipes.
    log_k, log_d_m2_s
        The partition and diffusion coefficients in each segment. Log K is -inf in a barrier, and NaN if not known.
    water_use_m3_day
        The water use of each pipe.
    stagnation_s
        How long the water stands still.
    assessment_factor
        The factor by which the results are divided.
    field_ratio
        The concentration in groundwater over that at the tap, as found in the field.
    is_field_material
        For each segment, whether it is of the material in which the field ratio was found.
    level
        For each segment, the concentration around it as a share of the concentration to which the ratios refer.
        None means 1 everywhere.
    """

    segments: Segments
    log_k: Array
    log_d_m2_s: Array
    water_use_m3_day: Values = STANDARD_WATER_USE_M3_DAY
    stagnation_s: float = STANDARD_STAGNATION_H * HOUR_S
    assessment_factor: float = 1.0
    field_ratio: float = np.nan
    is_field_material: Array | bool = True
    level: Array | None = None

    @property
    def permeates(self) -> Array:
        """For each segment, whether it lets the chemical through."""
        return self.log_k != -np.inf

    @property
    def conductance_m3_s(self) -> Array:
        """The steady flux through each segment as a flat sheet, over the concentration in the groundwater."""
        return 10.0 ** (self.log_k + self.log_d_m2_s) * self.segments.area_m2 / self.segments.path_m

    def total_by_level(self, by_segment: Array) -> Array:
        """Add up a quantity over the segments of each pipe, each weighted by the concentration around it."""
        if self.level is None:
            return self.segments.total(by_segment)
        return self.segments.total(by_segment * self.level)

    def daily_ratio(self, conductance_m3_s: Array) -> Array:
        """Calculate for each pipe what enters in a day through these conductances, over a day's water."""
        return DAY_S / self.water_use_m3_day * self.total_by_level(conductance_m3_s)

    def stagnation_ratio(self, conductance_m3_s: Array) -> Array:
        """Calculate for each pipe what enters during the stagnation, over the water that stands in it."""
        pipe_volume_m3 = self.segments.total(self.segments.volume_m3)
        return self.stagnation_s * self.total_by_level(conductance_m3_s) / pipe_volume_m3


@dataclass(frozen=True)
class Method:
    """One way to calculate the concentration at the tap.

    Parameters
    ----------
    ratios
        Returns for each pipe the daily mean and the peak, both over the concentration in the groundwater.
    caveats
        Returns the flags that say where the method is outside its range, each with a mask over the segments.
    uses_coefficients
        Whether K, D and the assessment factor have any effect.
    is_slow
        Whether it solves one case at a time, and so takes smaller blocks and fewer draws.
    as_in_2016
        Whether it takes the properties of KWR 2016.056, and K and D at the intervention value.
    """

    ratios: Callable[[Exposure], tuple[Array, Array]]
    caveats: Callable[[Exposure], dict[Flag, Array]] = lambda _: {}
    uses_coefficients: bool = True
    is_slow: bool = False
    as_in_2016: bool = False
