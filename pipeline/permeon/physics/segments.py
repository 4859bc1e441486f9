"""Describe the geometry of pipe segments, and correct the steady flux through one segment's wall."""

from dataclasses import dataclass, replace

import numpy as np

from permeon.physics import Array, Values

STANDARD_LENGTH_M = 25.0
STANDARD_WATER_USE_M3_DAY = 0.5
STANDARD_STAGNATION_H = 8.0
STANDARD_TEMPERATURE_C = 12.0


@dataclass(frozen=True)
class Segments:
    """The segments of any number of pipes. Each array has one element per segment.

    Parameters
    ----------
    case
        The number of the pipe to which the segment belongs. The numbers rise from 0 without gaps.
    length_m
        The length of the segment.
    radius_m
        The radius of the bore.
    path_m
        The length of the diffusion path, which for a wall is its thickness.
    area_m2
        The area through which the chemical enters the water.
    volume_m3
        The volume of water in the segment, which is 0 for a ring.
    """

    case: Array
    length_m: Array
    radius_m: Array
    path_m: Array
    area_m2: Array
    volume_m3: Array

    @classmethod
    def walls(cls, case: Array, length_m: Values, inner_diameter_m: Values, path_m: Values) -> "Segments":
        """Make cylindrical segments that are permeated through their walls.

        Parameters
        ----------
        case
            The number of each segment's pipe.
        length_m, inner_diameter_m, path_m
            The length, the bore and the diffusion path, either per segment or one for all.

        Returns
        -------
        Segments
            The segments with their inner areas and volumes.

        References
        ----------
        KWR 2016.056, section 4.1.2.
        """
        _, length, radius, path = np.broadcast_arrays(case, length_m, inner_diameter_m / 2, path_m)
        return cls(
            case, length, radius, path, area_m2=2 * np.pi * radius * length, volume_m3=np.pi * radius**2 * length
        )

    def take(self, index: Array, case: Array) -> "Segments":
        """Select segments and group them into pipes anew.

        Parameters
        ----------
        index
            The positions of the segments, which may repeat.
        case
            The new pipe number of each selected segment.

        Returns
        -------
        Segments
            The selection.
        """
        return Segments(
            case=case,
            length_m=self.length_m[index],
            radius_m=self.radius_m[index],
            path_m=self.path_m[index],
            area_m2=self.area_m2[index],
            volume_m3=self.volume_m3[index],
        )

    def part(self, share: Array) -> "Segments":
        """Shorten the segments.

        Parameters
        ----------
        share
            The fraction of each segment's length to keep.

        Returns
        -------
        Segments
            The segments with their lengths, areas and volumes scaled.
        """
        return replace(
            self, length_m=self.length_m * share, area_m2=self.area_m2 * share, volume_m3=self.volume_m3 * share
        )

    def highest(self, values: Array) -> Array:
        """Take the maximum over each pipe's segments.

        Parameters
        ----------
        values
            A value per segment.

        Returns
        -------
        Array
            A value per pipe.
        """
        first_segments = np.flatnonzero(np.diff(self.case, prepend=-1))
        return np.maximum.reduceat(values, first_segments)

    def total(self, values: Array) -> Array:
        """Sum over each pipe's segments.

        Parameters
        ----------
        values
            A value per segment.

        Returns
        -------
        Array
            A value per pipe.
        """
        one_segment_per_pipe = not len(values) or len(values) == self.case[-1] + 1
        return values if one_segment_per_pipe else np.bincount(self.case, values)

    def near_standard(self) -> Array:
        """Check which segments resemble the standard pipe.

        Returns
        -------
        Array
            For each segment, whether it is the wall of a service pipe of 20 to 32 mm.

        References
        ----------
        KWR 2016.056, section 5.5.1, gives the standard pipe.
        """
        usual_bore = np.abs(self.radius_m - 0.0105) <= 0.004
        usual_wall = np.abs(self.path_m - 0.0026) <= 0.0011
        return usual_bore & usual_wall & (self.volume_m3 > 0)


def standard_segments(inner_diameter_mm: float, wall_mm: float, count: int) -> Segments:
    """Make identical pipes of the standard length, each of one segment.

    Parameters
    ----------
    inner_diameter_mm
        The bore.
    wall_mm
        The thickness of the wall.
    count
        The number of pipes.

    Returns
    -------
    Segments
        The pipes.

    References
    ----------
    KWR 2016.056, section 5.5.1.
    """
    return Segments.walls(np.arange(count), STANDARD_LENGTH_M, inner_diameter_mm / 1000, wall_mm / 1000)


