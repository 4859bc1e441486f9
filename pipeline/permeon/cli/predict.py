"""The command `permeon predict`."""

from typing import Annotated

from typer import Argument, Option

import permeon
from permeon.cli import options
from permeon.cli.output import Destination


def predict(
    names: Annotated[list[str], Argument(metavar="CHEMICAL...", help="Names or CAS numbers.")],
    material: options.Materials = None,
    temperature_c: Annotated[
        float, Option(metavar="NUMBER", help="Temperature of the polymer.")
    ] = options.DEFAULT_TEMPERATURE_C,
    saturation: Annotated[float, Option(metavar="NUMBER", help="Concentration over solubility; 0 is dilute.")] = 0.0,
    coefficient_set: options.CoefficientSet = None,
    chemicals: options.Chemicals = None,
    format: options.Format = "table",
    output: options.Output = None,
) -> None:
    """Give log Kpw and log Dp, each with its 90% interval.

    \b
    Example:
      permeon predict benzene MTBE --material PE100 --temperature-c 20
    """
    destination = Destination(format, output, inputs=[chemicals])
    result = permeon.predict(
        names,
        material,
        temperature_c=temperature_c,
        saturation=saturation,
        coefficient_set=coefficient_set,
        chemicals=chemicals,
    )
    destination.show(result, "predict")
