from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from permeon.cli import options as o
from permeon.cli.output import Destination


def spread(
    file: Annotated[Path, Argument(help="A row per sub-area and substance. See `permeon template spread`.")],
    tier: Annotated[Literal["simple", "detailed"], Option(help="Worst cases, or measured values.")] = "simple",
    chemicals: o.Chemicals = None,
    format: o.Format = "table",
    output: o.Output = None,
) -> None:
    """Judge the spreading from contaminated sediment (RIZA 2002.025).

    \b
    Example:
      permeon spread examples/spread.csv
    """
    from permeon.pathways.spread import spread

    destination = Destination.checked(format, output, file, chemicals)
    details = (
        "horizontal_velocity_m_year",
        "vertical_velocity_m_year",
        "pore_water_ug_l",
        "mtr_ug_l",
        "by_diffusion_ug_l",
    )
    with destination.working():
        result = spread(file, tier=tier, chemicals=chemicals)
    destination.emit(result, hide=details)
