"""What to do while a pipe that has taken up a chemical gives it off again: how much to flush, and for how long."""

from dataclasses import dataclass, replace

import numpy as np

from permeon import flags
from permeon.calculation.single_pipe import WALL_CELLS_FOR_A_FRONT, SinglePipe
from permeon.flags import Flag
from permeon.physics import clearing, transient

OPEN_TAP_M3_DAY = 8.64  # 6 L/min


@dataclass(frozen=True)
class Recovery:
    """How a pipe recovers once the ground around it is clean.

    Parameters
    ----------
    flush_litres
        The water to run before use. NaN if even running water exceeds the norm.
    days
        The time until the first draw meets the norm. NaN if the model cannot tell.
    flags
        What else the user must know.
    """

    flush_litres: float
    days: float
    flags: tuple[Flag, ...] = ()


def estimate_recovery(pipe: SinglePipe, dilute: transient.Setup, norm_ratio: float) -> Recovery:
    """Estimate the flushing and the recovery from one first-draw sample.

    Both hold for a usual night as well as for the stagnation of the sample itself.

    Parameters
    ----------
    pipe
        The pipe, with K and D at the concentration that explains the sample.
    dilute
        The same pipe with K and D in dilute water. The last of the chemical leaves at a low concentration, where
        diffusion is slowest.
    norm_ratio
        The sample over the norm.

    Returns
    -------
    Recovery
        The litres to run and the days to wait.
    """
    solver = transient.Model(replace(dilute, stagnation_s=transient.USUAL_NIGHT_S, wall_cells=WALL_CELLS_FOR_A_FRONT))
    state = solver.repeating_state()
    usual_day = solver.day(state)
    # The solver works in ratios to the groundwater, and the sample fixes where the norm lies on that scale.
    norm_level = solver.day(state, dilute.stagnation_s).peak / norm_ratio
    worst_norm_ratio = max(norm_ratio, round(usual_day.peak / norm_level, 9))
    if np.isnan(worst_norm_ratio):
        return Recovery(pipe.litres_to_run(norm_ratio), np.nan)
    if worst_norm_ratio <= 1:
        return Recovery(pipe.litres_to_run(norm_ratio), 0.0)

    days = clearing.days_until(solver, state, norm_level) if usual_day.balances else np.nan
    remarks = (flags.EXCEEDS_AFTER_A_NIGHT,) if norm_ratio <= 1 else ()
    if usual_day.mean * dilute.water_use_m3_day / OPEN_TAP_M3_DAY > norm_level:
        return Recovery(np.nan, days, (*remarks, flags.RUNNING_WATER_EXCEEDS))
    return Recovery(pipe.litres_to_run(worst_norm_ratio), days, remarks)
