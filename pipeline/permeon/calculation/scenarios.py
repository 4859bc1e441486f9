"""The scenarios of `simulate`. Each chooses the state from which a pipe starts, and how long it is followed."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from permeon.calculation.single_pipe import WALL_CELLS_FOR_A_FRONT, SinglePipe
from permeon.calculation.time_series import TimeSeries, amount_in_wall, follow_days, follow_repeating_day
from permeon.errors import PermeonError
from permeon.physics import DAY_S, Array, clearing, transient
from permeon.physics.segments import time_lag_s
from permeon.tables.read import Progress

MOST_DAYS = 36_500
_FEWEST_DAYS = 10
_DAYS_OF_DEPLETION = 3650
_MOST_RUNNING_DAYS = 14  # Nobody lets a tap run for longer.


@dataclass(frozen=True)
class ScenarioInput:
    """What a scenario is asked.

    Parameters
    ----------
    pipe
        The pipe, with its flushing and its biofilm.
    days
        How long to follow it, or None to let the scenario choose.
    norm_level
        The norm over the concentration of the source, or None if either is not known.
    exposure_days
        How long the pipe held polluted water, for the scenario `inside`.
    soil_capacity
        The porosity plus the sorption of the soil, for the scenario `depletion`.
    progress
        Is called with the days done.
    """

    pipe: SinglePipe
    days: int | None
    norm_level: float | None
    exposure_days: float
    soil_capacity: float
    progress: Progress | None

    @property
    def time_lag_days(self) -> float:
        """How long the flow through a clean, flat wall trails its steady state."""
        setup = self.pipe.setup
        return float(time_lag_s(setup.wall_m, 10**setup.log_d_m2_s)) / DAY_S


@dataclass(frozen=True)
class ScenarioResult:
    """What a scenario gives.

    Parameters
    ----------
    solver, course
        The model that was solved, and its result.
    days
        How long the pipe was followed.
    advice
        The further columns of the summary, which only some scenarios have.
    """

    solver: transient.Model
    course: TimeSeries
    days: int
    advice: dict[str, Any] = field(default_factory=dict)


def _repeating(given: ScenarioInput) -> ScenarioResult:
    """Follow the day that repeats once the wall has filled."""
    solver = transient.Model(given.pipe.setup)
    return ScenarioResult(solver, follow_repeating_day(solver, _checked_repeating_state(solver)), days=1)


def _start_up(given: ScenarioInput) -> ScenarioResult:
    """Follow a clean pipe from the day that the ground around it is contaminated, by default for four time lags."""
    solver = _solver_for_a_front(given)
    filled = _checked_repeating_state(solver)
    days = given.days or _within_bounds(4 * given.time_lag_days)
    course = follow_days(solver, np.zeros_like(filled), days, in_clean_ground=False, progress=given.progress)
    if given.norm_level is None:
        return ScenarioResult(solver, course, days)
    return ScenarioResult(solver, course, days, {"norm_reached_day": _days_to_reach(solver, filled, given.norm_level)})


def norm_reached_day(given: ScenarioInput) -> float:
    """Find the first day after a spill on which the first draw reaches the norm. It is infinite if it never does."""
    assert given.norm_level is not None
    solver = _solver_for_a_front(given)
    return _days_to_reach(solver, _checked_repeating_state(solver), given.norm_level)


def _days_to_reach(solver: transient.Model, filled: Array, level: float) -> float:
    """Find the day on which the first draw of a clean pipe reaches a level, on its way to the state `filled`."""
    # The model is linear, so what a clean wall still lacks fades just as a filled wall does in clean ground.
    margin = float(solver.water_share @ filled) - level
    return clearing.days_until(solver, filled, margin) if margin > 0 else np.inf


def _recovery(given: ScenarioInput) -> ScenarioResult:
    """Follow a filled pipe from the day that the ground is clean, by default for four time lags."""
    solver = _solver_for_a_front(given)
    filled = _checked_repeating_state(solver)
    days = given.days or _within_bounds(4 * given.time_lag_days)
    course = follow_days(solver, filled, days, in_clean_ground=True, progress=given.progress)
    if given.norm_level is None:
        return ScenarioResult(solver, course, days)
    return ScenarioResult(solver, course, days, {"norm_met_day": clearing.days_until(solver, filled, given.norm_level)})


def _depletion(given: ScenarioInput) -> ScenarioResult:
    """Follow a pipe in soil that is not replenished, by default for ten years."""
    without_soil = _solver_for_a_front(given)
    _checked_repeating_state(without_soil)
    solver = transient.Model(replace(without_soil.setup, soil_capacity=given.soil_capacity))
    days = given.days or _DAYS_OF_DEPLETION
    course = follow_days(solver, solver.fresh_soil_state(), days, in_clean_ground=False, progress=given.progress)
    return ScenarioResult(solver, course, days)


def _inside(given: ScenarioInput) -> ScenarioResult:
    """Follow a pipe that was polluted from within and now carries clean water, by default until it meets the norm."""
    solver = _solver_for_a_front(given)
    filled = clearing.filled_from_within(solver, given.exposure_days * DAY_S)
    norm_met_day = np.nan
    usual_days = 4 * given.time_lag_days
    if given.norm_level is not None:
        norm_met_day = clearing.days_until(solver, filled, given.norm_level)
        usual_days = 1.25 * norm_met_day
    days = given.days or _within_bounds(usual_days)
    course = follow_days(solver, filled, days, in_clean_ground=True, progress=given.progress)
    series = course.series.assign(share_in_wall=course.series["held_in_wall"] / amount_in_wall(solver, filled))
    course = replace(course, series=series, states={"day 0": filled, **course.states})
    if given.norm_level is None:
        return ScenarioResult(solver, course, days)

    advice: dict[str, Any] = {"norm_met_day": norm_met_day}
    if norm_met_day == 1:
        advice["advice"] = "The first draw meets the norm from the first day."
    else:
        advice["flush_litres"] = given.pipe.litres_to_run(series["peak_ratio"][0] / given.norm_level)
        advice["running_days"] = clearing.flushing_days_until(solver, filled, given.norm_level)
        advice["advice"] = _describe_flushing(**advice)
    return ScenarioResult(solver, course, days, advice)


SCENARIOS: dict[str, Callable[[ScenarioInput], ScenarioResult]] = {
    "repeating": _repeating,
    "start-up": _start_up,
    "recovery": _recovery,
    "depletion": _depletion,
    "inside": _inside,
}


def _solver_for_a_front(given: ScenarioInput) -> transient.Model:
    """Set up the model on the finer grid that a moving front needs."""
    return transient.Model(replace(given.pipe.setup, wall_cells=WALL_CELLS_FOR_A_FRONT))


def _checked_repeating_state(solver: transient.Model) -> Array:
    """Return the state at the start of the repeating day, and refuse a pipe whose mass balance does not close."""
    state = solver.repeating_state()
    if not solver.day(state).balances:
        raise PermeonError("Too little permeates here for the time-dependent model to resolve. Use method steady.")
    return state


def _within_bounds(days: float) -> int:
    """Round a duration up to whole days, and keep it between ten days and a century."""
    return int(np.clip(np.ceil(days), _FEWEST_DAYS, MOST_DAYS))


def _describe_flushing(norm_met_day: float, flush_litres: float, running_days: float) -> str:
    """Say in words how to deal with a pipe that was polluted from within."""
    if np.isfinite(norm_met_day):
        daily = f"Until day {norm_met_day:.0f}, run {flush_litres:.0f} L before use whenever the water has stood."
    else:
        daily = "The first draw does not meet the norm within the life of the pipe."
    if running_days <= _MOST_RUNNING_DAYS:
        unit = "days" if running_days > 1 else "day"
        return f"{daily} Or let the tap run without a stop for {running_days:.0f} {unit}."
    return f"{daily} Flushing is slow, as diffusion in the wall sets the pace: consider replacing the pipe."
