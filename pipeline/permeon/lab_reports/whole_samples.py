"""The rules that need all results of a sample together. They change the table of results in place."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from permeon.chemicals.catalogue import UNKNOWN, Catalogue
from permeon.chemicals.other_substances import totals
from permeon.errors import warn
from permeon.lab_reports.interpretation import ORGANIC_MATTER_RESULT, TEMPERATURE_RESULT
from permeon.lab_reports.parsing.names import KINDS
from permeon.lab_reports.parsing.units import OTHER_UNIT
from permeon.lab_reports.status import STATUSES_THAT_COUNT, ResultStatus, append_note

LAB_ROUNDING = 1.06  # A lab gives two digits, so a total may exceed the sum of its members by this factor.

# Results belong to one sample if they agree in all of these columns.
_SAMPLE_KEY = ("site", "place", "well", "sample", "filter", "sample_id", "top_m", "bottom_m", "date")


def apply_sample_rules(frame: pd.DataFrame, catalogue: Catalogue) -> None:
    """Group the results into samples, and apply the rules that hold for a sample as a whole.

    Parameters
    ----------
    frame
        The table of results. It gains the columns `own_name` and `sample_number`.
    catalogue
        The chemicals that are known.
    """
    _prefix_repeated_sites_with_place(frame)
    frame["sample_number"] = _number_samples(frame, _SAMPLE_KEY)
    _rejoin_results_with_faulty_dates(frame)
    _leave_out_fillers(frame)
    _fill_sample_conditions(frame)
    _mark_totals_of_non_detects(frame, catalogue)
    _join_samples_of_each_tap(frame)


def _prefix_repeated_sites_with_place(frame: pd.DataFrame) -> None:
    """Tell apart wells of one name at several addresses, and keep the name as it was written in `own_name`."""
    frame["own_name"] = frame["site"]
    has_place = frame["local_name"].to_numpy() & (frame["place"] != "").to_numpy()
    site_codes = frame["site"].cat.codes
    places_per_site = frame["place"].cat.codes[has_place].groupby(site_codes[has_place]).nunique()
    is_repeated = has_place & site_codes.isin(places_per_site.index[places_per_site > 1]).to_numpy()
    if is_repeated.any():
        full_names = frame["place"][is_repeated].astype(str) + ", " + frame["site"][is_repeated].astype(str)
        _set_texts(frame, "site", is_repeated, full_names.to_numpy(object))


def _number_samples(frame: pd.DataFrame, key: tuple[str, ...]) -> NDArray[np.int32]:
    """Give the same number to the results that agree in some columns."""
    numbers = np.zeros(len(frame), np.int64)
    for name in key:
        if _may_differ(frame[name]):
            codes = codes_ignoring_case(frame[name])
            numbers, _ = pd.factorize(numbers * (codes.max() + 1) + codes)
    return numbers.astype(np.int32)


def _rejoin_results_with_faulty_dates(frame: pd.DataFrame) -> None:
    """Give results whose date is faulty to the nearest sample that differs only in its date and lacks their chemicals.

    A mistyped date would otherwise take a result out of the sums of its sample.
    """
    is_faulty = np.isinf(frame["last_day"].to_numpy())
    if is_faulty.all() or not is_faulty.any():
        return
    sample_number = frame["sample_number"].to_numpy(copy=True)
    chemical = frame["chemical"].cat.codes.to_numpy()
    place = pd.Series(_number_samples(frame, _SAMPLE_KEY[:-1]))
    rows_at_place = place.groupby(place).indices
    for rows in map(rows_at_place.get, np.intersect1d(place[is_faulty], place[~is_faulty])):
        for number in np.unique(sample_number[rows[is_faulty[rows]]]):
            own = rows[sample_number[rows] == number]
            has_them = sample_number[rows[np.isin(chemical[rows], chemical[own])]]
            others = rows[~np.isin(sample_number[rows], has_them)]
            if len(others):
                sample_number[own] = sample_number[others[np.abs(others - own[0]).argmin()]]
    frame["sample_number"] = sample_number


def _may_differ(column: pd.Series) -> bool:
    """Check whether a column can tell samples apart. Most reports leave most of these columns empty."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return len(column.cat.categories) > 1
    return column.notna().any()


