"""The command `permeon vapour`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import permeon
from permeon.cli import options
from permeon.cli.output import Destination, save_plot
from permeon.cli.progress import progress_bar


def vapour(
    file: Annotated[Path, Argument(help="A row per soil layer, top first. See `permeon template vapour`.")],
    plot: options.Plot = None,
    profile: Annotated[Path | None, Option(metavar="FILE", help="Write the concentration by depth.")] = None,
    format: options.Format = "table",
    output: options.Output = None,
) -> None:
    """Follow vapour from the water table into a crawl space.

    \b
    Example:
      permeon vapour examples/vapour.csv --plot vapour.png
    """
    destination = Destination(format, output, inputs=[file])
    profile_destination = Destination("csv", profile, inputs=[file], other_outputs=[output, plot])
    needs_plot = plot is not None or destination.for_reading

    # The profiles come first, because they alone can be too long for a sheet.
    if profile or needs_plot:
        with profile_destination.calculating() as progress:
            profiles = permeon.vapour(file, profile=True, progress=progress)
    with progress_bar() as progress:
        result = permeon.vapour(file, progress=progress)

    destination.show(result, "vapour")
    if profile:
        profile_destination.write(profiles)
    if needs_plot:
        save_plot(profiles, plot, "vapour.png")
