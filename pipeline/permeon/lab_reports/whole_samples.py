"""What only shows when the results of a sample are seen together."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from permeon.chemicals.catalogue import UNKNOWN, Catalogue
from permeon.chemicals.other_substances import totals
from permeon.errors import warn
from permeon.lab_reports.growing_columns import with_texts
from permeon.lab_reports.interpretation import KINDS, SERVING
from permeon.lab_reports.status import ResultStatus

_TELL_SAMPLES_APART = ("site", "place", "well", "sample", "filter", "sample_id", "date", "top_m", "bottom_m")
LAB_ROUNDING = 1.06  # a lab gives two digits
_POSITION = ("x", "y", "lon", "lat")


def _codes(column: pd.Series) -> NDArray[Any] | None:
    """None if the column tells no rows apart. Letter case does not."""
    if not isinstance(column.dtype, pd.CategoricalDtype):
        values = column.to_numpy()
        return None if values.strides == (0,) else pd.factorize(values, use_na_sentinel=False)[0]
    if len(column.cat.categories) == 1:
        return None
    return pd.factorize(column.cat.categories.str.lower())[0].astype(np.int32)[column.cat.codes.to_numpy()]


def sample_numbers(frame: pd.DataFrame) -> NDArray[np.int32]:
    """The same number for the results of one sample."""
    number = None
    for codes in (_codes(frame[name]) for name in _TELL_SAMPLES_APART):
        if codes is not None:
            number = codes if number is None else pd.factorize(number.astype(np.int64) * (codes.max() + 1) + codes)[0]
    return np.zeros(len(frame), np.int32) if number is None else number.astype(np.int32, copy=False)


def add_note(frame: pd.DataFrame, rows: NDArray[np.bool_], text: str) -> None:
    if rows.any():
        before = frame["note"][rows].to_numpy(object)
        frame["note"] = with_texts(frame["note"], rows, np.where(before == "", text, before + "; " + text))


def leave_out(frame: pd.DataFrame, rows: NDArray[np.bool_], status: ResultStatus, reason: str) -> None:
    if rows.any():
        frame["left_out"] = with_texts(frame["left_out"], rows, reason)
        frame["status"] = np.where(rows, np.int8(status), frame["status"])


def name_sites_by_place(frame: pd.DataFrame) -> None:
    """Many addresses have a well PB1. Such a site gets its place before its name, and keeps the name in `own_name`."""
    frame["own_name"] = frame["site"]
    if len(frame["place"].cat.categories) == 1:
        return
    local = frame["local_name"].to_numpy() & (frame["place"] != "").to_numpy()
    places = frame["place"].cat.codes[local].groupby(frame["site"].cat.codes[local]).nunique()
    rows = local & frame["site"].cat.codes.isin(places.index[places > 1]).to_numpy()
    if rows.any():
        joined = frame["place"][rows].astype(str) + ", " + frame["site"][rows].astype(str)
        frame["site"] = with_texts(frame["site"], rows, joined.to_numpy(object))


def find_fillers(frame: pd.DataFrame) -> None:
    """999 for every chemical of a sample is a filler. A lone one could be real."""
    counting = frame["status"].to_numpy() == ResultStatus.USABLE
    if not (nines := frame["nines"].to_numpy() & counting).any():
        return
    sample = frame["sample_number"].to_numpy()
    of_nines, of_all = (np.bincount(sample, rows)[sample] for rows in (nines, counting))
    filler = nines & (of_nines == of_all) & (of_nines > 1)
    leave_out(frame, filler, ResultStatus.MISSING, "a row of nines for every chemical of a sample is a filler")
    if (lone := nines & ~filler).any():
        add_note(frame, lone, "a row of nines may be a filler")
        first = frame[lone].iloc[0]
        warn(
            f"{first['chemical']} at {first['site']} is a row of nines, and is taken as measured. "
            "If that stands for a missing value, clear the cell."
        )


def fill_sample_conditions(frame: pd.DataFrame) -> None:
    """A row with the temperature or the organic matter holds for its sample. Of several, the least favourable does."""
    sample = frame["sample_number"].to_numpy()
    for kind, worst in (("temperature", np.fmax), ("organic matter", np.fmin)):
        rows = (frame["kind"].to_numpy() == KINDS.index(kind)) & (frame["status"].to_numpy() == ResultStatus.USABLE)
        if rows.any():
            name, by_sample = SERVING[kind][0].name, np.full(sample.max() + 1, np.nan)
            worst.at(by_sample, sample[rows], frame["value"].to_numpy()[rows])
            frame[name] = np.where(np.isnan(frame[name]), by_sample[sample], frame[name])


def find_totals_of_non_detects(frame: pd.DataFrame, catalogue: Catalogue) -> None:
    """A lab counts each non-detect as 0.7 times its limit, and prints their sum without `<`."""
    names, below = frame["chemical"].array, frame["below"].to_numpy()
    if not below.any():
        return
    counting, value = frame["status"].to_numpy() == ResultStatus.USABLE, frame["value"].to_numpy()
    group = frame["sample_number"].to_numpy() * np.int64(8) + frame["unit"].to_numpy()  # water apart from soil
    families = [
        catalogue.frame["family"].iat[at] if (at := catalogue.find(name)) != UNKNOWN else ""
        for name in names.categories
    ]
    for total, members in totals().items():  # a total stands before those that it is part of
        if total not in names.categories:
            continue
        is_member = (names.categories.isin(members) | np.isin(families, members))[names.codes] & counting
        limits = pd.Series(np.where(below, value, -np.inf)[is_member]).groupby(group[is_member]).sum()
        rows = (names == total) & counting & ~below & ~frame["above"].to_numpy()
        # Above the sum of the limits, something was found that the report does not list.
        rows[rows] = (value[rows] <= LAB_ROUNDING * limits.reindex(group[rows]).to_numpy()) & (value[rows] > 0)
        below = below | rows
        add_note(frame, rows, "a sum of non-detects")
    frame["below"] = below


def lie_apart(positions: pd.DataFrame, names: Any) -> pd.Series:
    """For each row, whether those with its name are over some 5 m apart. Every investigation has a well PB1."""
    groups = positions[list(_POSITION)].groupby(names)
    return (groups.transform("max") - groups.transform("min") > [5, 5, 5e-5, 5e-5]).any(axis=1)


def take_positions(frame: pd.DataFrame, locations: pd.DataFrame) -> list[str]:
    """Fill in the coordinates that a table of wells gives. Returns the sites that it has at several places."""
    wells = locations.set_axis(locations["site"].astype(str).str.lower())
    unclear = lie_apart(wells, wells.index).to_numpy()
    keys, twice, wells = ("site", "own_name", "well", "place"), wells.index[unclear], wells[~unclear]
    wells = wells[~wells.index.duplicated()]
    for key in keys:
        rows = wells.reindex(frame[key].cat.categories.str.lower())
        for name in _POSITION:
            frame[name] = np.where(np.isnan(frame[name]), rows[name].to_numpy()[frame[key].cat.codes], frame[name])
    named = np.any([frame[key].cat.categories.str.lower().isin(twice)[frame[key].cat.codes] for key in keys], axis=0)
    return frame["site"][named & frame["x"].isna() & frame["lon"].isna()].unique().tolist()