def codes_ignoring_case(column: pd.Series) -> NDArray[Any]:
    """Give equal cells of a column the same code, counting from 0."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        code_of_category, _ = pd.factorize(column.cat.categories.str.lower())
        return code_of_category[column.cat.codes.to_numpy()]
    codes, _ = pd.factorize(column.to_numpy(), use_na_sentinel=False)
    return codes


def _leave_out_fillers(frame: pd.DataFrame) -> None:
    """Leave out a sample that has 999 for every chemical. A lone 999 could be real, so it gets a warning."""
    is_usable = _is_usable(frame)
    is_nines = frame["nines"].to_numpy() & is_usable
    if not is_nines.any():
        return
    sample = frame["sample_number"].to_numpy()
    nines_in_sample = np.bincount(sample, is_nines)[sample]
    usable_in_sample = np.bincount(sample, is_usable)[sample]
    is_filler = is_nines & (nines_in_sample == usable_in_sample) & (nines_in_sample > 1)
    if is_filler.any():
        _set_texts(frame, "left_out", is_filler, "a row of nines for every chemical of a sample is a filler")
        frame["status"] = np.where(is_filler, np.int8(ResultStatus.MISSING), frame["status"])

    is_lone = is_nines & ~is_filler
    if is_lone.any():
        _add_note(frame, is_lone, "a row of nines may be a filler")
        first = frame[is_lone].iloc[0]
        warn(
            "{chemical} at {site} is a row of nines, and is taken as measured. If that stands for a missing value, "
            "clear the cell.",
            chemical=first["chemical"],
            site=first["site"],
        )


def _fill_sample_conditions(frame: pd.DataFrame) -> None:
    """Apply a measured temperature or organic matter to its whole sample. Of several, the least favourable holds."""
    sample = frame["sample_number"].to_numpy()
    for condition, least_favourable in ((TEMPERATURE_RESULT, np.fmax), (ORGANIC_MATTER_RESULT, np.fmin)):
        is_measured = (frame["kind"].to_numpy() == KINDS.index(condition.kind)) & _is_usable(frame)
        if is_measured.any():
            by_sample = np.full(sample.max() + 1, np.nan)
            least_favourable.at(by_sample, sample[is_measured], frame["value"].to_numpy()[is_measured])
            name = condition.column.name
            frame[name] = np.where(np.isnan(frame[name]), by_sample[sample], frame[name])


def _mark_totals_of_non_detects(frame: pd.DataFrame, catalogue: Catalogue) -> None:
    """Mark a total as a non-detect if all its members are.

    A lab counts each non-detect as 0.7 times its limit, and prints the sum of those without `<`.
    """
    below = frame["below"].to_numpy()
    if not below.any():
        return
    names = frame["chemical"].array
    value = frame["value"].to_numpy()
    is_usable = frame["status"].isin(STATUSES_THAT_COUNT).to_numpy()
    # The results of a sample in water are summed apart from those in soil.
    group = frame["sample_number"].to_numpy(np.int64) * (OTHER_UNIT + 1) + frame["unit"].to_numpy()
    families = [_family_of(name, catalogue) for name in names.categories]

    # `totals` lists a total before any larger total that it is a member of.
    for total, members in totals().items():
        if total not in names.categories:
            continue
        is_member = (names.categories.isin(members) | np.isin(families, members))[names.codes] & is_usable
        # One detected member makes the sum minus infinity, so that the total stays a detection.
        limits = pd.Series(np.where(below, value, -np.inf)[is_member])
        sum_of_limits = limits.groupby(group[is_member]).sum()
        candidates = np.flatnonzero((names == total) & is_usable & ~below & ~frame["above"].to_numpy() & (value > 0))
        # A total above the sum of the limits means that something was found which the report does not list.
        highest = LAB_ROUNDING * sum_of_limits.reindex(group[candidates]).to_numpy()
        is_non_detect = np.zeros(len(frame), bool)
        is_non_detect[candidates] = value[candidates] <= highest
        below = below | is_non_detect
        _add_note(frame, is_non_detect, "a sum of non-detects")
    frame["below"] = below


def _join_samples_of_each_tap(frame: pd.DataFrame) -> None:
    """Give all results from one tap one sample number, since the members of a sum may come from different bottles."""
    rows = np.flatnonzero(frame["status"] == ResultStatus.TAP_SAMPLE)
    if len(rows):
        names = [codes_ignoring_case(frame[name])[rows] for name in ("site", "place", "well")]
        sample_number = frame["sample_number"].to_numpy(copy=True)
        sample_number[rows] = sample_number.max() + 1 + pd.Series(rows).groupby(names, sort=False).ngroup()
        frame["sample_number"] = sample_number


def _family_of(name: str, catalogue: Catalogue) -> str:
    """Return the family of a chemical, or an empty text if it is not in the catalogue."""
    position = catalogue.find(name)
    return "" if position == UNKNOWN else catalogue.frame["family"].iat[position]


def _is_usable(frame: pd.DataFrame) -> NDArray[np.bool_]:
    """Return which results count."""
    return frame["status"].to_numpy() == ResultStatus.USABLE


def _add_note(frame: pd.DataFrame, mask: NDArray[np.bool_], text: str) -> None:
    """Add a note to the results within a mask."""
    if mask.any():
        _set_texts(frame, "note", mask, append_note(frame["note"][mask].to_numpy(object), text))


def _set_texts(frame: pd.DataFrame, name: str, mask: NDArray[np.bool_], texts: Any) -> None:
    """Write texts into some rows of a categorical column, which gains the categories that it lacks."""
    column = frame[name].array
    column = column.add_categories(pd.Index(np.unique(texts)).difference(column.categories))
    column[mask] = texts
    frame[name] = column
