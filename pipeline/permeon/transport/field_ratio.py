"""One ratio from the field, for any pipe that lets something through."""

import numpy as np

from permeon import flags
from permeon.physics import Array
from permeon.transport.method import Exposure, Method


def _ratios(exposure: Exposure) -> tuple[Array, Array]:
    level = exposure.permeates * (1.0 if exposure.level is None else exposure.level)
    ratio = exposure.segments.highest(level) / exposure.field_ratio
    return ratio, ratio


def _caveats(exposure: Exposure) -> Array:
    usual = np.logical_and(exposure.as_in_field, exposure.segments.near_standard())
    return flags.where(exposure.permeates & ~usual, flags.PRACTICAL_PIPE)


METHOD = Method(_ratios, _caveats, uses_coefficients=False)
