"""The style that all figures share, their storage, and the figures of `simulate` and `vapour`.

No figure is drawn through pyplot, so no window opens.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from permeon.files import replacing
from permeon.tables.write import check_suffix

# These are the Okabe-Ito colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444444")
IMAGE_SUFFIXES = (".png", ".svg", ".pdf")
_MAX_LABEL_LENGTH = 40
_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": matplotlib.cycler(color=COLOURS),  # type: ignore[attr-defined]
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 9,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "permeon",
}
_STYLE_LOCK = threading.RLock()


@contextmanager
def style() -> Iterator[None]:
    """Draw in Permeon's style, as a decorator or in a `with` block, and then put back the user's own settings.

    Matplotlib's settings belong to the whole process, so one thread draws at a time.
    """
    with _STYLE_LOCK, matplotlib.rc_context(_STYLE):
        yield


def plain_label(text: str) -> str:
    """Shorten a user's text to a label, in which `$` starts no formula and a leading `_` does not hide it."""
    return text.replace("$", r"\$").lstrip("_")[:_MAX_LABEL_LENGTH]


def check_image_suffix(path: Path) -> None:
    """Check that a figure can be saved under this name, before the work of making it.

    Parameters
    ----------
    path
        The file, whose suffix must be one of `IMAGE_SUFFIXES`.
    """
    check_suffix(path, IMAGE_SUFFIXES)


def save_figure(figure: Figure, path: Path) -> None:
    """Write a figure to a file, whole or not at all.

    Parameters
    ----------
    figure
        The figure.
    path
        The file. Its suffix chooses the format.
    """
    check_image_suffix(path)
    with replacing(path) as scratch:
        figure.savefig(scratch, format=path.suffix.lower().removeprefix("."), dpi=130)


@style()
def simulation(summary: pd.DataFrame, series: pd.DataFrame, profiles: pd.DataFrame) -> Figure:
    """Draw a simulated pipe: its drinking water over time, and the profiles in its wall.

    Parameters
    ----------
    summary, series, profiles
        The three tables of a result of `permeon.simulate`.

    Returns
    -------
    Figure
        The two panels, side by side.
    """
    case = summary.iloc[0]
    source = "polluted water" if case["scenario"] == "inside" else "groundwater"
    figure = Figure(figsize=(10, 4), layout="constrained")
    water_axes, wall_axes = figure.subplots(1, 2)
    _draw_drinking_water(water_axes, case, series, source)
    _draw_wall_profiles(wall_axes, profiles, source)

    title = (
        f"log K {case['log_k']:.2f}, log D {case['log_d_m2_s']:.2f}: {case['scenario']}, {case['flushing']} flushing"
    )
    if case["chemical"]:
        title = f"{plain_label(case['chemical'])}, set {case['set']}, {title}"
    figure.suptitle(title)
    return figure


def _draw_drinking_water(axes: Axes, case: pd.Series, series: pd.DataFrame, source: str) -> None:
    """Draw the concentration by the hour or by the day: in µg/L if that of the source is known, and else as a ratio."""
    if "peak_ug_l" in case:
        columns = {"water": "water_ug_l", "peak": "peak_ug_l", "mean": "mean_ug_l"}
        unit = "µg/L"
    else:
        columns = {"water": "ratio", "peak": "peak_ratio", "mean": "mean_ratio"}
        unit = f"concentration over that in the {source}"
    if "hour" in series:
        axes.plot(series["hour"], series[columns["water"]], label="water in the pipe")
        axes.axhline(case[columns["mean"]], linestyle="--", color=COLOURS[1], label="daily mean at the tap")
        axes.set(xlabel="hours since the flow began")
    else:
        axes.plot(series["day"], series[columns["peak"]], label="first draw")
        axes.plot(series["day"], series[columns["mean"]], "--", label="daily mean")
        axes.set(xlabel="days")
    if case.get("norm_ug_l", np.nan) > 0:
        axes.axhline(case["norm_ug_l"], linestyle=":", color="black", label=f"norm, {case['norm_ug_l']:g} µg/L")
    if 1 < case.get("norm_met_day", np.nan) <= case["days"]:
        axes.axvline(case["norm_met_day"], color="#999999", linewidth=1, label=f"met on day {case['norm_met_day']:.0f}")
    if (reached_day := case.get("norm_reached_day", np.nan)) <= case["days"]:
        axes.axvline(reached_day, color="#999999", linewidth=1, label=f"reached on day {reached_day:.0f}")
    axes.set(ylabel=unit, title="Drinking water")
    # In a pipe that is clearing, the concentration falls by several powers of ten.
    if case["scenario"] == "inside" or "norm_met_day" in case:
        axes.set_yscale("log", nonpositive="mask")
    else:
        axes.set_ylim(0, None)
    axes.legend()


def _draw_wall_profiles(axes: Axes, profiles: pd.DataFrame, source: str) -> None:
    """Draw the concentration across the wall at each moment."""
    for moment, rows in profiles.groupby("moment", sort=False):
        axes.plot(rows["depth_mm"], rows["share"], label=moment)
    axes.set(
        xlabel="depth in the wall, from the bore (mm)",
        ylabel=f"share of equilibrium with the {source}",
        ylim=(0, 1),
        title="Wall",
    )
    axes.legend()


@style()
def vapour(profiles: pd.DataFrame) -> Figure:
    """Draw the vapour in the soil air against the depth, for as many sites as there are colours.

    Parameters
    ----------
    profiles
        The columns `site`, `depth_cm` and `vapour_ug_m3`.

    Returns
    -------
    Figure
        A line for each site. The title says so if sites are left out.
    """
    figure = Figure(figsize=(7.5, 4.5), layout="constrained")
    axes = figure.subplots()
    sites = list(profiles.groupby("site", sort=False))
    for site, rows in sites[: len(COLOURS)]:
        axes.plot(rows["vapour_ug_m3"], rows["depth_cm"], label=plain_label(site))
    axes.invert_yaxis()
    title = "From the surface to the water table"
    if len(sites) > len(COLOURS):
        title += f" (the first {len(COLOURS)} of {len(sites)} sites)"
    axes.set(xlabel="vapour in the soil air (µg/m³)", ylabel="depth (cm)", title=title)
    figure.legend(loc="outside right upper")
    return figure
