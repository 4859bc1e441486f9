"""The time-dependent model, on the day that repeats once the wall has filled."""

import numpy as np

from permeon import flags
from permeon.flags import Flag
from permeon.physics import Array
from permeon.physics.transient import repeating_day_ratios
from permeon.transport.method import Exposure, Method

MIXED_TANK_LOG_P = -9.5  # Above this, the model's well-mixed water reads lower than the outlet of a real pipe.


def _ratios(exposure: Exposure) -> tuple[Array, Array]:
    """Solve each wall as a tank of its own. Rings hold no water, and add their steady flux."""
    segments = exposure.segments
    conductance_m3_s = exposure.conductance_m3_s
    is_tank = (segments.volume_m3 > 0) & (conductance_m3_s != 0)
    walls_m3_s = np.where(is_tank, conductance_m3_s, 0)
    rings_m3_s = conductance_m3_s - walls_m3_s

    # Each tank gets the share of the flow that gives all tanks of a pipe the same concentration.
    pipe_m3_s = segments.total(walls_m3_s)
    flow_share = walls_m3_s / np.maximum(pipe_m3_s, 1e-300)[segments.case]
    water_use_m3_day = flow_share * np.broadcast_to(exposure.water_use_m3_day, pipe_m3_s.shape)[segments.case]
    tanks = np.column_stack(
        np.broadcast_arrays(
            exposure.log_k, exposure.log_d_m2_s, segments.radius_m, segments.path_m, segments.length_m, water_use_m3_day
        )
    )
    tank_mean = np.zeros(len(tanks))
    tank_peak = np.zeros(len(tanks))
    tank_mean[is_tank], tank_peak[is_tank] = repeating_day_ratios(tanks[is_tank], exposure.stagnation_s)

    walls_mean = exposure.total_by_level(flow_share * tank_mean)
    mean = walls_mean - (1 - walls_mean) * np.expm1(-exposure.daily_ratio(rings_m3_s))
    peak = exposure.stagnation_ratio(tank_peak * segments.volume_m3 / exposure.stagnation_s + rings_m3_s)
    return mean / exposure.assessment_factor, peak / exposure.assessment_factor


def _caveats(exposure: Exposure) -> dict[Flag, Array]:
    """Flag the segments that are so permeable that the water cannot be taken as mixed."""
    return {flags.OUTLET_ABOVE_MIXED_PIPE: exposure.log_k + exposure.log_d_m2_s > MIXED_TANK_LOG_P}


METHOD = Method(_ratios, _caveats, is_slow=True)
