"""The time-dependent model, on the day that repeats once the wall has filled."""

import numpy as np

from permeon import flags
from permeon.physics import Array
from permeon.physics.transient import repeating_day_ratios
from permeon.transport.method import Exposure, Method

MIXED_TANK_LOG_P = -9.5  # above it, the model's mixed core reads lower than the pipe's outlet


def _ratios(exposure: Exposure) -> tuple[Array, Array]:
    """Each wall is solved as a tank of its own. Rings hold no water, and add their steady flux."""
    segments, conductance_m3_s = exposure.segments, exposure.conductance_m3_s
    solved = (segments.volume_m3 > 0) & (conductance_m3_s != 0)
    walls_m3_s = np.where(solved, conductance_m3_s, 0)
    rings_m3_s = conductance_m3_s - walls_m3_s

    # A tank gets the share of the flow that gives all tanks of a pipe one concentration.
    pipe_m3_s = segments.total(walls_m3_s)
    share = walls_m3_s / np.maximum(pipe_m3_s, 1e-300)[segments.case]
    water_use = share * np.broadcast_to(exposure.water_use_m3_day, pipe_m3_s.shape)[segments.case]
    tanks = (exposure.log_k, exposure.log_d_m2_s, segments.radius_m, segments.path_m, segments.length_m, water_use)
    means, peaks = np.zeros((2, len(share)))
    means[solved], peaks[solved] = repeating_day_ratios(
        np.column_stack(np.broadcast_arrays(*tanks))[solved], exposure.stagnation_s
    )

    mean = exposure.fed(share * means)
    mean = mean - (1 - mean) * np.expm1(-exposure.in_a_day(rings_m3_s))
    peak = exposure.in_a_night(peaks * segments.volume_m3 / exposure.stagnation_s + rings_m3_s)
    return mean / exposure.factor, peak / exposure.factor


def _caveats(exposure: Exposure) -> Array:
    return flags.where(exposure.log_k + exposure.log_d_m2_s > MIXED_TANK_LOG_P, flags.MIXED_TANK)


METHOD = Method(_ratios, _caveats, slow=True)
