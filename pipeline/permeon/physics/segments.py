"""The geometry of pipes of any number of segments, and the closed forms for one segment."""

from dataclasses import dataclass, fields, replace

import numpy as np

from permeon.physics import Array, Values

STANDARD_LENGTH_M = 25.0
STANDARD_WATER_USE_M3_DAY = 0.5
STANDARD_STAGNATION_H = 8.0
STANDARD_TEMPERATURE_C = 12.0


@dataclass(frozen=True)
class Segments:
    """One element per segment. `case` numbers the pipe that it belongs to, from 0 and without gaps."""

    case: Array
    length_m: Array
    radius_m: Array
    path_m: Array
    area_m2: Array
    volume_m3: Array  # 0 for a ring

    @classmethod
    def walls(cls, case: Array, length_m: Values, inner_diameter_m: Values, path_m: Values) -> "Segments":
        _, length, radius, path = np.broadcast_arrays(case, length_m, inner_diameter_m / 2, path_m)
        return cls(case, length, radius, path, 2 * np.pi * radius * length, np.pi * radius**2 * length)

    def take(self, index: Array, case: Array) -> "Segments":
        return Segments(case, *(getattr(self, field.name)[index] for field in fields(self)[1:]))

    def part(self, share: Array) -> "Segments":
        """That share of the length of each."""
        return replace(
            self, length_m=self.length_m * share, area_m2=self.area_m2 * share, volume_m3=self.volume_m3 * share
        )

    def highest(self, values: Array) -> Array:
        """The maximum over each pipe's segments."""
        return np.maximum.reduceat(values, np.flatnonzero(np.diff(self.case, prepend=-1)))

    def near_standard(self) -> Array:
        """Whether each is the wall of a service pipe of 20 to 32 mm."""
        return (
            (np.abs(self.radius_m - 0.0105) <= 0.004) & (np.abs(self.path_m - 0.0026) <= 0.0011) & (self.volume_m3 > 0)
        )

    def total(self, values: Array) -> Array:
        """The sum over each pipe's segments."""
        return np.bincount(self.case, values) if len(values) and len(values) != self.case[-1] + 1 else values


def standard_segments(inner_diameter_mm: float, wall_mm: float, count: int) -> Segments:
    """`count` pipes of one wall each, of the standard length."""
    return Segments.walls(np.arange(count), STANDARD_LENGTH_M, inner_diameter_mm / 1000, wall_mm / 1000)


def ring_area_m2(inner_diameter_m: Values, outer_diameter_m: Values) -> Values:
    return np.pi * (outer_diameter_m**2 - inner_diameter_m**2) / 4


def stagnation_factor(log_k: Values, log_d_m2_s: Values) -> Array:
    """The rule of thumb for how far a night's uptake stays below the steady flux. Fitted for 8 h, standard pipe."""
    return 10 ** np.maximum(0, 0.73611 * (log_k + 0.5 * log_d_m2_s + 6.25) - 1.03574)


def rule_holds(segments: Segments, log_k: Array, log_d_m2_s: Array) -> Array:
    """Whether each segment is like those that the rule was fitted on. Below log K 0.5 there is nothing to correct."""
    return segments.near_standard() & ((log_k < 0.5) | ((log_k <= 4.5) & (np.abs(log_d_m2_s + 12.5) <= 1)))


def curvature_factor(radius_m: Values, wall_m: Values) -> Array:
    """Steady flux through a cylinder over that through a flat sheet with its inner area."""
    return (wall_m / radius_m) / np.log1p(wall_m / radius_m)


def storage_factor(log_k: Values, log_d_m2_s: Values, radius_m: Values, stagnation_s: float) -> Array:
    """A night's uptake over the steady flux, as water and inner wall fill up together."""
    from scipy.special import erfcx

    b = np.asarray(2 * 10**log_k / radius_m * np.sqrt(10**log_d_m2_s * stagnation_s))
    large = np.maximum(b, 1e-3)  # below that the closed form cancels, and its series takes over
    series = 1 - 4 * b / (3 * np.sqrt(np.pi)) + b**2 / 2
    return np.where(b < 1e-3, series, (erfcx(large) - 1 + 2 * large / np.sqrt(np.pi)) / large**2)
