"""The command `permeon simulate`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

import permeon
from permeon.cli import options
from permeon.cli.output import Destination, save_plot
from permeon.cli.parsing import parse_pipes
from permeon.cli.terminal import print_facts


def simulate(
    chemical: Annotated[str | None, Argument(help="Or give --log-k and --log-d.")] = None,
    scenario: Annotated[
        Literal["repeating", "start-up", "recovery", "depletion", "inside"],
        Option(
            help="The day that repeats, a new pipe or spill, a clean-up, a soil that runs out, or pollution within."
        ),
    ] = "repeating",
    days: Annotated[int | None, Option(metavar="NUMBER", help="How long a scenario runs.")] = None,
    flushing: Annotated[Literal["finite", "ideal"], Option(help="ideal keeps the flowing water clean.")] = "finite",
    groundwater_ug_l: Annotated[float, Option(metavar="NUMBER", help="Gives the results in µg/L too.")] = 0.0,
    soil_mg_kg: Annotated[float, Option(metavar="NUMBER", help="The content of the soil, instead.")] = 0.0,
    organic_matter_pct: options.OrganicMatter = None,
    exposure_days: Annotated[float | None, Option(metavar="NUMBER", help="inside: how long it was polluted.")] = None,
    water_ug_l: Annotated[float, Option(metavar="NUMBER", help="inside: the concentration in that water.")] = 0.0,
    biofilm_um: Annotated[float, Option(metavar="NUMBER", help="Thickness of a biofilm.")] = 0.0,
    soil_capacity: Annotated[float, Option(metavar="NUMBER", help="Porosity plus sorption, for depletion.")] = 0.33,
    water_diffusion_m2_s: Annotated[float, Option(metavar="NUMBER", help="Diffusion in water.")] = 1e-9,
    material: options.Material = None,
    coefficient_set: options.CoefficientSet = None,
    chemicals: options.Chemicals = None,
    length_m: options.Length = None,
    inner_diameter_mm: options.InnerDiameter = None,
    wall_mm: options.Wall = None,
    water_use_m3_day: options.WaterUse = None,
    temperature_c: options.Temperature = options.DEFAULT_TEMPERATURE_C,
    stagnation_h: options.Stagnation = options.DEFAULT_STAGNATION_H,
    source: options.Source = "regression",
    log_k: options.LogK = None,
    log_d: options.LogD = None,
    plot: options.Plot = None,
    series: Annotated[Path | None, Option(metavar="FILE", help="Write the course over time.")] = None,
    format: options.Format = "table",
    output: options.Output = None,
) -> None:
    """Follow one pipe through time, and plot it.

    Ratios are tap over groundwater, without the assessment factor.

    \b
    Examples:
      permeon simulate benzene --scenario start-up --soil-mg-kg 5
      permeon simulate toluene --stagnation-h 336 --plot holiday.png
      permeon simulate benzene --scenario inside --exposure-days 7 --water-ug-l 2000
    """
    destination = Destination(format, output, inputs=[chemicals])
    series_destination = Destination("csv", series, inputs=[chemicals], other_outputs=[output, plot])
    pipe = parse_pipes(
        None,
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
        source=source,
        log_k=log_k,
        log_d_m2_s=log_d,
    )

    with destination.calculating() as progress:
        simulation = permeon.simulate(
            chemical,
            pipe,
            scenario=scenario,
            days=days,
            flushing=flushing,
            groundwater_ug_l=groundwater_ug_l,
            exposure_days=exposure_days,
            water_ug_l=water_ug_l,
            biofilm_um=biofilm_um,
            soil_capacity=soil_capacity,
            water_diffusion_m2_s=water_diffusion_m2_s,
            coefficient_set=coefficient_set,
            chemicals=chemicals,
            settings=settings,
            progress=progress,
            soil_mg_kg=soil_mg_kg,
        )
    if destination.for_reading:
        print_facts(simulation.summary.to_dict("records")[0])
    else:
        destination.write(simulation.summary)
    if series:
        series_destination.write(simulation.series)
    if plot or destination.for_reading:
        save_plot(simulation, plot, "simulation.png")
