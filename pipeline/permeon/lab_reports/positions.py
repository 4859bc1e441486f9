"""Give results the coordinates from a separate table of wells."""

from typing import Any

import numpy as np
import pandas as pd

from permeon.lab_reports.parsing.depths import boreholes_in_name

# How far the coordinates of one well may differ, which is about 5 m in the Dutch grid and in degrees.
_TOLERANCE = {"x": 5, "y": 5, "lon": 5e-5, "lat": 5e-5}
# A table of wells may name a result's well by any of these columns. The first that gives a position holds.
_NAME_COLUMNS = ("site", "own_name", "well", "place")


def lie_apart(positions: pd.DataFrame, names: Any) -> pd.Series:
    """Find the names that stand for more than one place, as when every investigation has a well PB1.

    Parameters
    ----------
    positions
        A table with the columns `x`, `y`, `lon` and `lat`.
    names
        The name of each row.

    Returns
    -------
    Series
        For each row, whether the rows with its name are more than about 5 m apart.
    """
    groups = positions[list(_TOLERANCE)].groupby(names)
    extent = groups.transform("max") - groups.transform("min")
    return (extent > list(_TOLERANCE.values())).any(axis=1)


def list_boreholes_of_mixed_samples(frame: pd.DataFrame, wells: pd.DataFrame) -> tuple[Any, pd.Categorical] | None:
    """Find the boreholes in the names of mixed samples, such as `MM1 01 (0-50) 02 (0-50)`.

    Parameters
    ----------
    frame
        The table of results.
    wells
        A table with the names of the boreholes as its `site`.

    Returns
    -------
    rows, well
        The position of every result, once for each of its boreholes, and the column `well` for those rows. None if
        `wells` has no borehole that stands in a name.
    """
    known = set(wells["site"].astype(str).str.lower())
    name = frame["sample"].astype(str).where(frame["sample"] != "", frame["own_name"].astype(str))
    name = name[frame["x"].isna() & frame["lon"].isna() & (frame["well"] == "")]
    boreholes_of = {text: list(dict.fromkeys(boreholes_in_name(text))) for text in name.unique()}
    boreholes_of = {text: found for text, found in boreholes_of.items() if known.intersection(map(str.lower, found))}
    if not boreholes_of:
        return None
    well = name.map(boreholes_of).reindex(frame.index).explode().fillna(frame["well"].astype(str))
    return well.index.to_numpy(), pd.Categorical(well.to_numpy())


def fill_positions(frame: pd.DataFrame, wells: pd.DataFrame) -> list[str]:
    """Fill in the coordinates that results lack.

    Parameters
    ----------
    frame
        The table of results, which is changed in place.
    wells
        A table with the columns `site`, `x`, `y`, `lon`, `lat` and `epsg`. The case of a name does not matter.

    Returns
    -------
    list of str
        The sites that get no position because the table has their name at several places.
    """
    wells = wells.set_axis(wells["site"].astype(str).str.lower())
    is_ambiguous = lie_apart(wells, wells.index).to_numpy()
    ambiguous_names = wells.index[is_ambiguous]
    wells = wells[~is_ambiguous]
    wells = wells[~wells.index.duplicated()]

    has_ambiguous_name = np.zeros(len(frame), bool)
    for column in _NAME_COLUMNS:
        names = frame[column].cat.categories.str.lower()
        codes = frame[column].cat.codes
        has_ambiguous_name |= names.isin(ambiguous_names)[codes]
        matched = wells.reindex(names)
        lacks_position = np.isnan(frame["lon"])
        frame["epsg"] = np.where(lacks_position, matched["epsg"].to_numpy()[codes], frame["epsg"])
        for axis in _TOLERANCE:
            frame[axis] = np.where(np.isnan(frame[axis]), matched[axis].to_numpy()[codes], frame[axis])
    return frame["site"][has_ambiguous_name & frame["x"].isna() & frame["lon"].isna()].unique().tolist()
