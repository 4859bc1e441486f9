"""The practical method: one ratio from the field, for any pipe that lets the chemical through."""

import numpy as np

from permeon import flags
from permeon.flags import Flag
from permeon.physics import Array
from permeon.transport.method import Exposure, Method


def _ratios(exposure: Exposure) -> tuple[Array, Array]:
    """Apply the field ratio to the highest concentration around any segment that can be permeated."""
    level = 1.0 if exposure.level is None else exposure.level
    ratio = exposure.segments.highest(exposure.permeates * level) / exposure.field_ratio
    return ratio, ratio


def _caveats(exposure: Exposure) -> dict[Flag, Array]:
    """Flag the segments that are unlike the service pipes in which the ratio was found."""
    is_like_the_field = np.logical_and(exposure.is_field_material, exposure.segments.near_standard())
    return {flags.RATIO_IGNORES_PIPE: exposure.permeates & ~is_like_the_field}


METHOD = Method(_ratios, _caveats, uses_coefficients=False)
