"""A small plot as SVG within the page, in which every point says what it is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from permeon.physics import Array
from permeon.report.wording import Wording

# A browser is slow beyond this, so a larger plot shows an even choice of its points, and says so.
MOST_POINTS = 5000
# Each series has a colour in the style sheet, and one of these shapes, for print in grey.
_SHAPES = (
    "m-2.6 0a2.6 2.6 0 1 0 5.2 0a2.6 2.6 0 1 0-5.2 0",
    "m-2.3-2.3h4.6v4.6h-4.6z",
    "m0-3.2l3 5.4h-6z",
    "m0-3.2l3 3.2l-3 3.2l-3-3.2z",
)
_LIMIT_SHAPE = "m0 3.2l3-5.4h-6z"
SERIES_COUNT = 7
_WIDTH = 360
_LONGEST_SOURCE = 60


class _Points(NamedTuple):
    x: Array
    y: Array
    descriptions: Array
    series: int
    are_limits: bool


class _Outline(NamedTuple):
    x: Array
    y: Array
    style: str


def describe_points(points: pd.DataFrame) -> pd.Series:
    """Say for each point which study, chemical and row it comes from."""
    source = points["source"].where(
        points["source"].str.len() <= _LONGEST_SOURCE, points["source"].str[:_LONGEST_SOURCE] + "…"
    )
    return points["study"] + " · " + points["chemical"] + " · ID " + points["measurement"] + " (" + source + ")"


@dataclass
class Plot:
    """Points, lines and bands on two axes. The macro `plot` in `macros.html.j2` draws what `layout` returns.

    Parameters
    ----------
    x_label, y_label
        The labels of the axes.
    height
        The height, in units of which the width has 360.
    logarithmic
        Whether both axes are logarithmic. The values are then given as logarithms.
    y_ticks
        The words at the heights 0, 1, 2 and so on, instead of numbers.
    """

    x_label: str
    y_label: str
    height: int = 250
    logarithmic: bool = False
    y_ticks: Sequence[str] | None = None
    _points: list[_Points] = field(default_factory=list)
    _outlines: list[_Outline] = field(default_factory=list)
    _legend: list[dict[str, str]] = field(default_factory=list)

    def add_points(
        self, x: Any, y: Any, descriptions: Any, series: int = 0, label: str = "", *, are_limits: bool = False
    ) -> None:
        """Add points in the colour and shape of a series. A detection limit is an open triangle."""
        x, y = np.asarray(x, float), np.asarray(y, float)
        is_known = np.isfinite(x) & np.isfinite(y)
        if is_known.any():
            self._points.append(
                _Points(x[is_known], y[is_known], np.asarray(descriptions)[is_known], series, are_limits)
            )
            if label:
                self._legend.append({"label": label, **_marker(series, are_limits)})

    def add_line(self, x: Any, y: Any, series: int | None = None, label: str = "", *, dashed: bool = False) -> None:
        """Add a line, which is black unless it belongs to a series."""
        style = f"line {_colour(series)}{' dashed' * dashed}"
        self._add_outline(x, y, style)
        if label:
            self._legend.append({"label": label, "style": style, "shape": "m-9 0h18"})

    def add_band(self, x: Any, low: Any, high: Any, series: int | None = None, label: str = "") -> None:
        """Add a band between two lines."""
        style = f"band {_colour(series)}"
        self._add_outline(np.append(x, np.flip(np.asarray(x))), np.append(low, np.flip(np.asarray(high))), style)
        if label:
            self._legend.append({"label": label, "style": style, "shape": "m-9-5h18v10h-18z"})

    def _add_outline(self, x: Any, y: Any, style: str) -> None:
        """Add a path through those of some points that are known."""
        x, y = np.asarray(x, float), np.asarray(y, float)
        is_known = np.isfinite(x) & np.isfinite(y)
        if is_known.sum() > 1:
            self._outlines.append(_Outline(x[is_known], y[is_known], style))

    def layout(self, words: Wording) -> dict[str, Any]:
        """Place everything on the canvas, and choose the ticks."""
        parts: list[_Points | _Outline] = [*self._points, *self._outlines]
        left = 48 if self.y_ticks is None else 150
        bottom = self.height - 36
        x_axis = _Axis(np.concatenate([[], *(part.x for part in parts)]), left, _WIDTH - 12)
        y_axis = _Axis(np.concatenate([[], *(part.y for part in parts)]), bottom, 6)

        def ticks(axis: _Axis, names: Sequence[str] | None) -> list[tuple[float, str]]:
            if names is not None:
                return list(zip(axis.place(np.arange(len(names))), names, strict=True))
            values = axis.ticks(whole=self.logarithmic)
            labels = [words.number(10.0**value if self.logarithmic else value, 6) for value in values]
            return list(zip(axis.place(values), labels, strict=True))

        def path(outline: _Outline) -> str:
            return "M" + "L".join(map("{:g} {:g}".format, x_axis.place(outline.x), y_axis.place(outline.y)))

        total = sum(len(points.x) for points in self._points)
        series = []
        for points in self._points:
            shown = _thinned(points.y, MOST_POINTS / total)
            placed = zip(
                x_axis.place(points.x[shown]), y_axis.place(points.y[shown]), points.descriptions[shown], strict=True
            )
            series.append({"points": list(placed), **_marker(points.series, points.are_limits)})
        return {
            "width": _WIDTH,
            "left": left,
            "bottom": bottom,
            "x_ticks": ticks(x_axis, None),
            "y_ticks": ticks(y_axis, self.y_ticks),
            "outlines": [(outline.style, path(outline)) for outline in self._outlines],
            "series": series,
            "legend": self._legend,
            "total": total,
            "shown": sum(len(each["points"]) for each in series),
        }


class _Axis:
    """The scale from some values to positions on the canvas."""

    def __init__(self, values: Array, start: float, end: float) -> None:
        low, high = (values.min(), values.max()) if len(values) else (0.0, 1.0)
        margin = 0.04 * (high - low) or 0.1 * abs(high) or 1.0
        self._ends = (low - margin, high + margin)
        self._canvas = (start, end)

    def place(self, values: Array) -> list[float]:
        """Return the position of each value."""
        return np.interp(values, self._ends, self._canvas).round(1).tolist()

    def ticks(self, *, whole: bool) -> Array:
        """Choose a few round values, which are multiples of 1, 2 or 5 times a power of ten."""
        low, high = self._ends
        smallest_step = (high - low) / (6 if abs(self._canvas[1] - self._canvas[0]) > 100 else 3)
        power = 10.0 ** math.floor(math.log10(smallest_step))
        step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= smallest_step)
        step = max(step, 1) if whole else step
        return np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step + 0.0


def _colour(series: int | None) -> str:
    """Return the class that gives a series its colour."""
    return "black" if series is None else f"c{series % SERIES_COUNT}"


def _marker(series: int, are_limits: bool) -> dict[str, str]:
    """Return the classes and the shape of the points of a series."""
    if are_limits:
        return {"style": f"points open {_colour(series)}", "shape": _LIMIT_SHAPE}
    return {"style": f"points {_colour(series)}", "shape": _SHAPES[series % len(_SHAPES)]}


def _thinned(y: Array, share: float) -> Array:
    """Choose a share of some points, evenly spread over their ranks and with both extremes."""
    if share >= 1:
        return np.arange(len(y))
    ranks = np.linspace(0, len(y) - 1, max(2, int(share * len(y)))).astype(int)
    return np.unique(np.argsort(y, kind="stable")[ranks])
