"""The command `permeon sources`."""

from typing import Annotated

from typer import Argument, Option

from permeon.cli import options
from permeon.cli.output import Destination


def sources(
    names: Annotated[list[str] | None, Argument(metavar="[CHEMICAL]...", help="Default: the report's 17.")] = None,
    material: options.Material = None,
    as_2016: Annotated[bool, Option("--as-2016", help="With the report's properties and groups.")] = False,
    temperature_c: options.Temperature = 12.0,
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
    from permeon.api.sources import compare_sources
    from permeon.calculation.inputs import AssessmentInputs
    from permeon.paths import project_from

    inputs = AssessmentInputs.gather(coefficient_set, chemicals, project_from(None))
    result = compare_sources(inputs, names or [], material or "PE40", temperature_c, as_2016=as_2016)
    destination.show(result, "sources")
