"""Lay out the results of one chemical in one filter over time, on a logarithmic scale. The template draws them."""

import math
from typing import NamedTuple

import pandas as pd

# These are the edges of the frame, in a drawing of 420 by 190.
_LEFT = 62
_RIGHT = 400
_TOP = 12
_BOTTOM = 162
_MOST_TICKS = 6


class Point(NamedTuple):
    """A result at its place in the chart."""

    x: float
    y: float
    is_below_limit: bool


class Chart(NamedTuple):
    """The `points`, the place of each of the `years` and the `values` on the axes, and the edges of the `frame`."""

    points: list[Point]
    years: dict[int, float]
    values: dict[float, float]
    frame: tuple[int, int, int, int] = (_LEFT, _RIGHT, _TOP, _BOTTOM)


def lay_out(results: pd.DataFrame) -> Chart | None:
    """Place the results that have a date and a value above zero. None if there are fewer than two of those."""
    days = pd.to_datetime(results["date"].astype(str), format="ISO8601", errors="coerce")
    shown = results.assign(year=days.dt.year + days.dt.dayofyear / 366).dropna(subset="year").query("value > 0")
    if len(shown) < 2:
        return None
    first_year = math.floor(shown["year"].min())
    last_year = math.floor(shown["year"].max()) + 1
    lowest = math.floor(math.log10(shown["value"].min()))
    highest = math.floor(math.log10(shown["value"].max())) + 1

    def x_of(year: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * (year - first_year) / (last_year - first_year), 1)

    def y_of(power: float) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * (power - lowest) / (highest - lowest), 1)

    rows = shown.sort_values("year", kind="stable").itertuples()
    return Chart(
        points=[Point(x_of(row.year), y_of(math.log10(row.value)), row.below_limit) for row in rows],
        years={year: x_of(year) for year in _ticks(first_year, last_year)},
        values={10.0**power: y_of(power) for power in _ticks(lowest, highest)},
    )


def _ticks(first: int, last: int) -> range:
    return range(first, last + 1, math.ceil((last - first + 1) / _MOST_TICKS))
