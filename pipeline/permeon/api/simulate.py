"""One pipe through time."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from permeon.arguments import checked
from permeon.calculation.coefficient_table import Model
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.settings import Settings, check_choice, check_range
from permeon.calculation.single_pipe import FRONT_CELLS, OnePipe
from permeon.coefficients.registry import SetSource
from permeon.errors import PermeonError
from permeon.paths import ProjectSource, project_from
from permeon.physics import DAY_S, HOUR_S, Array, clearing, transient
from permeon.pipes.network import read_pipes, standard_pipes
from permeon.tables.read import TableSource

SCENARIOS = ("repeating", "start-up", "recovery", "depletion", "inside")
FLUSHING = ("finite", "ideal")
MOST_DAYS = 36_500
_PROFILES = 5
_MOST_RUNNING_DAYS = 14  # nobody lets a tap run for longer


@dataclass(frozen=True)
class Simulation:
    """One pipe through time, without assessment factor.

    Ratios are to the groundwater, or to the water that polluted the pipe from within. If the chemical and that
    concentration are known, each ratio has a column in µg/L beside it.

    Parameters
    ----------
    summary
        One row: `peak_ratio` and `mean_ratio` of the last day, and what they rest on. For a pipe that clears, also
        `norm_met_day`.
    series
        Through the repeating day by `hour`, else by `day`.
    profiles
        `moment`, `depth_mm` from the bore, and `share` of equilibrium.
    """

    summary: pd.DataFrame
    series: pd.DataFrame = field(repr=False)
    profiles: pd.DataFrame = field(repr=False)


@checked
def simulate(
    chemical: str | None = None,
    pipe: TableSource | None = None,
    *,
    scenario: str = "repeating",
    days: int | None = None,
    flushing: str = "finite",
    groundwater_ug_l: float = 0.0,
    exposure_days: float | None = None,
    water_ug_l: float = 0.0,
    biofilm_um: float = 0.0,
    soil_capacity: float = 0.33,
    water_diffusion_m2_s: float = 1e-9,
    coefficient_set: SetSource = None,
    chemicals: TableSource | None = None,
    settings: Settings | None = None,
    project: ProjectSource = None,
) -> Simulation:
    """Follow one pipe through time.

    Parameters
    ----------
    chemical
        Its name. Or give `log_k` and `log_d_m2_s` in the settings.
    pipe
        A pipes table of one segment. Default: the standard PE40 pipe.
    scenario
        The day that is `repeating`, the `start-up` of a new pipe, the `recovery` once the ground is clean, the
        `depletion` of a soil that is not replenished, or clean water after the pipe was polluted from `inside`.
    days
        How long the last four run. Default: four time lags, ten years of depletion, or until the norm is met.
    flushing
        `ideal` keeps the flowing water clean; `finite` flushes it with the pipe's water use.
    groundwater_ug_l
        K and D are taken at this concentration. With a chemical, it also gives the results in µg/L.
    exposure_days, water_ug_l
        For `inside`: how long the pipe held polluted water, and the concentration in that.
    biofilm_um
        Thickness of a biofilm in the bore.
    soil_capacity
        Porosity plus sorption, for depletion.
    water_diffusion_m2_s
        Diffusion coefficient in water.
    coefficient_set
        A set, or what `load_set` takes. Default: the newest release.
    chemicals
        Your own chemicals, or changes to ours.
    settings
        The conditions, and values that replace those of the set.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    settings = settings or Settings()
    check_choice("scenario", scenario, SCENARIOS)
    check_choice("flushing", flushing, FLUSHING)
    check_range("days", days, 1, MOST_DAYS)
    check_range("groundwater_ug_l", groundwater_ug_l, 0, 2e9)
    check_range("water_ug_l", water_ug_l, 0, 2e9)
    check_range("exposure_days", exposure_days, 0.001, MOST_DAYS)
    check_range("biofilm_um", biofilm_um or None, 1, 1000)
    check_range("soil_capacity", soil_capacity, 0.01, 1e5)
    check_range("water_diffusion_m2_s", water_diffusion_m2_s, 1e-11, 1e-8)
    if chemical is None and None in (settings.log_k, settings.log_d_m2_s):
        raise PermeonError("Give a chemical, or both log K and log D.")
    if scenario != "repeating" and settings.stagnation_h >= 24:
        raise PermeonError("A stagnation of a day or more is one stop, after the repeating day. Use that scenario.")
    if scenario == "repeating" and days:
        raise PermeonError("The repeating day takes no number of days. Choose another scenario.")
    if (exposure_days is None or groundwater_ug_l) if scenario == "inside" else (exposure_days or water_ug_l):
        raise PermeonError(
            "The scenario inside needs exposure_days, and takes water_ug_l. All others take groundwater_ug_l instead."
        )

    basis = AssessmentInputs.gather(coefficient_set, chemicals, project_from(project))
    model = Model(basis, "transient", settings)
    network = read_pipes(standard_pipes(basis.materials, "PE40") if pipe is None else pipe, basis.materials)
    position = model.catalogue.require(chemical) if chemical else 0
    source_ug_l = (groundwater_ug_l or water_ug_l) * bool(chemical)
    one = OnePipe.at(model, network, position, source_ug_l)
    setup = replace(
        one.setup,
        ideal_flushing=flushing == "ideal",
        water_diffusion_m2_s=water_diffusion_m2_s,
        biofilm_m=biofilm_um / 1e6,
    )
    if scenario != "repeating":
        setup = replace(setup, wall_cells=FRONT_CELLS)
    solver = transient.Model(setup)
    state = solver.repeating_state()
    if exposure_days:
        state = clearing.filled_from_within(solver, exposure_days * DAY_S)
    elif not (usual := solver.day(state)).balances:
        raise PermeonError("Too little permeates here for the time-dependent model to resolve. Use method steady.")

    norm_ug_l, advice = float(model.norm_ug_l[position]), {}
    if source_ug_l and norm_ug_l > 0 and scenario in ("recovery", "inside"):
        advice = {"norm_met_day": clearing.days_until(solver, state, norm_ug_l / source_ug_l)}
    lag_days = setup.wall_m**2 / (6 * 10**setup.log_d_m2_s) / DAY_S
    if scenario == "repeating":
        last = solver.day(state, setup.stagnation_s)._replace(mean=usual.mean)
        series, states = _through_the_day(solver, state, last)
    else:
        usual_days = 1.25 * advice["norm_met_day"] if advice and exposure_days else 4 * lag_days
        days = days or (3650 if scenario == "depletion" else int(np.clip(np.ceil(usual_days), 10, MOST_DAYS)))
        if scenario == "depletion":
            solver = transient.Model(replace(setup, soil_capacity=soil_capacity))
        last, series, states = _through_the_days(solver, scenario, state, days)
    if advice and exposure_days:
        advice |= _flushing_advice(one, solver, state, norm_ug_l / source_ug_l, series["peak_ratio"][0], **advice)

    summary: dict[str, Any] = {"peak_ratio": last.peak, "mean_ratio": last.mean}
    summary |= {"scenario": scenario, "days": days or 1, "flushing": flushing}
    summary |= {"chemical": model.catalogue.frame["name"][position] if chemical else ""}
    summary |= {"log_k": setup.log_k, "log_d_m2_s": setup.log_d_m2_s, "time_lag_days": lag_days}
    summary |= {"flags": one.flags, "set": model.set.label}
    if source_ug_l:
        summary |= {"water_ug_l" if exposure_days else "groundwater_ug_l": float(source_ug_l)}
        summary |= {"peak_ug_l": last.peak * source_ug_l, "mean_ug_l": last.mean * source_ug_l}
        summary |= {"norm_ug_l": norm_ug_l, **advice}
        names = {"ratio": "water_ug_l", "peak_ratio": "peak_ug_l", "mean_ratio": "mean_ug_l"}
        series = series.join(source_ug_l * series.filter(items=names).rename(columns=names))
    depth_mm = 1000 * (solver.centres_m - setup.radius_m)
    in_wall = (depth_mm > 0) & (depth_mm < 1000 * setup.wall_m)
    profiles = [
        pd.DataFrame({"moment": name, "depth_mm": depth_mm[in_wall], "share": u[in_wall]}) for name, u in states.items()
    ]
    return Simulation(pd.DataFrame([summary]), series, pd.concat(profiles, ignore_index=True))


