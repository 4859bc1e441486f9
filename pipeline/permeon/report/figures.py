"""Figures, drawn without pyplot so that no window or global state is involved."""

import base64
import io
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from permeon.coefficients.terms import Entry, evaluate, label, predictors_of, quantity_of, terms_of
from permeon.files import replacing
from permeon.tables.write import check_suffix

# The Okabe-Ito colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444444")
MOST_IN_LEGEND = 14
IMAGE_SUFFIXES = (".png", ".svg", ".pdf")
style = matplotlib.rc_context(
    {
        "axes.prop_cycle": matplotlib.cycler(color=COLOURS),  # type: ignore[attr-defined]
        "axes.spines.right": False,
        "axes.spines.top": False,
        "font.size": 9,
        "legend.frameon": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "permeon",
    }
)


def literal(text: str) -> str:
    """A user's text, safe from Matplotlib's maths and from its rule that `_` hides a label."""
    return text.replace("$", r"\$").lstrip("_")[:40]


@style
def data_address(figure: Figure) -> str:
    """The figure as a `data:` address, with the same bytes on every run."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()


def check_image_suffix(path: Path) -> None:
    check_suffix(path, IMAGE_SUFFIXES)


def save_figure(figure: Figure, path: Path) -> None:
    check_image_suffix(path)
    with replacing(path) as scratch:
        figure.savefig(scratch, format=path.suffix.lower()[1:], dpi=130)


def _wide(columns: int, **options: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(10.5, 3.4))
    figure.subplots_adjust(left=0.075, right=0.76, top=0.96, bottom=0.14, wspace=0.3)
    every = figure.subplots(1, columns, **options)
    for axes in figure.axes:
        axes.locator_params(nbins=5, steps=[1, 2, 5, 10])  # more ticks only crowd so low a figure
    return figure, every


def _legend(figure: Figure, axes: Any) -> None:
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(
        handles[:MOST_IN_LEGEND], labels[:MOST_IN_LEGEND], loc="upper left", bbox_to_anchor=(0.765, 1), labelspacing=0.4
    )


def _by_study(points: pd.DataFrame) -> Any:
    """The points by study. Those for which the legend has no room are drawn as one."""
    counts, room = points["study"].value_counts(), MOST_IN_LEGEND - 3
    if len(counts) <= room:
        return points.groupby("study")
    named = points["study"].isin(counts.sort_index().nlargest(room - 1).index)
    return [(f"{len(counts) - room + 1} other studies", points[~named]), *points[named].groupby("study")]


@style
def line_fit(key: str, entry: Entry, published: Entry | None, points: pd.DataFrame) -> Figure:
    """A line with its points, and their residuals. A line on several predictors is drawn against its own value.

    Parameters
    ----------
    key, entry
        The coefficient.
    published
        The same in 2016, if there was one.
    points
        With `study`, `y`, `predicted`, `residual` and the predictors.
    """
    figure, (left, right) = _wide(2, width_ratios=(3, 2))
    terms, width = terms_of(key, entry), entry["interval_90"]
    along, *others = predictors_of(terms)
    along = "predicted" if others else along
    points = points.assign(x=points[along], y=points["y"] - points["by_saturation"]).dropna(subset="x")
    x = np.array([points["x"].min(), points["x"].max()])
    x += np.array([-1, 1]) * max(0.03 * np.ptp(x), 0.01 * abs(x[0]))
    y = x if others else evaluate(terms, {along: x})
    left.plot(x, y, color="black", linewidth=1.2, label=f"this set ({entry['origin']})")
    left.fill_between(x, y - width, y + width, color="#e8e8e8", label="90% prediction interval")
    if published and along in terms_of(key, published):
        left.plot(x, evaluate(terms_of(key, published), {along: x}), "--", color="#777777", linewidth=1.2, label="2016")
    right.axhspan(-width, width, color="#e8e8e8")
    right.axhline(0, color="black", linewidth=1.2)
    for (study, rows), colour, marker in zip(_by_study(points), cycle(COLOURS), cycle("os^Dv"), strict=False):
        look = {"linestyle": "", "marker": marker, "color": colour, "markersize": 4, "alpha": 0.8, "markeredgewidth": 0}
        left.plot(rows["x"], rows["y"], label=f"{literal(study)[:26]} ({len(rows)})", **look)
        right.plot(rows["x"], rows["residual"], **look)
    left.set(xlabel=label(along), ylabel=label(quantity_of(key)) + ", in dilute water" * ("rows_corrected_by" in entry))
    right.set(xlabel=label(along), ylabel="residual")
    _legend(figure, left)
    return figure


@style
def mean_fit(key: str, entry: Entry, points: pd.DataFrame) -> Figure:
    figure, axes = _wide(1)
    figure.subplots_adjust(bottom=0.3)
    axes.axhline(entry["value"], color="black", linewidth=1.2, label="mean")
    axes.axhspan(entry["value"] - entry["sd"], entry["value"] + entry["sd"], color="#e8e8e8", label="± 1 sd")
    points = points.assign(
        at=np.arange(len(points)), study=points["study"].mask(points["study"].str.contains(";"), "several studies")
    )
    for (study, rows), marker in zip(_by_study(points), cycle("os^Dv"), strict=False):
        axes.plot(rows["at"], rows["y"], marker, markersize=5, label=literal(study))
    named = points if len(points) <= 30 else points.iloc[:0]
    axes.set_xticks(named["at"], named["chemical"].map(literal), rotation=35, ha="right")
    axes.set(ylabel=label(quantity_of(key)).replace("the log value", "log value"))
    _legend(figure, axes)
    return figure


@style
def field_check(table: pd.DataFrame, factor: float) -> Figure:
    figure, axes = _wide(1)
    span = np.array([table["steady_ug_l"].min() / 2, table["steady_ug_l"].max() * 2])
    axes.loglog(span, span, "--", color="#777777", linewidth=1.2, label="model")
    axes.loglog(span, span / factor, color="black", linewidth=1.2, label=f"model / {factor:.3g}")
    for below, marker, words in ((False, "o", "detected"), (True, "v", "not detected: the limit")):
        rows = table[table["below_detection"] == below]
        axes.plot(
            rows["steady_ug_l"],
            rows["drinking_water_ug_l"],
            marker,
            markersize=5,
            alpha=0.8,
            label=f"{words} ({len(rows)})",
        )
    axes.minorticks_off()
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
    axes.set(xlabel="modelled peak, without assessment factor (µg/L)", ylabel="found at the tap (µg/L)")
    _legend(figure, axes)
    return figure


@style
def simulation(summary: pd.DataFrame, series: pd.DataFrame, profiles: pd.DataFrame) -> Figure:
    case = summary.iloc[0]
    figure = Figure(figsize=(10, 4), layout="constrained")
    left, right = figure.subplots(1, 2)
    source = "polluted water" if case["scenario"] == "inside" else "groundwater"
    in_ug_l = "peak_ug_l" in case
    peak, mean = ("peak_ug_l", "mean_ug_l") if in_ug_l else ("peak_ratio", "mean_ratio")
    if "hour" in series:
        left.plot(series["hour"], series["water_ug_l" if in_ug_l else "ratio"], label="water in the pipe")
        left.axhline(case[mean], linestyle="--", color=COLOURS[1], label="daily mean at the tap")
        left.set(xlabel="hours since the flow began")
    else:
        left.plot(series["day"], series[peak], label="first draw")
        left.plot(series["day"], series[mean], "--", label="daily mean")
        left.set(xlabel="days")
    if case.get("norm_ug_l", np.nan) > 0:
        left.axhline(case["norm_ug_l"], linestyle=":", color="black", label=f"norm, {case['norm_ug_l']:g} µg/L")
    if 1 < case.get("norm_met_day", np.nan) <= case["days"]:
        left.axvline(case["norm_met_day"], color="#999999", linewidth=1, label=f"met on day {case['norm_met_day']:.0f}")
    left.set(ylabel="µg/L" if in_ug_l else f"concentration over that in the {source}", title="Drinking water")
    # A pipe that clears falls through powers of ten.
    if case["scenario"] == "inside" or "norm_met_day" in case:
        left.set_yscale("log", nonpositive="mask")
    else:
        left.set_ylim(0, None)
    for moment, rows in profiles.groupby("moment", sort=False):
        right.plot(rows["depth_mm"], rows["share"], label=moment)
    right.set(
        xlabel="depth in the wall, from the bore (mm)",
        ylabel=f"share of equilibrium with the {source}",
        ylim=(0, 1),
        title="Wall",
    )
    left.legend()
    right.legend()
    what = f"{literal(case['chemical'])}, set {case['set']}, " if case["chemical"] else ""
    values = f"log K {case['log_k']:.2f}, log D {case['log_d_m2_s']:.2f}"
    figure.suptitle(f"{what}{values}: {case['scenario']}, {case['flushing']} flushing")
    return figure


@style
def vapour(profiles: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(7.5, 4.5), layout="constrained")
    axes = figure.subplots()
    sites = list(profiles.groupby("site", sort=False))
    for site, rows in sites[: len(COLOURS)]:
        axes.plot(rows["vapour_ug_m3"], rows["depth_cm"], label=literal(site))
    axes.invert_yaxis()
    shown = f" (the first {len(COLOURS)} of {len(sites)} sites)" if len(sites) > len(COLOURS) else ""
    axes.set(
        xlabel="vapour in the soil air (µg/m³)",
        ylabel="depth (cm)",
        title=f"From the surface to the water table{shown}",
    )
    figure.legend(loc="outside right upper")
    return figure