def ring_area_m2(inner_diameter_m: Values, outer_diameter_m: Values) -> Values:
    """Calculate the area through which a chemical permeates along a rubber ring.

    Parameters
    ----------
    inner_diameter_m, outer_diameter_m
        The diameters of the ring.

    Returns
    -------
    Values
        The area of the ring's face.

    References
    ----------
    The manual of pipepermcalc, Mathematical Model, on permeation parallel to the flow.
    """
    return np.pi * (outer_diameter_m**2 - inner_diameter_m**2) / 4


def time_lag_s(wall_m: Values, diffusion_m2_s: Values) -> Values:
    """Calculate how long the flow through a clean, flat wall trails its steady state.

    Parameters
    ----------
    wall_m
        The thickness of the wall.
    diffusion_m2_s
        The diffusion coefficient in the polymer, at the wall's temperature.

    Returns
    -------
    Values
        The time lag. After two lags the flow has reached 92% of its steady value.

    References
    ----------
    Crank (1975), The Mathematics of Diffusion, section 4.3.
    """
    return wall_m**2 / (6 * diffusion_m2_s)


def stagnation_factor(log_k: Values, log_d_m2_s: Values) -> Array:
    """Estimate by a rule of thumb how far a night's uptake stays below the steady flux.

    The rule was fitted for the standard pipe and 8 hours of stagnation.

    Parameters
    ----------
    log_k, log_d_m2_s
        The logarithms of the partition coefficient and of the diffusion coefficient.

    Returns
    -------
    Array
        The factor of at least 1 by which the peak from the steady flux is divided.

    References
    ----------
    KWR 2016.056, equation 6-1, which is printed without the power of ten.
    """
    return 10 ** np.maximum(0, 0.73611 * (log_k + 0.5 * log_d_m2_s + 6.25) - 1.03574)


def stagnation_rule_holds(segments: Segments, log_k: Array, log_d_m2_s: Array) -> Array:
    """Check which segments resemble those on which `stagnation_factor` was fitted.

    Parameters
    ----------
    segments
        The segments.
    log_k, log_d_m2_s
        For each segment, the logarithms of the partition coefficient and of the diffusion coefficient.

    Returns
    -------
    Array
        Whether the rule of thumb may be used for each segment.

    References
    ----------
    KWR 2016.056, section 6.1.
    """
    needs_no_correction = log_k < 0.5
    in_fitted_range = (log_k <= 4.5) & (np.abs(log_d_m2_s + 12.5) <= 1)
    return segments.near_standard() & (needs_no_correction | in_fitted_range)


def curvature_factor(radius_m: Values, wall_m: Values) -> Array:
    """Calculate how much more passes through a curved wall than through a flat sheet with its inner area.

    Parameters
    ----------
    radius_m
        The radius of the bore.
    wall_m
        The thickness of the wall.

    Returns
    -------
    Array
        The ratio of the two steady flows, which is 1.13 for the standard pipe of PE40.

    References
    ----------
    Crank (1975), The Mathematics of Diffusion, chapter 5, on the steady state in a hollow cylinder.
    """
    return (wall_m / radius_m) / np.log1p(wall_m / radius_m)


def storage_factor(log_k: Values, log_d_m2_s: Values, radius_m: Values, stagnation_s: float) -> Array:
    """Calculate how much of the steady flux reaches standing water, while the inner wall fills up along with it.

    Parameters
    ----------
    log_k, log_d_m2_s
        The logarithms of the partition coefficient and of the diffusion coefficient.
    radius_m
        The radius of the bore.
    stagnation_s
        How long the water stands, after a long period of flow.

    Returns
    -------
    Array
        The water's uptake as a fraction of what the steady flux would bring in that time.

    References
    ----------
    Permeon's manual, Methods, "Steady and curved". KWR 2016.056, section 6.1, describes the effect.
    """
    # Only the method `curved` needs SciPy, which is slow to import.
    from scipy.special import erfcx

    # This compares what the wall can store in that time with what the water holds.
    capacity_ratio = np.asarray(2 * 10**log_k / radius_m * np.sqrt(10**log_d_m2_s * stagnation_s))
    # For a small ratio the terms of the closed form cancel, so its series takes over.
    series = 1 - 4 * capacity_ratio / (3 * np.sqrt(np.pi)) + capacity_ratio**2 / 2
    safe_ratio = np.maximum(capacity_ratio, 1e-3)
    closed_form = (erfcx(safe_ratio) - 1 + 2 * safe_ratio / np.sqrt(np.pi)) / safe_ratio**2
    return np.where(capacity_ratio < 1e-3, series, closed_form)
