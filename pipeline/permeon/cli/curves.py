from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from permeon.cli import options as o
from permeon.cli.output import Destination, free_name, progress_bar, say
from permeon.errors import PermeonError


def curves(
    file: Annotated[Path, Argument(help="A row per reading. See `permeon template curves` for its columns.")],
    picture: Annotated[
        Path | None, Argument(help="With --plot: a .png or .svg of up to 12 runs, or a .pdf of all.")
    ] = None,
    plot: Annotated[bool, Option("--plot", help="Draw the readings, curves, bands and residuals.")] = False,
    chemicals: o.Chemicals = None,
    format: o.Format = "table",
    output: o.Output = None,
) -> None:
    """Fit Kpw and Dp to a lab's raw readings. It stores nothing; `permeon add curves` does.

    \b
    Examples:
      permeon curves examples/curves.csv
      permeon curves examples/curves.csv --plot runs.pdf
    """
    from permeon.api.curves import COLUMNS, curves

    if picture and not plot:
        raise PermeonError(f"Give one file of readings. To draw them in {picture}, write --plot before it.")
    destination = Destination.checked(format, output, file, chemicals)
    picture = picture or (free_name("curves.png") if plot else None)
    with progress_bar() as progress:
        runs = curves(file, plot=picture, chemicals=chemicals, progress=progress)
    destination.emit(runs, hide=COLUMNS[COLUMNS.index("flags") + 1 :])
    if picture:
        say(f"Wrote the plot to {picture}")