def _flushing_advice(
    one: OnePipe, solver: transient.Model, state: Array, at_norm: float, first_peak: float, norm_met_day: float
) -> dict[str, Any]:
    """`at_norm` and `first_peak` are ratios to the water that polluted the pipe."""
    if norm_met_day == 1:
        return {"advice": "The first draw meets the norm from the first day."}
    litres, running_days = one.litres_to_run(first_peak / at_norm), clearing.running_days_until(solver, state, at_norm)
    advice = f"Until day {norm_met_day:.0f}, run {litres:.0f} L before use whenever the water has stood. "
    if not np.isfinite(norm_met_day):
        advice = "The first draw does not meet the norm within the life of the pipe. "
    if running_days <= _MOST_RUNNING_DAYS:
        advice += f"Or let the tap run without a stop for {running_days:.0f} day{'s' * (running_days > 1)}."
    else:
        advice += "Flushing is slow, as diffusion in the wall sets the pace: consider replacing the pipe."
    return {"flush_litres": litres, "running_days": running_days, "advice": advice}


def _through_the_day(
    solver: transient.Model, state: Array, day: transient.Day
) -> tuple[pd.DataFrame, dict[str, Array]]:
    steps = np.linspace(0, 1, 100) ** 2  # the water changes fastest as each phase begins
    flow_s, night_s = steps * solver.flow_s, steps * solver.setup.stagnation_s
    flow = solver.flow.advance(solver.to_flow @ state, flow_s) @ solver.to_night.T
    ratio = np.vstack([flow, solver.night.advance(day.night_start, night_s)]) @ solver.water_share
    series = pd.DataFrame({"hour": np.concatenate([flow_s, solver.flow_s + night_s]) / HOUR_S, "ratio": ratio})
    return series, {"end of flow": day.night_start, "end of stagnation": day.end}


