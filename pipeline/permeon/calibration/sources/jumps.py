"""Spots a step in a series of readings that no diffusion can make, as when the unit changes halfway."""

import math
from typing import NamedTuple

import numpy as np

from permeon.physics import Array

BEYOND = math.log(100)  # well above any noise, and well below the 1000 between two units
_BLANK = 3e-5  # of the highest reading; before a breakthrough, that much is the instrument


class Jump(NamedTuple):
    position: int
    factor: float


def first_jump(time_h: Array, values: Array, *, rises: bool) -> Jump | None:
    """The first reading that goes far the wrong way, or far faster than the step before it.

    A curve that rises only slows down on a log-log plot, and one that falls only does so on a plot of log against time.

    Parameters
    ----------
    time_h, values
        The readings in order, all above 0.
    rises
        Whether the curve should rise or fall.
    """
    used = np.flatnonzero(time_h > 0) if rises else np.arange(len(values))
    steps = np.diff(np.log(values[used])) * (1 if rises else -1)
    spans = np.diff(np.log(time_h[used]) if rises else time_h[used])
    pace = math.inf
    for position, step, span in zip(used[1:], steps, spans, strict=True):
        from_a_blank = rises and values[position] / math.exp(step) < _BLANK * values.max()
        if step < -BEYOND or (step > BEYOND + (pace * span if span else 0) and not from_a_blank):
            return Jump(int(position), math.exp(abs(step)))
        if span:
            pace = max(step / span, 1 if rises else 0)
    return None
