"""Finding added rows that repeat an earlier row, so that nothing counts twice."""

from collections import defaultdict
from typing import NamedTuple

import pandas as pd

from permeon.tables.units import normalise_text


class _Original(NamedTuple):
    """A row that repeats no earlier one."""

    measurement: str
    optional_values: list[object]


def lab_duplicates(rows: pd.DataFrame, response: str, other_response: str) -> pd.Series:
    """Find the added measurements whose value of one response is already in the dataset.

    Each response is checked by itself, because a run may come once with both Kpw and Dp and once with one of them.
    Rows with different labels in `replicate` are no duplicates, even if their values are equal.

    Parameters
    ----------
    rows
        The measurements, with `catalogue_name` and `standard_polymer`, its name in the table of materials.
    response
        The column to check: `log_kpw` or `log_dp_m2_s`.
    other_response
        The other of the two. It must agree too if both rows have it.

    Returns
    -------
    Series
        For each row the ID of the earlier row that it repeats, or "".
    """
    if (rows["sheet"] != "").all():
        return pd.Series("", index=rows.index, dtype=str)
    measured = rows[rows[response].notna()]
    keys = [
        measured["study"].str.casefold().str.replace(r"\W", "", regex=True),
        measured["catalogue_name"],
        measured["standard_polymer"],
        measured["experiment"],
        measured["temperature_k"].round(),
        measured["aged"],
        measured[response].round(4),
    ]
    # The workbook's saturations are too unreliable to tell runs apart.
    saturation = measured["saturation"].round(6).where(measured["sheet"] == "")
    replicate = measured["replicate"].where(measured["replicate"] != "")
    originals = _find_originals(measured, keys, [measured[other_response].round(4), saturation, replicate])
    return originals.reindex(rows.index, fill_value="")


def field_duplicates(rows: pd.DataFrame) -> pd.Series:
    """Find the field observations that are already in the dataset.

    Neighbours often have equal non-detects. Their sites keep them apart, and within one file their `id`s do too.

    Parameters
    ----------
    rows
        The field observations of a dataset.

    Returns
    -------
    Series
        For each row the ID of the earlier row that it repeats, or "".
    """
    keys = [
        rows["location"].where(rows["location"] != "", rows["site"]).map(normalise_text),
        rows["chemical_id"],
        rows["sampled"],
        rows["below_detection"],
        rows["groundwater_ug_l"].map("{:.6g}".format),
        rows["drinking_water_ug_l"].map("{:.6g}".format),
    ]
    # Files number their rows differently, so the second of some equal rows matches the second in another file.
    id_codes = pd.Series(pd.factorize(rows["id"])[0], index=rows.index)
    occurrence = id_codes.groupby([rows["file"], rows["site"], *keys]).rank(method="dense")
    # A site that equals the location was filled in from it, and tells nothing more.
    stated_site = rows["site"].str.casefold().where(rows["site"] != rows["location"])
    return _find_originals(rows, [*keys, occurrence], optional_keys=[stated_site])


def _find_originals(rows: pd.DataFrame, keys: list[pd.Series], optional_keys: list[pd.Series]) -> pd.Series:
    """Return for each added row the ID of an earlier one that agrees in all keys, and in the optional keys of both."""
    original_ids = pd.Series("", index=rows.index, dtype=str)
    groups = rows.groupby(keys, dropna=False).ngroup()
    groups = groups[groups.duplicated(keep=False)]
    columns = [column[groups.index].tolist() for column in (rows["measurement"], rows["sheet"], *optional_keys)]

    originals_by_group: dict[int, list[_Original]] = defaultdict(list)
    for index, group, measurement, sheet, *values in zip(groups.index, groups, *columns, strict=True):
        originals = originals_by_group[group]
        # A row of the workbook is never a duplicate: the workbook marks its own repeats.
        original_id = "" if sheet else _first_that_agrees(originals, values)
        if original_id:
            original_ids[index] = original_id
        else:
            originals.append(_Original(measurement, values))
    return original_ids


def _first_that_agrees(originals: list[_Original], values: list[object]) -> str:
    """Return the ID of the first original whose optional values equal `values` wherever both are known, or ""."""
    for original in originals:
        pairs = zip(values, original.optional_values, strict=True)
        if all(ours == theirs or pd.isna(ours) or pd.isna(theirs) for ours, theirs in pairs):
            return original.measurement
    return ""
