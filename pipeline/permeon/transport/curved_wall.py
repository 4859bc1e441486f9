"""Closed forms for a cylindrical wall that stores the chemical."""

import numpy as np

from permeon.physics import Array
from permeon.physics.segments import curvature_factor, storage_factor
from permeon.transport.method import Exposure, Method


def _ratios(exposure: Exposure) -> tuple[Array, Array]:
    """Calculate the mean for plug flow, and the peak for a wall that fills up with the water. Rings stay flat."""
    segments = exposure.segments
    is_wall = segments.volume_m3 > 0
    curvature = np.where(is_wall, curvature_factor(segments.radius_m, segments.path_m), 1)
    storage = storage_factor(exposure.log_k, exposure.log_d_m2_s, segments.radius_m, exposure.stagnation_s)
    conductance_m3_s = exposure.conductance_m3_s * curvature
    mean = -np.expm1(-exposure.daily_ratio(conductance_m3_s))
    peak = exposure.stagnation_ratio(conductance_m3_s * np.where(is_wall, storage, 1))
    return mean / exposure.assessment_factor, peak / exposure.assessment_factor


METHOD = Method(_ratios)
