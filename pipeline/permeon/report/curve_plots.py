"""The figures of runs of raw readings: the readings, the fitted curve with its band, and the residuals."""

import math
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from permeon.errors import warn
from permeon.files import replacing
from permeon.report.figures import COLOURS, plain_label, save_figure, style
from permeon.tables.read import Progress

RUNS_ON_A_PAGE = 12
_RUNS_IN_A_ROW = 3
_PANEL_INCHES = 3.9
_AXIS_LABELS = {
    "water_mg_l": "in the water (mg/L)",
    "polymer_mg_l": "in the polymer (mg/L)",
    "polymer_mg_kg": "in the polymer (mg/kg)",
    "permeated_ug_cm2": "permeated (µg/cm²)",
}
_CAPTION_LINES = 4


def _pages(runs: pd.DataFrame, traces: pd.DataFrame) -> Iterator[Figure]:
    """Draw the runs, with at most `RUNS_ON_A_PAGE` in each figure."""
    trace_of_run = dict(list(traces.groupby("measurement")))
    for start in range(0, len(runs), RUNS_ON_A_PAGE):
        yield _draw_page(runs.iloc[start : start + RUNS_ON_A_PAGE].to_dict("records"), trace_of_run)


def save_runs(runs: pd.DataFrame, traces: pd.DataFrame, path: Path, progress: Progress | None = None) -> None:
    """Draw all runs in a PDF, or the first page of them in an image.

    Parameters
    ----------
    runs
        The results of `fit_runs`, with the extra columns `run`, `chemical` and `material`.
    traces
        The readings and curves from `fit_runs`.
    path
        The file to write. Its suffix chooses the format.
    progress
        Is called after each page of a PDF.
    """
    if path.suffix.lower() != ".pdf":
        save_figure(next(_pages(runs, traces)), path)
        if len(runs) > RUNS_ON_A_PAGE:
            warn(f"{path} shows the first {RUNS_ON_A_PAGE} of {len(runs)} runs. Plot to a .pdf to get all.")
        return
    with replacing(path) as scratch, PdfPages(scratch) as document:
        for number, figure in enumerate(_pages(runs, traces), 1):
            document.savefig(figure)
            if progress:
                progress("Drawing", min(number * RUNS_ON_A_PAGE, len(runs)), len(runs))


@style()
def _draw_page(runs: list[dict[str, Any]], traces: dict[str, pd.DataFrame]) -> Figure:
    """Lay out a panel for each run, with its caption, its curve and its residuals from top to bottom."""
    columns = min(len(runs), _RUNS_IN_A_ROW)
    rows = math.ceil(len(runs) / _RUNS_IN_A_ROW)
    figure = Figure(figsize=(columns * _PANEL_INCHES, rows * _PANEL_INCHES))
    for number, run in enumerate(runs):
        row, column = divmod(number, columns)
        # The decimal numbers below are shares of one panel's width or height.
        left = (column + 0.19) / columns
        width = 0.67 / columns
        bottom = (rows - row - 1) / rows
        curve_axes = figure.add_axes((left, bottom + 0.3 / rows, width, 0.43 / rows))
        residual_axes = figure.add_axes((left, bottom + 0.12 / rows, width, 0.14 / rows), sharex=curve_axes)
        _draw_run(curve_axes, residual_axes, traces[run["measurement"]], is_stack=run["setup"] == "stack")
        _add_caption(figure, (column + 0.03) / columns, bottom + 0.97 / rows, run)
    return figure


def _draw_run(curve_axes: Axes, residual_axes: Axes, trace: pd.DataFrame, *, is_stack: bool) -> None:
    """Draw each line of a run. A stack of films has a line per moment, and another setup has one per quantity."""
    for number, (line, points) in enumerate(trace.groupby("line", sort=False)):
        colour = COLOURS[number % len(COLOURS)]
        quantity, _, moment = line.partition(" ")
        # A vial can have readings of both the water and the polymer, which need a scale each.
        axes = curve_axes if is_stack or number == 0 else curve_axes.twinx()
        _draw_line(axes, residual_axes, points, colour, moment)
        axes.set_ylabel(_AXIS_LABELS[quantity], color="black" if is_stack else colour)
        on_this_scale = trace if is_stack else points
        axes.set_ylim(0, 1.15 * max(on_this_scale["y"].max(), 1e-300))  # The floor keeps the limits apart.
        axes.locator_params(axis="y", nbins=4)
    if is_stack and (trace["kind"] == "curve").any():
        curve_axes.legend()
    curve_axes.tick_params(labelbottom=False)

    residual_axes.axhline(0, color="black", linewidth=0.8)
    limit_pct = 1.2 * max([1, *(100 * trace["residual"].abs().dropna())])
    residual_axes.set(xlabel="film" if is_stack else "time (h)", ylabel="residual (%)", ylim=(-limit_pct, limit_pct))
    residual_axes.locator_params(axis="x", nbins=5, integer=is_stack)


def _draw_line(axes: Axes, residual_axes: Axes, points: pd.DataFrame, colour: str, label: str) -> None:
    """Draw one fitted curve with its band, the readings as dots, and the detection limits as open triangles."""
    curve = points[points["kind"] == "curve"]
    axes.fill_between(curve["x"], curve["low"], curve["high"], color=colour, alpha=0.15, linewidth=0)
    axes.plot(curve["x"], curve["y"], color=colour, linewidth=1.2, label=label)
    for kind, marker, fill in (("reading", "o", colour), ("limit", "v", "none")):
        readings = points[points["kind"] == kind]
        look: dict[str, Any] = {"color": colour, "markerfacecolor": fill, "markersize": 4, "clip_on": False}
        axes.plot(readings["x"], readings["y"], marker, **look)
        residual_axes.plot(readings["x"], 100 * readings["residual"], marker, **look)


def _add_caption(figure: Figure, x: float, y: float, run: dict[str, Any]) -> None:
    """Write a run's name, its fitted values and its flags below the point (x, y) of the figure."""
    title = f"{plain_label(run['run'])}: {plain_label(run['chemical'])}, {plain_label(run['material'])}, {run['setup']}"
    figure.text(x, y, textwrap.shorten(title, 50, placeholder="…"), fontweight="bold", verticalalignment="top")

    values = []
    for name, value, error in (("log Kpw", "log_kpw", "log_kpw_se"), ("log Dp", "log_dp_m2_s", "log_dp_se")):
        if not math.isnan(run[value]):
            values.append(f"{name} {run[value]:.2f} ± {run[error]:.2g}")
    lines = [", ".join(values)] if values else []
    lines += textwrap.wrap(run["flags"], 62, max_lines=_CAPTION_LINES - len(lines))
    figure.text(x, y, "\n" + "\n".join(lines), fontsize=8, verticalalignment="top", linespacing=1.4)
