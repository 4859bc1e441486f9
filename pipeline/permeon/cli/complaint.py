from typing import Annotated

from typer import Argument, Option

from permeon.cli import options as o
from permeon.cli.output import Destination
from permeon.cli.terminal import show_facts
from permeon.transport import DEFAULT


def complaint(
    chemical: Annotated[str, Argument(help="Its Dutch or English name, or its CAS number.")],
    tap_ug_l: Annotated[float, Option(metavar="NUMBER", help="What was found in the water that stood in the pipe.")],
    material: o.Material = None,
    length_m: o.Length = None,
    inner_diameter_mm: o.Diameter = None,
    wall_mm: o.Wall = None,
    water_use_m3_day: o.WaterUse = None,
    temperature_c: o.Temperature = 12.0,
    organic_matter_pct: o.OrganicMatter = None,
    stagnation_h: o.Stagnation = 8.0,
    method: o.Method = DEFAULT,
    coefficient_set: o.Set = None,
    chemicals: o.Chemicals = None,
    law: o.Law = None,
    assessment_factor: o.Factor = None,
    format: o.Format = "table",
    output: o.Output = None,
) -> None:
    """From a sample at the tap: what is in the ground, how much to run before use, and how long recovery takes.

    \b
    Example:
      permeon complaint benzene --tap-ug-l 12 --length-m 15
    """
    arguments = dict(locals())
    from permeon.api.complaint import complaint

    destination = Destination.checked(format, output, chemicals, law)
    result = complaint(
        chemical,
        tap_ug_l,
        o.pipes_from(arguments, [material or "PE40"]),
        coefficient_set=coefficient_set,
        method=method,
        chemicals=chemicals,
        settings=o.settings_from(arguments),
        law=law,
    )
    if destination.for_reading:
        show_facts(result.to_dict("records")[0], digits=3)
    else:
        destination.emit(result)
