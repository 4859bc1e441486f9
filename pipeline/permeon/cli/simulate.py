from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from permeon.cli import options as o
from permeon.cli.output import Destination
from permeon.cli.terminal import show_facts
from permeon.paths import check_outputs


def simulate(
    chemical: Annotated[str | None, Argument(help="Or give --log-k and --log-d.")] = None,
    scenario: Annotated[
        Literal["repeating", "start-up", "recovery", "depletion", "inside"],
        Option(
            help="The day that repeats, a new pipe, after a clean-up, a soil that runs out, or polluted from within."
        ),
    ] = "repeating",
    days: Annotated[int | None, Option(metavar="NUMBER", help="How long a scenario runs.")] = None,
    flushing: Annotated[Literal["finite", "ideal"], Option(help="ideal keeps the flowing water clean.")] = "finite",
    groundwater_ug_l: Annotated[float, Option(metavar="NUMBER", help="Gives the results in µg/L too.")] = 0.0,
    exposure_days: Annotated[float | None, Option(metavar="NUMBER", help="inside: how long it was polluted.")] = None,
    water_ug_l: Annotated[float, Option(metavar="NUMBER", help="inside: the concentration in that water.")] = 0.0,
    biofilm_um: Annotated[float, Option(metavar="NUMBER", help="Thickness of a biofilm.")] = 0.0,
    soil_capacity: Annotated[float, Option(metavar="NUMBER", help="Porosity plus sorption, for depletion.")] = 0.33,
    water_diffusion_m2_s: Annotated[float, Option(metavar="NUMBER", help="Diffusion in water.")] = 1e-9,
    material: o.Material = None,
    coefficient_set: o.Set = None,
    chemicals: o.Chemicals = None,
    length_m: o.Length = None,
    inner_diameter_mm: o.Diameter = None,
    wall_mm: o.Wall = None,
    water_use_m3_day: o.WaterUse = None,
    temperature_c: o.Temperature = 12.0,
    stagnation_h: o.Stagnation = 8.0,
    source: o.Source = "regression",
    log_k: o.LogK = None,
    log_d: o.LogD = None,
    plot: o.Plot = None,
    series: Annotated[Path | None, Option(metavar="FILE", help="Write the course over time.")] = None,
    format: o.Format = "table",
    output: o.Output = None,
) -> None:
    """Follow one pipe through time, and plot it.

    Ratios are tap over groundwater, without the assessment factor.

    \b
    Examples:
      permeon simulate benzene --scenario start-up
      permeon simulate toluene --stagnation-h 336 --plot holiday.png
      permeon simulate benzene --scenario inside --exposure-days 7 --water-ug-l 2000
    """
    arguments = dict(locals())
    from permeon.api.simulate import simulate

    destination, course = Destination.checked(format, output, chemicals), Destination.checked("csv", series, chemicals)
    check_outputs([output, series, plot], [], None)
    run = simulate(
        chemical,
        o.pipes_from(arguments, [material or "PE40"]),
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
        settings=o.settings_from(arguments),
    )
    if destination.for_reading:
        show_facts(run.summary.to_dict("records")[0])
    else:
        destination.emit(run.summary)
    if series:
        course.emit(run.series)
    destination.plot(plot, "simulation", run.summary, run.series, run.profiles)
