"""The command `permeon spread`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

import permeon
from permeon.cli import options
from permeon.cli.output import Destination


def spread(
    file: Annotated[Path, Argument(help="A row per sub-area and substance. See `permeon template spread`.")],
    tier: Annotated[Literal["simple", "detailed"], Option(help="Worst cases, or measured values.")] = "simple",
    chemicals: options.Chemicals = None,
    format: options.Format = "table",
    output: options.Output = None,
) -> None:
    """Judge the spreading from contaminated sediment (RIZA 2002.025).

    \b
    Example:
      permeon spread examples/spread.csv
    """
    destination = Destination(format, output, inputs=[file, chemicals])
    with destination.calculating():
        result = permeon.spread(file, tier=tier, chemicals=chemicals)
    destination.show(result, "spread")
