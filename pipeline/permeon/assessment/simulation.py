"""One pipe through time."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from permeon import flags
from permeon.assessment.basis import Basis
from permeon.assessment.cases import Cases
from permeon.assessment.model import Model
from permeon.assessment.pipes import read_pipes, standard_pipes
from permeon.assessment.settings import Settings, check_choice, check_range
from permeon.coefficients.registry import SetSource
from permeon.errors import PermeonError
from permeon.paths import ProjectSource, project_from
from permeon.physics import DAY_S, HOUR_S, Array, transient
from permeon.tables.read import TableSource

SCENARIOS = ("repeating", "start-up", "recovery", "depletion")
FLUSHING = ("finite", "ideal")
MOST_DAYS = 36_500
_PROFILES, _FRONT_CELLS = 5, 160


@dataclass(frozen=True)
class Simulation:
    """Concentrations are ratios to the groundwater, without assessment factor."""

    summary: pd.DataFrame  # one row: `peak_ratio` and `mean_ratio` of the last day, and what they rest on
    series: pd.DataFrame = field(repr=False)  # through the repeating day by `hour`, else by `day`
    profiles: pd.DataFrame = field(repr=False)  # `moment`, `depth_mm` from the bore, and `share` of equilibrium


def simulate(
    chemical: str | None = None,
    pipe: TableSource | None = None,
    *,
    scenario: str = "repeating",
    days: int | None = None,
    flushing: str = "finite",
    groundwater_ug_l: float = 0.0,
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
        The day that is `repeating`, the `start-up` of a new pipe, the `recovery` once the ground is clean, or the
        `depletion` of a soil that is not replenished.
    days
        How long the last three run. Default: four time lags, or ten years of depletion.
    flushing
        `ideal` keeps the flowing water clean; `finite` flushes it with the pipe's water use.
    groundwater_ug_l
        The concentration at which K and D are taken.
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
    check_range("biofilm_um", biofilm_um or None, 1, 1000)
    check_range("soil_capacity", soil_capacity, 0.01, 1e5)
    check_range("water_diffusion_m2_s", water_diffusion_m2_s, 1e-11, 1e-8)
    if chemical is None and None in (settings.log_k, settings.log_d_m2_s):
        raise PermeonError("Give a chemical, or both log K and log D.")
    if scenario != "repeating" and settings.stagnation_h >= 24:
        raise PermeonError("A stagnation of a day or more is one stop, after the repeating day. Use that scenario.")
    if scenario == "repeating" and days:
        raise PermeonError("The repeating day takes no number of days. Choose start-up, recovery or depletion.")

    basis = Basis.gather(coefficient_set, chemicals, project_from(project))
    model = Model(basis, "transient", settings)
    network = read_pipes(standard_pipes(basis.materials, "PE40") if pipe is None else pipe, basis.materials)
    position = model.catalogue.require(chemical) if chemical else 0
    case = np.array([0]), np.array([position])
    cases = Cases.build(model, network, *case, np.array([settings.temperature_c]))
    saturation = groundwater_ug_l / cases.solubility_ug_l * bool(chemical)
    log_k, log_d = cases.log_k_and_d(saturation)
    if len(network.material) > 1 or cases.tight_to is not None or not np.isfinite(log_k + log_d).all():
        raise PermeonError(
            "A simulation takes one segment of PE or rubber, with a K and a D. Use `assess` for other pipes."
        )
    sizes = (cases.segments.radius_m, cases.segments.path_m, cases.segments.length_m, cases.water_use_m3_day)
    k, d, radius, wall, length, water_use = (float(values[0]) for values in (log_k, log_d, *sizes))
    for name, value, bounds in (
        ("log K", k, transient.LOG_K_RANGE),
        ("log D in m²/s", d, transient.LOG_D_RANGE),
        ("the radius in m", radius, transient.RADIUS_RANGE_M),
        ("the wall in m", wall, transient.WALL_RANGE_M),
    ):
        check_range(f"For the time-dependent model, {name}", value, *bounds)
    setup = transient.Setup(
        k,
        d,
        radius,
        wall,
        length,
        water_use,
        settings.stagnation_h * HOUR_S,
        flushing == "ideal",
        water_diffusion_m2_s,
        biofilm_um / 1e6,
    )
    if scenario != "repeating":
        setup = replace(setup, wall_cells=_FRONT_CELLS)
    solver = transient.Model(setup)
    repeating = solver.repeating_state()
    if not (usual := solver.day(repeating)).balances:
        raise PermeonError("Too little permeates here for the time-dependent model to resolve. Use method steady.")

    lag_days = wall**2 / (6 * 10**d) / DAY_S
    if scenario == "repeating":
        last = solver.day(repeating, setup.stagnation_s)._replace(mean=usual.mean)
        series, states = _through_the_day(solver, repeating, last)
    else:
        days = days or (3650 if scenario == "depletion" else int(np.clip(np.ceil(4 * lag_days), 10, MOST_DAYS)))
        if scenario == "depletion":
            solver = transient.Model(replace(setup, soil_capacity=soil_capacity))
        last, series, states = _through_the_days(solver, scenario, repeating, days)

    said = flags.as_text(cases.flags(saturation, log_k, log_d, np.zeros(1)), after=[model.remarks(network, *case)])
    summary = {
        "peak_ratio": last.peak,
        "mean_ratio": last.mean,
        "scenario": scenario,
        "days": days or 1,
        "flushing": flushing,
    }
    summary |= {"chemical": model.catalogue.frame["name"][position] if chemical else "", "log_k": k, "log_d_m2_s": d}
    summary |= {"time_lag_days": lag_days, "flags": said[0], "set": model.set.label}
    depth_mm = 1000 * (solver.centres_m - radius)
    in_wall = (depth_mm > 0) & (depth_mm < 1000 * wall)
    profiles = [
        pd.DataFrame({"moment": name, "depth_mm": depth_mm[in_wall], "share": u[in_wall]}) for name, u in states.items()
    ]
    return Simulation(pd.DataFrame([summary]), series, pd.concat(profiles, ignore_index=True))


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
    solver: transient.Model, scenario: str, repeating: Array, days: int
) -> tuple[transient.Day, pd.DataFrame, dict[str, Array]]:
    state = solver.fresh_soil_state() if scenario == "depletion" else np.zeros(len(repeating))
    usual = solver.day(repeating) if scenario == "recovery" else None
    shown = set(np.ceil(days * np.linspace(0, 1, _PROFILES + 1)[1:] ** 2).astype(int))
    rows, states = [], {}
    for number in range(1, days + 1):
        day = solver.day(state)
        state = day.end
        if usual:  # the model is linear, so a recovery is the repeating day minus a start-up
            day = day._replace(end=usual.end - day.end, mean=usual.mean - day.mean, peak=usual.peak - day.peak)
        # Before the front arrives, rounding leaves values a hair below 0.
        day = day._replace(mean=max(float(day.mean), 0.0), peak=max(float(day.peak), 0.0))
        rows.append((number, day.peak, day.mean))
        if number in shown:
            states[f"day {number}"] = day.end
    return day, pd.DataFrame(rows, columns=["day", "peak_ratio", "mean_ratio"]), states
