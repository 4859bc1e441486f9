"""Calculate how a loaded pipe wall clears while the ground and the incoming water are clean.

The states are those of `transient.Model`.
"""

from dataclasses import replace

import numpy as np

from permeon.physics import DAY_S, Array
from permeon.physics.transient import WATER_CELLS, Model

_DOUBLINGS = 16  # The searches reach 2**16 days, which is 179 years.
_TRIAL_DURATIONS = 1200


def filled_from_within(model: Model, exposure_s: float) -> Array:
    """Calculate the state of a pipe in clean ground that has carried contaminated water.

    Parameters
    ----------
    model
        The pipe and the chemical.
    exposure_s
        How long the pipe was full of water at u = 1.

    Returns
    -------
    Array
        The state just after that water has been replaced by clean water.

    References
    ----------
    KWR 2016.056, section 4.2, with the concentrations inside and outside exchanged.
    """
    ideal = _with_ideal_flushing(model)
    # Ideal flow keeps the bore at 0 and the outside at 1. One minus that state has them the other way round.
    mirrored = ideal.flow.advance(np.ones(len(ideal.flow.steady)), np.array([exposure_s]))[0]
    state = (1 - ideal.to_night @ mirrored).clip(0, 1)
    state[:WATER_CELLS] = 0
    return state


def days_until(model: Model, state: Array, peak: float) -> float:
    """Calculate how many days of ordinary use bring the first draw of the morning down to a given level.

    Parameters
    ----------
    model
        The pipe, the chemical, and the daily regime of flow and stagnation.
    state
        The state at the start of day 1.
    peak
        The level to reach, in the unit of the state.

    Returns
    -------
    float
        The first day from which the first draw stays at or below `peak`. It is infinite beyond 179 years.

    References
    ----------
    KWR 2016.056, section 4.2.
    """
    one_day, _ = model.daily_map()
    powers = [one_day]
    for _ in range(_DOUBLINGS - 1):
        powers.append(powers[-1] @ powers[-1])
    # The first draw only falls, so the last day above `peak` can be found one binary digit at a time.
    days_above = 0
    for digit in reversed(range(_DOUBLINGS)):
        later = powers[digit] @ state
        if model.water_share @ later > peak:
            state = later
            days_above += 2**digit
    if days_above == 2**_DOUBLINGS - 1:
        return np.inf
    return days_above + 1


def flushing_days_until(model: Model, state: Array, peak: float) -> float:
    """Calculate how long the tap must run without a stop to bring the first draw down to a given level.

    Parameters
    ----------
    model
        The pipe, the chemical, and the length of the night that follows the flushing.
    state
        The state when the tap is opened.
    peak
        The level to reach after that night, in the unit of the state.

    Returns
    -------
    float
        The number of days, rounded up to a whole day and by at most 1% more. It is infinite beyond 179 years.

    References
    ----------
    KWR 2016.056, section 4.2.
    """
    ideal = _with_ideal_flushing(model)
    flow = ideal.flow
    days = np.unique(np.ceil(np.geomspace(1, 2**_DOUBLINGS, _TRIAL_DURATIONS)))
    # The model's ground is at u = 1. Adding and then subtracting its steady state gives the result for clean ground.
    flushed = flow.advance(ideal.to_flow @ state + flow.steady, days * DAY_S) - flow.steady
    first_draw_weights = ideal.water_share @ ideal.night.propagator(ideal.night_s) @ ideal.to_night
    low_enough = flushed @ first_draw_weights <= peak
    return float(days[low_enough.argmax()]) if low_enough.any() else np.inf


def _with_ideal_flushing(model: Model) -> Model:
    """Return the model of the same pipe whose core is kept clean during flow."""
    return Model(replace(model.setup, ideal_flushing=True))