def _through_the_days(
    solver: transient.Model, scenario: str, loaded: Array, days: int
) -> tuple[transient.Day, pd.DataFrame, dict[str, Array]]:
    """`loaded` is the state from which a pipe clears."""
    clears = scenario in ("recovery", "inside")
    state = solver.fresh_soil_state() if scenario == "depletion" else loaded * clears
    # The model is linear, so a day in clean ground is a usual day less what the groundwater adds to it.
    added = solver.day(np.zeros(len(state)))
    in_wall = solver.capacity * (solver.centres_m > solver.setup.radius_m)
    shown = set(np.ceil(days * np.linspace(0, 1, _PROFILES + 1)[1:] ** 2).astype(int))
    rows, states = [], {"day 0": state} if scenario == "inside" else {}
    for number in range(1, days + 1):
        day = solver.day(state)
        if clears:
            day = day._replace(end=day.end - added.end, mean=day.mean - added.mean, peak=day.peak - added.peak)
        state = day.end
        # Before the front arrives, rounding leaves values a hair below 0.
        day = day._replace(mean=max(float(day.mean), 0.0), peak=max(float(day.peak), 0.0))
        rows.append((number, day.peak, day.mean, in_wall @ state))
        if number in shown:
            states[f"day {number}"] = state
    series = pd.DataFrame(rows, columns=["day", "peak_ratio", "mean_ratio", "share_in_wall"])
    held = series.pop("share_in_wall")
    return day, series.assign(share_in_wall=held / (in_wall @ loaded)) if scenario == "inside" else series, states
