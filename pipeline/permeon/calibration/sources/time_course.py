"""Checks of the times of a run's readings, and of steps between them that diffusion cannot make."""

import math
from typing import NamedTuple

import numpy as np

from permeon.calibration.columns import Setup
from permeon.calibration.sources.curve_table import WATER
from permeon.calibration.sources.raw_run import RawRun
from permeon.physics import Array

_MIN_READINGS = 3
# A factor of 100 is well above any noise, and well below the factor of 1000 between two units.
_MAX_LOG_STEP = math.log(100)
# Before a breakthrough, a reading below this fraction of the highest one is the instrument's blank.
_BLANK_FRACTION = 3e-5


class _Jump(NamedTuple):
    """The position of a reading, and the factor by which it differs from the reading before it."""

    position: int
    factor: float


def check_time_course(run: RawRun, quantities: list[str], setup: Setup) -> None:
    """Check that a run has enough readings of the given quantities, in order of time and without a jump."""
    time_h = run.cells["time_h"]
    readings = np.flatnonzero(np.any([run.is_filled(quantity) for quantity in quantities], axis=0))
    without_time = readings[np.isnan(time_h[readings])]
    if len(without_time):
        raise run.error("time_h", "has a reading without its time. Fill it in.", without_time)
    if len(readings) < _MIN_READINGS:
        count = "1 reading" if len(readings) == 1 else f"{len(readings)} readings"
        remedy = "Add readings, or give a finished Kpw or Dp in a lab table."
        raise run.error(quantities[0], f"has {count}, and a curve needs at least {_MIN_READINGS}. {remedy}")
    if not time_h[readings].any():
        raise run.error("time_h", "has no reading after time 0. Give the time since the run began.")
    if setup is Setup.STACK:  # Its readings run over the films, and not over time.
        return

    backward = readings[1:][np.diff(time_h[readings]) < 0]
    if len(backward):
        remedy = "Put its readings in order, check the unit of time, and give each repeat a run of its own."
        raise run.error("time_h", f"goes back in time. {remedy}", backward)
    for quantity in quantities:
        detected = np.flatnonzero(run.is_detected(quantity))
        rises = quantity != WATER and setup is not Setup.DESORPTION
        jump = _first_jump(time_h[detected], run.cells[quantity][detected], rises=rises)
        if jump:
            remedy = "Are its units mixed? Give all in that of the header, and write a non-detect as <0.05."
            message = f"jumps by a factor of {jump.factor:,.0f}, which diffusion cannot do. {remedy}"
            raise run.error(quantity, message, detected[jump.position])


def _first_jump(time_h: Array, values: Array, *, rises: bool) -> _Jump | None:
    """Find the first reading that goes far the wrong way, or far faster than the step before it.

    A rising curve can only get less steep in a plot of log value against log time, and a falling curve can only get
    less steep in a plot of log value against time. All values must be above 0.
    """
    if rises:
        positions = np.flatnonzero(time_h > 0)
        log_steps = np.diff(np.log(values[positions]))
        time_steps = np.diff(np.log(time_h[positions]))
        min_slope = 1
    else:
        positions = np.arange(len(values))
        log_steps = -np.diff(np.log(values))
        time_steps = np.diff(time_h)
        min_slope = 0

    slope = math.inf  # The first step may be as steep as it likes.
    for position, log_step, time_step in zip(positions[1:], log_steps, time_steps, strict=True):
        expected_step = slope * time_step if time_step else 0
        follows_blank = rises and values[position] / math.exp(log_step) < _BLANK_FRACTION * values.max()
        goes_wrong_way = log_step < -_MAX_LOG_STEP
        goes_too_fast = log_step > _MAX_LOG_STEP + expected_step and not follows_blank
        if goes_wrong_way or goes_too_fast:
            return _Jump(int(position), math.exp(abs(log_step)))
        if time_step:
            slope = max(log_step / time_step, min_slope)
    return None
