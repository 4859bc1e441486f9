"""The command `permeon complaint`."""

from typing import Annotated

from typer import Argument, Option

import permeon
from permeon.cli import options
from permeon.cli.output import Destination
from permeon.cli.parsing import parse_pipes
from permeon.cli.terminal import print_facts


def complaint(
    chemical: Annotated[str, Argument(help="Its Dutch or English name, or its CAS number.")],
    tap_ug_l: Annotated[float, Option(metavar="NUMBER", help="What was found in the water that stood in the pipe.")],
    material: options.Material = None,
    length_m: options.Length = None,
    inner_diameter_mm: options.InnerDiameter = None,
    wall_mm: options.Wall = None,
    water_use_m3_day: options.WaterUse = None,
    temperature_c: options.Temperature = options.DEFAULT_TEMPERATURE_C,
    organic_matter_pct: options.OrganicMatter = None,
    stagnation_h: options.Stagnation = options.DEFAULT_STAGNATION_H,
    method: options.Method = options.DEFAULT_METHOD,
    coefficient_set: options.CoefficientSet = None,
    chemicals: options.Chemicals = None,
    law: options.Law = None,
    assessment_factor: options.AssessmentFactor = None,
    format: options.Format = "table",
    output: options.Output = None,
) -> None:
    """From a sample at the tap: what is in the ground, how much to run before use, and how long recovery takes.

    \b
    Example:
      permeon complaint benzene --tap-ug-l 12 --length-m 15
    """
    destination = Destination(format, output, inputs=[chemicals, law])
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
        assessment_factor=assessment_factor,
    )

    with destination.calculating() as progress:
        result = permeon.complaint(
            chemical,
            tap_ug_l,
            pipe,
            coefficient_set=coefficient_set,
            method=method,
            chemicals=chemicals,
            settings=settings,
            law=law,
            progress=progress,
        )
    if destination.for_reading:
        print_facts(result.to_dict("records")[0], digits=3)
    else:
        destination.write(result)
