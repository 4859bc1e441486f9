"""The command `permeon sources`."""

from typing import Annotated

from typer import Argument, Option

import permeon
from permeon.cli import options
from permeon.cli.output import Destination


def sources(
    names: Annotated[list[str] | None, Argument(metavar="[CHEMICAL]...", help="Default: the report's 17.")] = None,
    material: options.Material = None,
    as_2016: Annotated[bool, Option("--as-2016", help="With the report's properties and groups.")] = False,
    temperature_c: options.Temperature = options.DEFAULT_TEMPERATURE_C,
    coefficient_set: options.CoefficientSet = None,
    chemicals: options.Chemicals = None,
    format: options.Format = "table",
    output: options.Output = None,
) -> None:
    """Compare log P from the regressions with the other sources.

    These are measured means, Van den Berg and Piringer's upper bound. K and D are taken at the intervention value.

    \b
    Example:
      permeon sources --set kwr2016 --as-2016
    """
    destination = Destination(format, output, inputs=[chemicals])
    result = permeon.sources(
        names or None,
        material or "PE40",
        as_2016=as_2016,
        temperature_c=temperature_c,
        coefficient_set=coefficient_set,
        chemicals=chemicals,
    )
    destination.show(result, "sources")
