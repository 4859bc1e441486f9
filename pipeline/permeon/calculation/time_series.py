"""The course of one pipe through time: by the hour through a repeating day, or by the day as it fills or clears."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from permeon.physics import HOUR_S, Array, transient
from permeon.tables.read import Progress

_POINTS_IN_A_PHASE = 100
_PROFILE_COUNT = 5
_DAYS_BETWEEN_REPORTS = 100


@dataclass(frozen=True)
class TimeSeries:
    """What the time-dependent model gives for one scenario. All concentrations are ratios to the source.

    Parameters
    ----------
    peak_ratio, mean_ratio
        The peak and the mean of the last day.
    series
        The water in the pipe, by `hour` or by `day`.
    states
        The state of the solver at some moments, by the name of each moment.
    """

    peak_ratio: float
    mean_ratio: float
    series: pd.DataFrame
    states: dict[str, Array]


def follow_repeating_day(solver: transient.Model, state: Array) -> TimeSeries:
    """Follow the water through the flow and the stagnation of one day.

    Parameters
    ----------
    solver, state
        The model of the pipe, and its state at the start of the day that repeats.

    Returns
    -------
    TimeSeries
        A series by `hour`. If the stagnation is longer than a day, the mean is that of a usual day before it.
    """
    stagnation_s = solver.setup.stagnation_s
    day = solver.day(state, stagnation_s)
    shares = np.linspace(0, 1, _POINTS_IN_A_PHASE) ** 2  # The water changes fastest as each phase begins.
    flow_times_s = shares * solver.flow_s
    night_times_s = shares * stagnation_s
    during_flow = solver.flow.advance(solver.to_flow @ state, flow_times_s) @ solver.to_night.T
    during_night = solver.night.advance(day.night_start, night_times_s)
    series = pd.DataFrame(
        {
            "hour": np.concatenate([flow_times_s, solver.flow_s + night_times_s]) / HOUR_S,
            "ratio": np.vstack([during_flow, during_night]) @ solver.water_share,
        }
    )
    states = {"end of flow": day.night_start, "end of stagnation": day.end}
    return TimeSeries(day.peak, solver.day(state).mean, series, states)


def follow_days(
    solver: transient.Model, start: Array, day_count: int, *, in_clean_ground: bool, progress: Progress | None
) -> TimeSeries:
    """Follow the peak and the mean from day to day.

    Parameters
    ----------
    solver, start
        The model of the pipe, and its state on day 0.
    day_count
        The number of days.
    in_clean_ground
        Whether the ground around the pipe is clean, so that the pipe only gives off what it holds.
    progress
        Is called with the days done.

    Returns
    -------
    TimeSeries
        A series by `day`. Its column `held_in_wall` is in the unit of `amount_in_wall`.
    """
    # The model is linear, so a day in clean ground is a usual day less what the groundwater adds to an empty pipe.
    from_groundwater = solver.day(np.zeros(len(start)))
    profile_days = set(np.ceil(day_count * np.linspace(0, 1, _PROFILE_COUNT + 1)[1:] ** 2).astype(int))
    rows = []
    states = {}
    state = start
    for number in range(1, day_count + 1):
        day = solver.day(state)
        state, mean, peak = day.end, day.mean, day.peak
        if in_clean_ground:
            state = state - from_groundwater.end
            mean = mean - from_groundwater.mean
            peak = peak - from_groundwater.peak
        # Before the front arrives, rounding leaves values a hair below 0.
        rows.append((number, max(float(peak), 0.0), max(float(mean), 0.0), amount_in_wall(solver, state)))
        if number in profile_days:
            states[f"day {number}"] = state
        if progress and (number % _DAYS_BETWEEN_REPORTS == 0 or number == day_count):
            progress("Simulating", number, day_count)
    series = pd.DataFrame(rows, columns=["day", "peak_ratio", "mean_ratio", "held_in_wall"])
    return TimeSeries(series["peak_ratio"].iloc[-1], series["mean_ratio"].iloc[-1], series, states)


def amount_in_wall(solver: transient.Model, state: Array) -> float:
    """Add up the chemical that the pipe holds outside its bore, in the solver's own unit."""
    return (solver.capacity * (solver.centres_m > solver.setup.radius_m)) @ state


def wall_profiles(solver: transient.Model, states: dict[str, Array]) -> pd.DataFrame:
    """Tabulate the concentration through the wall at some moments, as a share of equilibrium with the source."""
    depth_mm = 1000 * (solver.centres_m - solver.setup.radius_m)
    in_wall = (depth_mm > 0) & (depth_mm < 1000 * solver.setup.wall_m)
    profiles = [
        pd.DataFrame({"moment": moment, "depth_mm": depth_mm[in_wall], "share": state[in_wall]})
        for moment, state in states.items()
    ]
    return pd.concat(profiles, ignore_index=True)
