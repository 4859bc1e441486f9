"""The command `permeon limits`."""

from typing import Annotated

from typer import Argument

import permeon
from permeon.cli import options
from permeon.cli.output import Destination
from permeon.cli.parsing import parse_pipes, parse_uncertainty


def limits(
    names: Annotated[
        list[str] | None, Argument(metavar="[CHEMICAL]...", help="Default: all but the oil fractions.")
    ] = None,
    material: options.Materials = None,
    pipes: options.Pipes = None,
    method: options.LimitMethod = options.DEFAULT_METHOD,
    coefficient_set: options.CoefficientSet = None,
    chemicals: options.Chemicals = None,
    law: options.Law = None,
    length_m: options.Length = None,
    inner_diameter_mm: options.InnerDiameter = None,
    wall_mm: options.Wall = None,
    water_use_m3_day: options.WaterUse = None,
    temperature_c: options.Temperature = options.DEFAULT_TEMPERATURE_C,
    organic_matter_pct: options.OrganicMatter = None,
    stagnation_h: options.Stagnation = options.DEFAULT_STAGNATION_H,
    source: options.Source = "regression",
    log_k: options.LogK = None,
    log_d: options.LogD = None,
    log_kd: options.LogKd = None,
    norm_ug_l: options.Norm = None,
    assessment_factor: options.AssessmentFactor = None,
    uncertainty: options.WithUncertainty = False,
    draws: options.Draws = None,
    seed: options.Seed = 0,
    percentiles: options.Percentiles = None,
    vary: options.Vary = None,
    format: options.Format = "table",
    output: options.Output = None,
) -> None:
    """Give the concentrations at which the tap reaches the norm.

    \b
    Examples:
      permeon limits benzene tri --material PE80
      permeon limits --set kwr2016 --method report
    """
    destination = Destination(format, output, inputs=[pipes, chemicals, law])
    pipes_table = parse_pipes(
        pipes,
        material,
        coefficient_set,
        length_m=length_m,
        inner_diameter_mm=inner_diameter_mm,
        wall_mm=wall_mm,
        water_use_m3_day=water_use_m3_day,
        default_materials=("PE40", "PE80"),
    )
    settings = permeon.Settings(
        temperature_c=temperature_c,
        organic_matter_pct=organic_matter_pct,
        stagnation_h=stagnation_h,
        assessment_factor=assessment_factor,
        source=source,
        log_k=log_k,
        log_d_m2_s=log_d,
        log_kd=log_kd,
        norm_ug_l=norm_ug_l,
    )
    monte_carlo = parse_uncertainty(uncertainty, method, draws=draws, seed=seed, percentiles=percentiles, vary=vary)

    with destination.calculating() as progress:
        result = permeon.limits(
            names or None,
            pipes=pipes_table,
            coefficient_set=coefficient_set,
            method=method,
            chemicals=chemicals,
            law=law,
            settings=settings,
            uncertainty=monte_carlo,
            progress=progress,
        )
    if not pipes:  # a standard pipe is known by its material
        result = result.drop(columns=["site", "pipe"])
    if destination.for_reading:
        result = permeon.round_limits(result)
    destination.show(result, "limits")
