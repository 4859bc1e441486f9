"""Closed forms for a cylindrical wall that stores the chemical."""

import numpy as np

from permeon.physics import Array
from permeon.physics.segments import curvature_factor, storage_factor
from permeon.transport.method import Exposure, Method


def _ratios(exposure: Exposure) -> tuple[Array, Array]:
    segments = exposure.segments
    wall = segments.volume_m3 > 0
    curvature = np.where(wall, curvature_factor(segments.radius_m, segments.path_m), 1)
    storage = storage_factor(exposure.log_k, exposure.log_d_m2_s, segments.radius_m, exposure.stagnation_s)
    conductance_m3_s = exposure.conductance_m3_s * curvature
    mean = -np.expm1(-exposure.in_a_day(conductance_m3_s))
    peak = exposure.in_a_night(conductance_m3_s * np.where(wall, storage, 1))
    return mean / exposure.factor, peak / exposure.factor


METHOD = Method(_ratios)
