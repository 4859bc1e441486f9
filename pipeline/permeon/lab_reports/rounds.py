"""Sampling rounds: the samples that were taken at one place within a month of each other."""

import numpy as np
import pandas as pd

from permeon.errors import Message, warn
from permeon.lab_reports.parsing.units import IN_WATER
from permeon.lab_reports.results import LabResults
from permeon.lab_reports.status import STATUSES_THAT_COUNT
from permeon.lab_reports.whole_samples import codes_ignoring_case
from permeon.physics import Array
from permeon.tables.instructions import IGNORE, column_option

ROUNDS = ("newest", "highest")  # Either the newest round counts in a screening, or the highest result of any round.
ONE_ROUND_DAYS = 30  # Samples that are at most this far apart belong to the same round.
_BEYOND_ANY_DATE_DAYS = 1e7
_MOST_BETWEEN_DUPLICATES = 10  # as a factor


def superseding_day(
    results: LabResults, rows: Array, sampling_point: Array, may_supersede: Array | bool = True
) -> Array:
    """Find the day on which a later round superseded each of some results.

    A result in water is superseded only by a usable result for the same chemical in the same filter, which agrees with
    it in every column that is not understood, and is no non-detect with a limit that allows it. A chemical that the
    last round left out therefore still counts, and so does a result without a date. Results in soil always count,
    because the same soil is never sampled twice.

    Parameters
    ----------
    results
        All lab results.
    rows
        The positions of the results to check.
    sampling_point
        For each of those, a number that identifies its well or its tap.
    may_supersede
        Which of those results are good enough to supersede another, as far as the caller knows.

    Returns
    -------
    Array
        For each of `rows`, the day as `first_day` counts it, or infinity if the result still counts.
    """
    selected = results.frame.iloc[rows]
    series = number_series(results, rows, sampling_point)
    first_day, last_day, value = (selected[name].to_numpy(float) for name in ("first_day", "last_day", "value"))
    supersedes = _is_usable_in_water(selected) & selected["may_supersede"].to_numpy() & may_supersede
    later = np.flatnonzero(supersedes & np.isfinite(first_day))
    later = later[np.lexsort((first_day[later], series[later]))]
    is_of_several_filters, is_alone_on_its_day = _compare_within_days(selected, series)
    allowed = np.where(selected["below"], value, -np.inf)  # A non-detect allows any older value under its limit.

    # Each result tries the later ones of its series in turn. The series are laid end to end on one axis of time.
    pending = np.flatnonzero(np.isfinite(last_day))
    end_of_round = series[pending] * _BEYOND_ANY_DATE_DAYS + last_day[pending] + ONE_ROUND_DAYS
    place = np.searchsorted(series[later] * _BEYOND_ANY_DATE_DAYS + first_day[later], end_of_round, side="right")
    series_at_place = np.append(series[later], -1)
    day = np.full(len(rows), np.inf)
    while (has_later := series_at_place[place] == series[pending]).any():
        pending = pending[has_later]
        place = place[has_later]
        says_more = ~(allowed[later[place]] > value[pending])
        says_more &= ~(is_of_several_filters[pending] & is_alone_on_its_day[later[place]])
        day[pending[says_more]] = first_day[later[place[says_more]]]
        pending = pending[~says_more]
        place = place[~says_more] + 1
    return day


def number_series(results: LabResults, rows: Array, sampling_point: Array) -> Array:
    """Give the same number to the results that surely are rounds of one chemical at one well or tap.

    Parameters
    ----------
    results, rows, sampling_point
        As for `superseding_day`.

    Returns
    -------
    Array
        A number for each of `rows`. It differs if the filter does, or any column that is not understood.
    """
    unknown_keys = [codes_ignoring_case(pd.Series(cells[rows])) for cells in results.unknown_columns.values()]
    return _number_filters(results.frame.iloc[rows], [sampling_point, *unknown_keys])


def warn_of_rounds_that_all_count(results: LabResults, rows: Array, sampling_point: Array) -> None:
    """Say why a later round does not supersede an earlier one, and how to settle that.

    Parameters
    ----------
    results
        All lab results.
    rows, sampling_point
        The results that are not superseded, as they were given to `superseding_day`.
    """
    selected = results.frame.iloc[rows]
    is_dated = _is_usable_in_water(selected) & np.isfinite(selected["first_day"].to_numpy())
    selected = selected[is_dated].reset_index(drop=True)
    series = _number_filters(selected, [sampling_point[is_dated]])
    is_later = selected["first_day"] > selected["last_day"].groupby(series).transform("min") + ONE_ROUND_DAYS
    if not is_later.any():
        return
    in_several_rounds = np.flatnonzero(np.isin(series, series[is_later]))

    def example(is_affected: pd.Series) -> str:
        result = selected.loc[is_affected.idxmax()]
        return Message("An earlier result of {chemical} at {site}", chemical=result["chemical"], site=result["site"])

    for header, cells in results.unknown_columns.items():
        codes = pd.Series(codes_ignoring_case(pd.Series(cells[rows[is_dated]])))[in_several_rounds]
        differs = codes.groupby(series[in_several_rounds]).transform("nunique") > 1
        if differs.any():
            warn(
                "{result} still counts, because the rounds differ in column '{header}', which is not understood. If "
                "that does not matter, add {option}. If it does, give it its role, or choose its rows with --keep.",
                result=example(differs),
                header=header,
                option=column_option(header, IGNORE),
            )
    cannot_supersede = is_later & ~selected["may_supersede"]
    if cannot_supersede.any():
        warn(
            "{result} still counts, because the later one is a bare 0, a lower bound, in doubt or perhaps a control "
            "sample. Write a non-detect with its limit, as <0.05.",
            result=example(cannot_supersede),
        )
    is_of_several_filters, _ = _compare_within_days(selected, series)
    is_ambiguous = pd.Series(is_of_several_filters & np.isin(series, series[is_later]))
    if is_ambiguous.any():
        warn(
            "{result} still counts, because the results of that day differ widely, so they are probably of two "
            "filters. Tell those apart in a column filter.",
            result=example(is_ambiguous),
        )


def _compare_within_days(results: pd.DataFrame, series: Array) -> tuple[Array, Array]:
    """Check which results are of a day on which their series has widely different ones, and which are alone on it.

    Two results that differ that much are no duplicates, but two filters that the report does not tell apart.
    """
    of_day = results["value"].where(_is_usable_in_water(results)).groupby([series, results["first_day"]], dropna=False)
    differ = of_day.transform("max") > _MOST_BETWEEN_DUPLICATES * of_day.transform("min")
    return differ.to_numpy(), (of_day.transform("count") < 2).to_numpy()


def _is_usable_in_water(results: pd.DataFrame) -> Array:
    """Check which results count, and are from groundwater or drinking water."""
    is_usable = results["status"].isin(STATUSES_THAT_COUNT)
    return (is_usable & (results["unit"] == IN_WATER)).to_numpy()


def _number_filters(results: pd.DataFrame, other_keys: list[Array]) -> Array:
    """Give the same number to the results of one chemical in one filter that also agree in some other keys."""
    keys = [
        *(results[name].to_numpy() for name in ("top_m", "bottom_m", "unit")),
        *(results[name].cat.codes.to_numpy() for name in ("filter", "chemical")),
    ]
    return results.groupby([*keys, *other_keys], dropna=False).ngroup().to_numpy()
