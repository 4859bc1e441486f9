from typing import Annotated

from typer import Argument

from permeon.cli import options as o
from permeon.cli.output import Destination
from permeon.cli.terminal import rounded_down
from permeon.transport import DEFAULT


def limits(
    names: Annotated[
        list[str] | None, Argument(metavar="[CHEMICAL]...", help="Default: all but the oil fractions.")
    ] = None,
    material: o.Materials = None,
    pipes: o.Pipes = None,
    method: o.LimitMethod = DEFAULT,
    coefficient_set: o.Set = None,
    chemicals: o.Chemicals = None,
    law: o.Law = None,
    length_m: o.Length = None,
    inner_diameter_mm: o.Diameter = None,
    wall_mm: o.Wall = None,
    water_use_m3_day: o.WaterUse = None,
    temperature_c: o.Temperature = 12.0,
    organic_matter_pct: o.OrganicMatter = None,
    stagnation_h: o.Stagnation = 8.0,
    source: o.Source = "regression",
    log_k: o.LogK = None,
    log_d: o.LogD = None,
    log_kd: o.LogKd = None,
    norm_ug_l: o.Norm = None,
    assessment_factor: o.Factor = None,
    uncertainty: o.Uncertain = False,
    draws: o.Draws = None,
    seed: o.Seed = 0,
    percentiles: o.Percentiles = None,
    vary: o.Vary = None,
    format: o.Format = "table",
    output: o.Output = None,
) -> None:
    """Give the concentrations at which the tap reaches the norm.

    \b
    Examples:
      permeon limits benzene tri --material PE80
      permeon limits --set kwr2016 --method report
    """
    arguments = dict(locals())
    from permeon.calculation.limits import STANDARD_MATERIALS, limits

    destination = Destination.checked(format, output, pipes, chemicals, law)
    with destination.working():
        result = limits(
            names or None,
            pipes=o.pipes_from(arguments, material or list(STANDARD_MATERIALS)),
            coefficient_set=coefficient_set,
            method=method,
            chemicals=chemicals,
            law=law,
            settings=o.settings_from(arguments),
            uncertainty=o.uncertainty_from(arguments),
        )
    if destination.for_reading and method != "report":  # rounded up, a limit would exceed
        limit_columns = result.filter(regex="^limit_").columns
        result[limit_columns] = result[limit_columns].map(rounded_down)
    destination.emit(
        result if pipes else result.drop(columns=["site", "pipe"]), hide=() if pipes else ("limit_peak_litre_ug_l",)
    )
