"""The command `permeon curves`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import permeon
from permeon.cli import options
from permeon.cli.output import Destination, say, unused_name


def curves(
    file: Annotated[Path, Argument(help="A row per reading. See `permeon template curves` for its columns.")],
    picture: Annotated[
        Path | None, Argument(help="With --plot: a .png or .svg of up to 12 runs, or a .pdf of all.")
    ] = None,
    plot: Annotated[bool, Option("--plot", help="Draw the readings, curves, bands and residuals.")] = False,
    chemicals: options.Chemicals = None,
    format: options.Format = "table",
    output: options.Output = None,
) -> None:
    """Fit Kpw and Dp to a lab's raw readings. It stores nothing; `permeon add curves` does.

    \b
    Examples:
      permeon curves examples/curves.csv
      permeon curves examples/curves.csv --plot runs.pdf
    """
    if picture and not plot:
        raise permeon.PermeonError(f"Give one file of readings. To draw them in {picture}, write --plot before it.")
    destination = Destination(format, output, inputs=[file, chemicals])
    if plot and not picture:
        picture = unused_name("curves.png")

    with destination.calculating() as progress:
        result = permeon.curves(file, plot=picture, chemicals=chemicals, progress=progress)
    destination.show(result, "curves")
    if picture:
        say(f"Wrote the plot to {picture}")
