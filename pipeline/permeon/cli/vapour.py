from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from permeon.cli import options as o
from permeon.cli.output import Destination
from permeon.paths import check_outputs


def vapour(
    file: Annotated[Path, Argument(help="A row per soil layer, top first. See `permeon template vapour`.")],
    plot: o.Plot = None,
    profile: Annotated[Path | None, Option(metavar="FILE", help="Write the concentration by depth.")] = None,
    format: o.Format = "table",
    output: o.Output = None,
) -> None:
    """Follow vapour from the water table into a crawl space.

    \b
    Example:
      permeon vapour examples/vapour.csv --plot vapour.png
    """
    from permeon.pathways.vapour import solve_sites

    destination, by_depth = Destination.checked(format, output, file), Destination.checked("csv", profile, file)
    check_outputs([output, profile, plot], [], None)
    with by_depth.working() as progress:
        results, profiles = solve_sites(file, progress)
    destination.emit(results)
    if profile:
        by_depth.emit(profiles)
    destination.plot(plot, "vapour", profiles)
