"""The public function `plot`."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from permeon import schemas
from permeon.api.simulate import Simulation
from permeon.arguments import checked
from permeon.errors import PermeonError
from permeon.paths import check_outputs
from permeon.report import figures


@checked
def plot(result: Simulation | pd.DataFrame, path: Path | str | None = None) -> Figure:
    """Draw a simulation, or the vapour in the soil by depth. The runs of a lab are drawn by `curves`.

    Parameters
    ----------
    result
        What `simulate` returns, or `vapour` with `profile=True`.
    path
        Where to save the figure: a .png, .svg or .pdf file. Default: it is not saved.

    Returns
    -------
    Figure
        A Matplotlib figure. It is made without pyplot, so no window opens.
    """
    if isinstance(result, Simulation):
        figure = figures.simulation(result.summary, result.series, result.profiles)
    elif all(column.name in result for column in schemas.VAPOUR_PROFILE.columns):
        figure = figures.vapour(result)
    else:
        raise PermeonError("This table has no plot. Give the result of `simulate`, or of `vapour` with profile=True.")
    if path is not None:
        check_outputs([Path(path)], [], None)
        figures.save_figure(figure, Path(path))
    return figure
