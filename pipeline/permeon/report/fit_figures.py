"""The figures of the refit's report that show a coefficient with its measurements, and the field validation."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from permeon.coefficients.terms import Entry, evaluate, label, predictors_of, quantity_of, terms_of
from permeon.report.figures import COLOURS, plain_label, style

_MARKERS = "os^Dv"
_BAND_COLOUR = "#e8e8e8"
_COMPARISON_COLOUR = "#777777"
_MOST_IN_LEGEND = 14
_MOST_STUDIES_IN_LEGEND = _MOST_IN_LEGEND - 3  # The line, its band and the line of 2016 take a place each.
_MOST_NAMED_POINTS = 30


@style()
def line_fit(key: str, entry: Entry, published: Entry | None, points: pd.DataFrame) -> Figure:
    """Draw a line with its points, and their residuals beside it.

    Parameters
    ----------
    key, entry
        The id and the entry of the line.
    published
        The entry of the same line in 2016, if there was one.
    points
        The line's points, from `with_residuals`.

    Returns
    -------
    Figure
        The two panels. A line on several predictors is drawn against its own predicted value.
    """
    figure = _wide_figure(columns=2, width_ratios=(3, 2))
    fit_axes, residual_axes = figure.axes
    terms = terms_of(key, entry)
    predictors = predictors_of(terms)
    is_simple = len(predictors) == 1
    x_name = predictors[0] if is_simple else "predicted"
    points = points.assign(x=points[x_name], y=points["y"] - points["by_conditions"]).dropna(subset="x")

    x = np.array([points["x"].min(), points["x"].max()])
    margin = max(0.03 * np.ptp(x), 0.01 * abs(x[0]))
    x += [-margin, margin]
    y = evaluate(terms, {x_name: x}) if is_simple else x
    half_width = entry["interval_90"]
    fit_axes.plot(x, y, color="black", linewidth=1.2, label=f"this set ({entry['origin']})")
    fit_axes.fill_between(x, y - half_width, y + half_width, color=_BAND_COLOUR, label="90% prediction interval")
    if published and x_name in terms_of(key, published):
        published_y = evaluate(terms_of(key, published), {x_name: x})
        fit_axes.plot(x, published_y, "--", color=_COMPARISON_COLOUR, linewidth=1.2, label="2016")
    residual_axes.axhspan(-half_width, half_width, color=_BAND_COLOUR)
    residual_axes.axhline(0, color="black", linewidth=1.2)

    for (study, rows), colour, marker in zip(_group_by_study(points), cycle(COLOURS), cycle(_MARKERS), strict=False):
        look: dict[str, Any] = {
            "linestyle": "",
            "marker": marker,
            "color": colour,
            "markersize": 4,
            "alpha": 0.8,
            "markeredgewidth": 0,
        }
        fit_axes.plot(rows["x"], rows["y"], label=f"{plain_label(study)[:26]} ({len(rows)})", **look)
        residual_axes.plot(rows["x"], rows["residual"], **look)

    y_label = label(quantity_of(key))
    if "rows_corrected_by" in entry:
        y_label += ", in dilute water"
    elif "rows_at_own_conditions" in entry:
        y_label += " at 25 °C, " + ("saturated" if entry["reference"]["saturation"] else "dilute")
    fit_axes.set(xlabel=label(x_name), ylabel=y_label)
    residual_axes.set(xlabel=label(x_name), ylabel="residual")
    _add_legend(figure, fit_axes)
    return figure


@style()
def mean_fit(key: str, entry: Entry, points: pd.DataFrame) -> Figure:
    """Draw a mean with its standard deviation and its points.

    Parameters
    ----------
    key, entry
        The id and the entry of the mean.
    points
        Its points, with the columns `study`, `chemical` and `y`.

    Returns
    -------
    Figure
        The points in a row, each labelled with its chemical if there is room.
    """
    figure = _wide_figure()
    axes = figure.axes[0]
    figure.subplots_adjust(bottom=0.3)
    axes.axhline(entry["value"], color="black", linewidth=1.2, label="mean")
    axes.axhspan(entry["value"] - entry["sd"], entry["value"] + entry["sd"], color=_BAND_COLOUR, label="± 1 sd")
    studies = points["study"].mask(points["study"].str.contains(";"), "several studies")
    points = points.assign(position=np.arange(len(points)), study=studies)
    for (study, rows), marker in zip(_group_by_study(points), cycle(_MARKERS), strict=False):
        axes.plot(rows["position"], rows["y"], marker, markersize=5, label=plain_label(study))
    named = points if len(points) <= _MOST_NAMED_POINTS else points.iloc[:0]
    axes.set_xticks(named["position"], named["chemical"].map(plain_label), rotation=35, ha="right")
    axes.set(ylabel=label(quantity_of(key)).replace("the log value", "log value"))
    _add_legend(figure, axes)
    return figure


@style()
def field_check(table: pd.DataFrame, factor: float) -> Figure:
    """Draw the concentrations that were found at the tap against those of the steady method.

    Parameters
    ----------
    table
        The predictions from `validate_in_field`.
    factor
        The assessment factor.

    Returns
    -------
    Figure
        The observations, with the model's line before and after division by the factor.
    """
    figure = _wide_figure()
    axes = figure.axes[0]
    ends = np.array([table["steady_ug_l"].min() / 2, table["steady_ug_l"].max() * 2])
    axes.loglog(ends, ends, "--", color=_COMPARISON_COLOUR, linewidth=1.2, label="model")
    axes.loglog(ends, ends / factor, color="black", linewidth=1.2, label=f"model / {factor:.3g}")
    for below_detection, marker, name in ((False, "o", "detected"), (True, "v", "not detected: the limit")):
        rows = table[table["below_detection"] == below_detection]
        legend = f"{name} ({len(rows)})"
        axes.plot(rows["steady_ug_l"], rows["drinking_water_ug_l"], marker, markersize=5, alpha=0.8, label=legend)
    axes.minorticks_off()
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
    axes.set(xlabel="modelled peak, without assessment factor (µg/L)", ylabel="found at the tap (µg/L)")
    _add_legend(figure, axes)
    return figure


def _wide_figure(columns: int = 1, **options: Any) -> Figure:
    """Make a figure as wide as the page, with room for a legend on the right."""
    figure = Figure(figsize=(10.5, 3.4))
    figure.subplots_adjust(left=0.075, right=0.76, top=0.96, bottom=0.14, wspace=0.3)
    figure.subplots(1, columns, **options)
    for axes in figure.axes:
        axes.locator_params(nbins=5, steps=[1, 2, 5, 10])  # More ticks would crowd so low a figure.
    return figure


def _add_legend(figure: Figure, axes: Axes) -> None:
    """Put the legend of one panel to the right of all panels."""
    handles, labels = axes.get_legend_handles_labels()
    shown = slice(_MOST_IN_LEGEND)
    figure.legend(handles[shown], labels[shown], loc="upper left", bbox_to_anchor=(0.765, 1), labelspacing=0.4)


def _group_by_study(points: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """Group the points by study. If the legend has no room for all, the smallest studies form one group."""
    counts = points["study"].value_counts()
    if len(counts) <= _MOST_STUDIES_IN_LEGEND:
        return list(points.groupby("study"))
    largest = counts.sort_index().nlargest(_MOST_STUDIES_IN_LEGEND - 1).index
    is_named = points["study"].isin(largest)
    others = (f"{len(counts) - len(largest)} other studies", points[~is_named])
    return [others, *points[is_named].groupby("study")]
