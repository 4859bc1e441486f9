from typing import Annotated

from typer import Argument, Option

from permeon.cli import options as o
from permeon.cli.output import Destination
from permeon.paths import project_from


def sources(
    names: Annotated[list[str] | None, Argument(metavar="[CHEMICAL]...", help="Default: the report's 17.")] = None,
    material: o.Material = None,
    as_2016: Annotated[bool, Option("--as-2016", help="With the report's properties and groups.")] = False,
    temperature_c: o.Temperature = 12.0,
    coefficient_set: o.Set = None,
    chemicals: o.Chemicals = None,
    format: o.Format = "table",
    output: o.Output = None,
) -> None:
    """Compare log P from the regressions with the other sources.

    These are measured means, Van den Berg and Piringer's upper bound. K and D are taken at the intervention value.

    \b
    Example:
      permeon sources --set kwr2016 --as-2016
    """
    from permeon.api.sources import compare_sources
    from permeon.calculation.inputs import AssessmentInputs

    destination = Destination.checked(format, output, chemicals)
    basis = AssessmentInputs.gather(coefficient_set, chemicals, project_from(None))
    destination.emit(compare_sources(basis, names or [], material or "PE40", temperature_c, as_2016=as_2016))
