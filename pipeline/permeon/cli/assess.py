"""The command `permeon assess`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import permeon
from permeon.cli import options
from permeon.cli.output import Destination, say
from permeon.cli.parsing import errors_name_options, parse_columns, parse_keep, parse_pipes, parse_uncertainty


def assess(
    samples: Annotated[list[Path] | None, Argument(help=options.LAB_REPORTS)] = None,
    pipes: options.Pipes = None,
    sheet: options.Sheet = None,
    column: options.Columns = None,
    keep: options.Keep = None,
    profile: options.Profile = None,
    chemical: Annotated[str | None, Option(metavar="NAME", help="For one case, without a file.")] = None,
    groundwater_ug_l: Annotated[float | None, Option(metavar="NUMBER", help="Its concentration.")] = None,
    soil_mg_kg: Annotated[float | None, Option(metavar="NUMBER", help="Or its content in the soil.")] = None,
    material: options.Material = None,
    method: options.Method = options.DEFAULT_METHOD,
    basis: options.Basis = "both",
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
    """Give a verdict and an action for every pipe and chemical, worst first.

    \b
    Examples:
      permeon assess examples/street.csv --pipes examples/pipes.csv
      permeon assess --chemical benzene --groundwater-ug-l 500 --material PE80
    """
    destination = Destination(format, output, inputs=[*(samples or ()), pipes, chemicals, law, profile])
    amounts_given = sum(amount is not None for amount in (groundwater_ug_l, soil_mg_kg))
    if samples and not (chemical or amounts_given):
        reports = samples
    elif not samples and chemical and amounts_given == 1:
        with errors_name_options("groundwater_ug_l", "soil_mg_kg"):
            reports = permeon.single_sample(
                chemical,
                groundwater_ug_l=groundwater_ug_l,
                soil_mg_kg=soil_mg_kg,
                coefficient_set=coefficient_set,
                chemicals=chemicals,
            )
    else:
        raise permeon.PermeonError(
            "Give a file of samples, or else --chemical with either --groundwater-ug-l or --soil-mg-kg."
        )
    pipes_table = parse_pipes(
        pipes,
        material,
        coefficient_set,
        length_m=length_m,
        inner_diameter_mm=inner_diameter_mm,
        wall_mm=wall_mm,
        water_use_m3_day=water_use_m3_day,
    )
    settings = permeon.Settings(
        temperature_c=temperature_c,
        organic_matter_pct=organic_matter_pct,
        stagnation_h=stagnation_h,
        assessment_factor=assessment_factor,
        basis=basis,
        source=source,
        log_k=log_k,
        log_d_m2_s=log_d,
        log_kd=log_kd,
        norm_ug_l=norm_ug_l,
    )
    monte_carlo = parse_uncertainty(uncertainty, method, draws=draws, seed=seed, percentiles=percentiles, vary=vary)

    with destination.calculating() as progress:
        result = permeon.assess(
            reports,
            pipes_table,
            coefficient_set=coefficient_set,
            method=method,
            chemicals=chemicals,
            settings=settings,
            uncertainty=monte_carlo,
            sheet=sheet,
            columns=parse_columns(column),
            keep=parse_keep(keep),
            profile=profile,
            law=law,
            progress=progress,
        )
    destination.show(result, "assess")
    if samples:
        say(f"\n{permeon.summarise(result)}")
