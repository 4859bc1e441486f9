from typing import Annotated

from typer import Argument, Option

from permeon.cli import options as o
from permeon.cli.output import Destination


def predict(
    names: Annotated[list[str], Argument(metavar="CHEMICAL...", help="Names or CAS numbers.")],
    material: o.Materials = None,
    temperature_c: Annotated[float, Option(metavar="NUMBER", help="Temperature of the polymer.")] = 12.0,
    saturation: Annotated[float, Option(metavar="NUMBER", help="Concentration over solubility; 0 is dilute.")] = 0.0,
    coefficient_set: o.Set = None,
    chemicals: o.Chemicals = None,
    format: o.Format = "table",
    output: o.Output = None,
) -> None:
    """Give log Kpw and log Dp, each with its 90% interval.

    \b
    Example:
      permeon predict benzene MTBE --material PE100 --temperature-c 20
    """
    from permeon.api.predict import predict

    Destination.checked(format, output, chemicals).emit(
        predict(
            names,
            material,
            temperature_c=temperature_c,
            saturation=saturation,
            coefficient_set=coefficient_set,
            chemicals=chemicals,
        )
    )
