"""The wells of a screening as its page lists them, each with its results over time."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from permeon.errors import list_names
from permeon.report.wording import Wording
from permeon.screening.area import Screening
from permeon.screening.well_history import list_rising, list_well_history

WELL_CLASSES_UG_L = (10, 100, 1000)  # The boundaries between the colours of the wells.
# The page has a style for each grade of well. The classes of concentration lie between these two.
_GRADE_NOT_DETECTED = 0
_GRADE_NOT_MEASURED = len(WELL_CLASSES_UG_L) + 2
_MOST_LISTED = 1000
_MOST_SERIES = 12  # of one well
_MOST_RESULTS = 24  # of one series; the newest are shown
_SPARKLINE_SIZE = (100, 20)


class Series(NamedTuple):
    """One chemical in one filter: its results as texts, and as the SVG path of a small graph if there are several."""

    label: str
    results: list[str]
    path: str
    is_rising: bool


@dataclass
class Well:
    """A well, with the `grade` that sets its colour and the `finding` behind that. The texts are translated."""

    number: int
    name: str
    grade: int
    finding: str
    last_date: str = ""
    rising: str = ""
    series: list[Series] = field(default_factory=list)


class WellList(NamedTuple):
    """The wells of a page.

    Parameters
    ----------
    all
        Every well on the map, the highest first.
    listed, unlisted_count
        Those in the table, where the rounds of a well that go by several names are one row, and how many are not.
    row_of
        For the number of a well, that of its row in the table.
    rising, legend
        The chemicals that keep rising with their wells, as one text, and the label of each grade.
    """

    all: list[Well]
    listed: list[Well]
    unlisted_count: int
    row_of: dict[int, int]
    rising: str
    legend: list[str]


def list_wells(screening: Screening, words: Wording) -> WellList:
    """Grade and describe the wells of a screening.

    Parameters
    ----------
    screening
        The screening.
    words
        The language.

    Returns
    -------
    WellList
        A well in which a chemical rises is listed before the others.
    """
    ranked = screening.wells.sort_values("highest_ug_l", ascending=False, kind="stable")
    wells = {row.Index: _grade(row, words) for row in ranked.itertuples()}
    history = list_well_history(screening.assessment, screening.ground)
    # A well that is known by the names of its samples has a number for each round. The highest stands for them all.
    rank = pd.Series(ranked.index.get_indexer(history["number"]))
    history["row"] = ranked.index[rank.groupby(history["point"]).transform("min")]
    row_of = {number: number for number in wells} | history.groupby("number")["row"].first().to_dict()
    history["row"] = history["number"].map(row_of)
    rising = list_rising(history)
    rows = list(dict.fromkeys([*rising["row"], *(row_of[number] for number in wells)]))

    listed = {number: wells[number] for number in rows[:_MOST_LISTED]}
    history = history[history["row"].isin(listed)]
    for row in history.sort_values("day", na_position="first").drop_duplicates("row", keep="last").itertuples():
        listed[row.row].last_date = row.date
    for number, names in rising[rising["row"].isin(listed)].groupby("row")["chemical"]:
        listed[number].rising = ", ".join(map(words.chemical, names))
    for results in _series_to_show(history):
        listed[results[0].row].series.append(_describe_series(results, words))

    low, middle, high = WELL_CLASSES_UG_L
    legend = [words("not detected"), f"< {low}", f"{low}–{middle}", f"{middle}–{high}", f"≥ {high}"]
    if ranked["highest_ug_l"].isna().any():
        legend.append(words("not measured, or not readable"))
    in_wells = [f"{words.chemical(row.chemical)} in {wells[row.row].name}" for row in rising.itertuples()]
    return WellList(
        all=list(wells.values()),
        listed=list(listed.values()),
        unlisted_count=len(rows) - len(listed),
        row_of={number: row for number, row in row_of.items() if row in listed},
        rising=words.message(list_names(in_wells, most=12)),
        legend=legend,
    )


def _grade(well: Any, words: Wording) -> Well:
    """Grade a well by the highest concentration that counts in it."""
    unreadable = words("results that cannot be read: {count}", count=well.unreadable_results)
    if well.highest_ug_l > 0:
        grade = 1 + int(np.searchsorted(WELL_CLASSES_UG_L, well.highest_ug_l, side="right"))
        finding = words.concentration(well.chemical, well.highest_ug_l, sign=">" if well.above_limit else "")
        return Well(well.Index, well.site, grade, f"{finding}; {unreadable}" if well.unreadable_results else finding)
    if well.highest_ug_l == 0:
        return Well(well.Index, well.site, _GRADE_NOT_DETECTED, words("not detected"))
    finding = unreadable if well.unreadable_results else words("not measured")
    return Well(well.Index, well.site, _GRADE_NOT_MEASURED, finding)


def _series_to_show(history: pd.DataFrame) -> list[list[Any]]:
    """Collect the results of each series in which something was found, the rising and the highest first."""
    found = history[~history["below_limit"]].sort_values(["rising", "value"], ascending=False).drop_duplicates("series")
    results_of: dict[int, list[Any]] = {series: [] for series in found.groupby("row").head(_MOST_SERIES)["series"]}
    for row in history[history["series"].isin(results_of)].groupby("series").tail(_MOST_RESULTS).itertuples():
        results_of[row.series].append(row)
    return list(results_of.values())


def _describe_series(results: list[Any], words: Wording) -> Series:
    """Write the results of one chemical in one filter, the oldest first."""
    first = results[0]
    unit = words("µg/L") if first.unit == "ug/l" else first.unit
    details = [words("filter {filter}", filter=first.filter), unit] if first.filter else [unit]
    no_date = words("no date")
    texts = [
        f"{row.date or no_date}: {'<' * row.below_limit}{'>' * row.above_limit}{words.number(row.value, 4)}"
        for row in results
    ]
    label = f"{words.chemical(first.chemical)} ({', '.join(details)})"
    return Series(label, texts, _sparkline(results), first.rising)


def _sparkline(results: list[Any]) -> str:
    """Trace the dated results against time, on a log scale that spans at least a factor of ten."""
    points = np.array([(row.day, np.log10(row.value)) for row in results if np.isfinite(row.day) and row.value > 0])
    if len(points) < 2 or not np.ptp(points[:, 0]):
        return ""
    centre = (points.max(axis=0) + points.min(axis=0)) / 2
    shares = 0.5 + (points - centre) / np.maximum(np.ptp(points, axis=0), 1)
    width, height = _SPARKLINE_SIZE
    return "M" + "L".join(f"{width * x:.0f} {height * (1 - y):.0f}" for x, y in shares)
