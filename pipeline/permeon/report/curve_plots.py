"""Draws runs of raw readings: the readings, the fitted curve with its band, and the residuals."""

import math
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from permeon.errors import warn
from permeon.files import replacing
from permeon.report.figures import COLOURS, literal, save_figure, style
from permeon.tables.read import Progress

RUNS_ON_A_PAGE, _ACROSS = 12, 3
_PANEL_INCHES = (3.9, 3.9)
_AXIS = {
    "water_mg_l": "in the water (mg/L)",
    "polymer_mg_l": "in the polymer (mg/L)",
    "polymer_mg_kg": "in the polymer (mg/kg)",
    "permeated_ug_cm2": "permeated (µg/cm²)",
}


def pages(runs: pd.DataFrame, traces: pd.DataFrame) -> Iterator[Figure]:
    """Figures of up to `RUNS_ON_A_PAGE` runs each.

    Parameters
    ----------
    runs
        With the columns of `RESULTS`, and `run`, `chemical` and `material`.
    traces
        With those of `TRACES`.
    """
    by_run = dict(list(traces.groupby("measurement")))
    for start in range(0, len(runs), RUNS_ON_A_PAGE):
        yield _page(runs.iloc[start : start + RUNS_ON_A_PAGE].to_dict("records"), by_run)


def save_runs(runs: pd.DataFrame, traces: pd.DataFrame, path: Path, progress: Progress | None = None) -> None:
    """All runs in a PDF, or the first page of them in an image."""
    if path.suffix.lower() != ".pdf":
        save_figure(next(pages(runs, traces)), path)
        if len(runs) > RUNS_ON_A_PAGE:
            warn(f"{path} shows the first {RUNS_ON_A_PAGE} of {len(runs)} runs. Plot to a .pdf to get all.")
        return
    with replacing(path) as scratch, PdfPages(scratch) as document:
        for number, figure in enumerate(pages(runs, traces), 1):
            document.savefig(figure)
            if progress:
                progress("Drawing", min(number * RUNS_ON_A_PAGE, len(runs)), len(runs))


@style
def _page(runs: list[dict[str, Any]], traces: dict[str, pd.DataFrame]) -> Figure:
    across, down = min(len(runs), _ACROSS), math.ceil(len(runs) / _ACROSS)
    figure = Figure(figsize=(across * _PANEL_INCHES[0], down * _PANEL_INCHES[1]))
    for number, run in enumerate(runs):
        row, column = divmod(number, across)
        left, bottom = (column + 0.19) / across, (down - row - 1) / down
        above = figure.add_axes((left, bottom + 0.3 / down, 0.67 / across, 0.43 / down))
        below = figure.add_axes((left, bottom + 0.12 / down, 0.67 / across, 0.14 / down), sharex=above)
        _draw(above, below, run, traces[run["measurement"]])
        _caption(figure, (column + 0.03) / across, bottom + 0.97 / down, run)
    return figure


def _draw(above: Any, below: Any, run: dict[str, Any], trace: pd.DataFrame) -> None:
    stack = run["setup"] == "stack"
    for number, (line, points) in enumerate(trace.groupby("line", sort=False)):
        colour, (quantity, _, moment) = COLOURS[number % len(COLOURS)], line.partition(" ")
        axes = above.twinx() if number and not stack else above  # a vial can have water and polymer read
        curve = points[points["kind"] == "curve"]
        axes.fill_between(curve["x"], curve["low"], curve["high"], color=colour, alpha=0.15, linewidth=0)
        axes.plot(curve["x"], curve["y"], color=colour, linewidth=1.2, label=moment)
        for kind, marker, face in (("reading", "o", colour), ("limit", "v", "none")):
            read = points[points["kind"] == kind]
            look = {"color": colour, "markerfacecolor": face, "markersize": 4, "clip_on": False}
            axes.plot(read["x"], read["y"], marker, **look)
            below.plot(read["x"], 100 * read["residual"], marker, **look)
        axes.set_ylabel(_AXIS[quantity], color="black" if stack else colour)
        axes.set_ylim(0, 1.15 * max(trace["y"].max() if stack else points["y"].max(), 1e-300))
        axes.locator_params(axis="y", nbins=4)
    if stack and (trace["kind"] == "curve").any():
        above.legend()
    above.tick_params(labelbottom=False)
    below.axhline(0, color="black", linewidth=0.8)
    reach = 1.2 * max(1, *(100 * trace["residual"].abs().dropna()), 0)
    below.set(xlabel="film" if stack else "time (h)", ylabel="residual (%)", ylim=(-reach, reach))
    below.locator_params(axis="x", nbins=5, integer=stack)


def _caption(figure: Figure, x: float, y: float, run: dict[str, Any]) -> None:
    values = [
        f"{name} {run[value]:.2f} ± {run[error]:.2g}"
        for name, value, error in (("log Kpw", "log_kpw", "log_kpw_se"), ("log Dp", "log_dp_m2_s", "log_dp_se"))
        if not math.isnan(run[value])
    ]
    title = f"{literal(run['run'])}: {literal(run['chemical'])}, {literal(run['material'])}, {run['setup']}"
    lines = [", ".join(values)] * bool(values) + textwrap.wrap(run["flags"], 62, max_lines=4 - bool(values))
    figure.text(x, y, textwrap.shorten(title, 50, placeholder="…"), fontweight="bold", verticalalignment="top")
    figure.text(x, y, "\n" + "\n".join(lines), fontsize=8, verticalalignment="top", linespacing=1.4)
