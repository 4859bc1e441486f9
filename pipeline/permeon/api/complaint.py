"""From a sample at the tap back to the ground."""

from dataclasses import replace

import numpy as np
import pandas as pd

from permeon import flags
from permeon.arguments import checked
from permeon.calculation.coefficient_table import Model
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.limits import limits_on
from permeon.calculation.settings import Settings, Uncertainty, check_choice, check_range
from permeon.calculation.single_pipe import FRONT_CELLS, OnePipe
from permeon.coefficients.registry import SetSource
from permeon.errors import PermeonError
from permeon.paths import ProjectSource, project_from
from permeon.physics import clearing, transient
from permeon.pipes.network import read_pipes, standard_pipes
from permeon.tables.read import TableSource
from permeon.transport import DEFAULT, METHODS

OPEN_TAP_M3_DAY = 8.64  # 6 L/min


@checked
def complaint(
    chemical: str,
    tap_ug_l: float,
    pipe: TableSource | None = None,
    *,
    coefficient_set: SetSource = None,
    method: str = DEFAULT,
    chemicals: TableSource | None = None,
    settings: Settings | None = None,
    law: TableSource | None = None,
    project: ProjectSource = None,
) -> pd.DataFrame:
    """What in the ground would explain a first-draw sample, how long to run the tap, and how long recovery takes.

    Parameters
    ----------
    chemical
        Its name.
    tap_ug_l
        What was found in the water that stood in the pipe.
    pipe
        A pipes table of one segment. Default: the standard PE40 pipe.
    coefficient_set
        A set, or what `load_set` takes. Default: the newest release.
    method
        The transport method, as for `assess`.
    chemicals
        Your own chemicals, or changes to ours.
    settings
        The conditions, among them the hours that the water stood.
    law
        Your own legal values.
    project
        A project or its folder. Default: the one that holds the working directory, if any.

    Returns
    -------
    One row. `groundwater_ug_l` and `soil_mg_kg` are those for which `assess` gives the sample as its peak, with their
    90% intervals. `flush_litres` is to be run before use. `recovery_days` count from the day that the ground is clean.
    """
    check_choice("method", method, METHODS)
    check_range("tap_ug_l", tap_ug_l, 1e-6, 1e9)
    basis, settings = (
        AssessmentInputs.gather(coefficient_set, chemicals, project_from(project), law),
        settings or Settings(),
    )
    model, position = Model(basis, method, settings), basis.catalogue.require(chemical)
    if model.is_oil[position]:
        raise PermeonError(f"{chemical} is oil, which is not calculated. Analyse the tap for the volatile aromatics.")
    pipe = standard_pipes(basis.materials, "PE40") if pipe is None else pipe
    network = read_pipes(pipe, basis.materials)
    # This refuses a pipe that nothing passes, so it comes before the search for a cause.
    dilute = OnePipe.at(model, network, position, 0).setup

    # The concentration that gives the sample is the limit for a norm of that size.
    drawn = model.method.uses_coefficients and settings.source == "regression"
    draws = Uncertainty(draws=200 if model.method.slow else 10_000, percentiles=(5, 95)) if drawn else None
    limit = limits_on(basis, chemical, None, pipe, method, replace(settings, norm_ug_l=tap_ug_l), draws).iloc[0]
    water = float(limit["limit_peak_ug_l"])
    interval = np.array([limit.get(f"limit_peak_p{percentile}_ug_l", np.nan) for percentile in (5, 95)], float)
    soil = np.array([water, *interval]) * limit["limit_peak_mg_kg"] / water

    norm, one = float(model.norm_ug_l[position]), OnePipe.at(model, network, position, np.nan_to_num(water))
    said = [one.flags, *flags.phrases(int(model.soil.kd_l_kg(np.array([position]))[2][0]))]
    litres, days, warnings = _advice(one, dilute, tap_ug_l / norm)
    said += warnings
    if water > model.solubility_ug_l[position]:
        said.append("dissolved chemical cannot explain it: look for pure product, or a cause within the pipe")
    row = {"chemical": limit["chemical"], "material": limit["material"], "tap_ug_l": float(tap_ug_l), "norm_ug_l": norm}
    for name, values in (("groundwater_ug_l", [water, *interval]), ("soil_mg_kg", soil)):
        row |= dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))
    row |= {"pipe_volume_l": one.volume_l, "flush_litres": litres, "recovery_days": days}
    row |= {"flags": "; ".join(filter(None, said)), **limit[["defaults", "set", "method", "law"]]}
    return pd.DataFrame([row])


def _advice(one: OnePipe, dilute: transient.Setup, times_the_norm: float) -> tuple[float, float, list[str]]:
    """The litres to run, the days of recovery, and warnings. They hold for a usual night as for the sample's own."""
    # The last of it leaves at a low concentration, where diffusion is slowest.
    solver = transient.Model(replace(dilute, stagnation_s=transient.USUAL_NIGHT_S, wall_cells=FRONT_CELLS))
    usual = solver.day(state := solver.repeating_state())
    norm = solver.day(state, dilute.stagnation_s).peak / times_the_norm  # in the unit of the state
    worst = max(times_the_norm, round(usual.peak / norm, 9))
    if not worst > 1:
        return one.litres_to_run(times_the_norm), 0.0 if worst <= 1 else np.nan, []
    days = clearing.days_until(solver, state, norm) if usual.balances else np.nan
    said = ["after a whole night the first draw would exceed the norm"] * (times_the_norm <= 1)
    if usual.mean * dilute.water_use_m3_day / OPEN_TAP_M3_DAY > norm:
        return np.nan, days, [*said, "even running water exceeds the norm: do not drink it"]
    return one.litres_to_run(worst), days, said
