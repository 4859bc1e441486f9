"""A wall that holds a chemical while the ground and the incoming water are clean. States are those of `transient`."""

from dataclasses import replace

import numpy as np

from permeon.physics import DAY_S, Array
from permeon.physics.transient import LAYER_CELLS, Model

_DOUBLINGS = 16  # 65,535 days


def filled_from_within(model: Model, exposure_s: float) -> Array:
    """The state after the pipe stood full of water at u = 1 in clean ground, and that water was then let out."""
    ideal = Model(replace(model.setup, ideal_flushing=True))
    # The flow keeps the bore at 0 and the outside at 1. One minus that state has them the other way round.
    mirrored = ideal.flow.advance(np.ones(len(ideal.flow.steady)), np.array([exposure_s]))[0]
    state = (1 - ideal.to_night @ mirrored).clip(0, 1)
    state[: LAYER_CELLS + 1] = 0
    return state


def days_until(model: Model, state: Array, peak: float) -> float:
    """The first day from which the first draw stays at or below `peak`. Infinite if that takes over 179 years.

    Parameters
    ----------
    model
        With the regime of flow and stagnation.
    state
        At the start of day 1.
    peak
        In the unit of the state.
    """
    powers = [model.daily_map()[0]]
    for _ in range(_DOUBLINGS - 1):
        powers.append(powers[-1] @ powers[-1])
    # The first draw only falls, so the last day above `peak` can be found one binary digit at a time.
    days_above = 0
    for digit in reversed(range(_DOUBLINGS)):
        if model.water_share @ (later := powers[digit] @ state) > peak:
            state, days_above = later, days_above + 2**digit
    return np.inf if days_above == 2**_DOUBLINGS - 1 else days_above + 1


def running_days_until(model: Model, state: Array, peak: float) -> float:
    """How many days the tap must run without a stop, before a night's standing gives at most `peak`."""
    ideal = Model(replace(model.setup, ideal_flushing=True))
    days = np.unique(np.ceil(np.geomspace(1, 2**_DOUBLINGS, 1200)))
    flow = ideal.flow
    flushed = flow.advance(ideal.to_flow @ state + flow.steady, days * DAY_S) - flow.steady
    met = flushed @ (ideal.water_share @ ideal.night.propagator(ideal.night_s) @ ideal.to_night) <= peak
    return float(days[met.argmax()]) if met.any() else np.inf
