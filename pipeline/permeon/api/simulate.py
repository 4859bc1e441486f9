"""The function `simulate`: one pipe through time."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from permeon import flags, schemas
from permeon.arguments import checked
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.model import PermeationModel
from permeon.calculation.scenarios import MOST_DAYS, SCENARIOS, ScenarioInput, norm_reached_day
from permeon.calculation.settings import Settings, check_choice, check_range
from permeon.calculation.single_pipe import SinglePipe
from permeon.calculation.time_series import wall_profiles
from permeon.coefficients.registry import SetSource
from permeon.errors import PermeonError
from permeon.paths import ProjectSource, project_from
from permeon.row_flags import join_flags
from permeon.tables.read import Progress, TableSource

_RATIOS_IN_UG_L = {"ratio": "water_ug_l", "peak_ratio": "peak_ug_l", "mean_ratio": "mean_ug_l"}


@dataclass(frozen=True)
class Simulation:
    """One pipe through time, without the assessment factor.

    The ratios are to the groundwater, or to the water that polluted the pipe from within. If the chemical and that
    concentration are known, each ratio has a column in µg/L beside it.

    Parameters
    ----------
    summary
        One row with the `peak_ratio` and `mean_ratio` of the last day, and what they rest on. For a pipe that clears,
        it also has `norm_met_day`, and for a start-up `norm_reached_day`.
    series
        The course through the repeating day by `hour`, or through another scenario by `day`.
    profiles
        The `share` of equilibrium at each `depth_mm` from the bore, for each `moment`.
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
    progress: Progress | None = None,
    project: ProjectSource = None,
    soil_mg_kg: float = 0.0,
) -> Simulation:
    """Follow one pipe through time with the time-dependent model.

    Parameters
    ----------
    chemical
        The name of the chemical. Without it, give `log_k` and `log_d_m2_s` in the settings.
    pipe
        A pipes table of one segment. Default: the standard PE40 pipe.
    scenario
        The day that is `repeating`, the `start-up` of a new pipe or after a fresh spill, the `recovery` once the ground
        is clean, the `depletion` of a soil that is not replenished, or clean water after pollution from `inside`.
    days
        How long to follow any scenario but the first. Default: four time lags, ten years of depletion, or
        until the norm is met.
    flushing
        `ideal` keeps the flowing water clean; `finite` flushes it with the pipe's water use.
    groundwater_ug_l
        K and D are taken at this concentration. With a chemical, it also gives the results in µg/L.
    exposure_days, water_ug_l
        For `inside`: how long the pipe held polluted water, and the concentration in that.
    biofilm_um
        The thickness of a biofilm in the bore.
    soil_capacity
        The porosity plus the sorption of the soil, for `depletion`.
    water_diffusion_m2_s
        The diffusion coefficient in water.
    coefficient_set
        A set, or what `load_set` takes. Default: the newest release.
    chemicals
        Your own chemicals, or changes to ours.
    settings
        The conditions, and values that replace those of the set.
    progress
        A function that is called with the step, the days done, and their total.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    soil_mg_kg
        The content of the dry soil, instead of `groundwater_ug_l`. The pipe lies in its pore water.

    Returns
    -------
    Simulation
        A summary, the course through time, and profiles through the wall.
    """
    settings = settings or Settings()
    check_choice("scenario", scenario, tuple(SCENARIOS))
    check_choice("flushing", flushing, ("finite", "ideal"))
    check_range("days", days, 1, MOST_DAYS)
    check_range("groundwater_ug_l", groundwater_ug_l, 0, 2e9)
    check_range("soil_mg_kg", soil_mg_kg, 0, 1e6)
    check_range("water_ug_l", water_ug_l, 0, 2e9)
    check_range("exposure_days", exposure_days, 0.001, MOST_DAYS)
    check_range("biofilm_um", biofilm_um or None, 1, 1000)
    check_range("soil_capacity", soil_capacity, 0.01, 1e5)
    check_range("water_diffusion_m2_s", water_diffusion_m2_s, 1e-11, 1e-8)
    if chemical is None and None in (settings.log_k, settings.log_d_m2_s):
        raise PermeonError("Give a chemical, or both log K and log D.")
    if soil_mg_kg and (groundwater_ug_l or chemical is None):
        raise PermeonError(
            "A content in soil needs a chemical, and takes the place of groundwater_ug_l. Give one of the two."
        )
    _check_scenario_arguments(scenario, settings, days, groundwater_ug_l or soil_mg_kg, exposure_days, water_ug_l)

    inputs = AssessmentInputs.gather(coefficient_set, chemicals, project_from(project))
    model = PermeationModel(inputs, "transient", settings)
    network = inputs.read_pipes(pipe)
    # With the user's own K and D any chemical serves, but then no concentration or norm can be given.
    position = model.catalogue.require(chemical) if chemical else 0
    norm_ug_l = float(model.norm_ug_l[position])

    def at(source_ug_l: float) -> ScenarioInput:
        single_pipe = SinglePipe.at(model, network, position, source_ug_l)
        setup = replace(
            single_pipe.setup,
            ideal_flushing=flushing == "ideal",
            water_diffusion_m2_s=water_diffusion_m2_s,
            biofilm_m=biofilm_um / 1e6,
        )
        return ScenarioInput(
            pipe=replace(single_pipe, setup=setup),
            days=days,
            norm_level=norm_ug_l / source_ug_l if source_ug_l and norm_ug_l > 0 else None,
            exposure_days=exposure_days or 0.0,
            soil_capacity=soil_capacity,
            progress=progress,
        )

    source_ug_l = float(groundwater_ug_l or water_ug_l) if chemical else 0.0
    of_the_soil = {}
    soil_flags = []
    if soil_mg_kg:
        sorption = model.soil.sorption(np.array([position]))
        source_ug_l = 1000 * soil_mg_kg / sorption.kd_l_kg.item()
        lean_soil_ug_l = 1000 * soil_mg_kg / sorption.lean_soil_kd_l_kg.item()
        of_the_soil["soil_mg_kg"] = soil_mg_kg
        if sorption.is_estimated.item():
            soil_flags.append(flags.KD_ESTIMATED)
        if lean_soil_ug_l > source_ug_l:
            soil_flags.append(flags.DEFAULT_ORGANIC_MATTER)
            if scenario == "start-up" and norm_ug_l > 0:
                of_the_soil["lean_soil_norm_reached_day"] = norm_reached_day(at(lean_soil_ug_l))
    given = at(source_ug_l)
    result = SCENARIOS[scenario](given)

    summary = {
        "peak_ratio": result.course.peak_ratio,
        "mean_ratio": result.course.mean_ratio,
        "scenario": scenario,
        "days": result.days,
        "flushing": flushing,
        "chemical": model.chemicals["name"][position] if chemical else "",
        "log_k": given.pipe.setup.log_k,
        "log_d_m2_s": given.pipe.setup.log_d_m2_s,
        "time_lag_days": given.time_lag_days,
        "flags": join_flags([*given.pipe.flags, *soil_flags]),
        "set": model.set.label,
        **result.advice,
        **of_the_soil,
    }
    series = result.course.series.drop(columns="held_in_wall", errors="ignore")
    if source_ug_l:
        summary["water_ug_l" if scenario == "inside" else "groundwater_ug_l"] = source_ug_l
        summary["peak_ug_l"] = result.course.peak_ratio * source_ug_l
        summary["mean_ug_l"] = result.course.mean_ratio * source_ug_l
        summary["norm_ug_l"] = norm_ug_l
        series = series.join(source_ug_l * series.filter(items=_RATIOS_IN_UG_L).rename(columns=_RATIOS_IN_UG_L))
    return Simulation(
        schemas.SIMULATE.arrange(pd.DataFrame([summary])),
        schemas.SIMULATE_SERIES.arrange(series),
        schemas.SIMULATE_PROFILES.arrange(wall_profiles(result.solver, result.course.states)),
    )


def _check_scenario_arguments(
    scenario: str,
    settings: Settings,
    days: int | None,
    groundwater_ug_l: float,
    exposure_days: float | None,
    water_ug_l: float,
) -> None:
    """Refuse the arguments that the scenario would not use, and ask for those that it needs."""
    if scenario != "repeating" and settings.stagnation_h >= 24:
        raise PermeonError("A stagnation of a day or more is one stop, after the repeating day. Use that scenario.")
    if scenario == "repeating" and days:
        raise PermeonError("The repeating day takes no number of days. Choose another scenario.")
    if scenario == "inside":
        is_wrong = exposure_days is None or bool(groundwater_ug_l)
    else:
        is_wrong = bool(exposure_days or water_ug_l)
    if is_wrong:
        raise PermeonError(
            "The scenario inside needs exposure_days, and takes water_ug_l. All others take groundwater_ug_l "
            "or soil_mg_kg instead."
        )
