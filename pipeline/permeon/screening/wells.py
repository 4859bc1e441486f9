"""Where the wells are, and whether that can be right."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from permeon.errors import PermeonError, warn
from permeon.lab_reports.whole_samples import lie_apart
from permeon.physics import Array
from permeon.screening import gis

FAR_M = 2000
NAMES = ("site", "own_name", "place", "well")  # by any of these, a pipe's site can name a well


def locate(results: pd.DataFrame, lines: Any, crs: str | int | None) -> tuple[Array, pd.DataFrame]:
    """For each result the number of its well, and a row per well with its names and its `x` and `y` in metres.

    Parameters
    ----------
    results
        Of the wells.
    lines
        The pipes on the map, or None.
    crs
        Of the results' `x` and `y`, if not the Dutch grid.
    """
    names = [results[name].cat.codes.to_numpy() for name in NAMES]
    # A position that is given in one row holds for the other rows of that well.
    given = results[["x", "y", "lon", "lat"]]
    if lines is not None and (unclear := given.isna().all(axis=1) & lie_apart(given, names)).any():
        raise at_several_places(results["site"][unclear])
    given = given.fillna(given.groupby(names).transform("first"))
    well = given.groupby([*names, *given], dropna=False, sort=False).ngroup().to_numpy()
    first = np.unique(well, return_index=True)[1]
    wells = results.iloc[first][list(NAMES)].astype(str).reset_index(drop=True).assign(x=np.nan, y=np.nan)
    if lines is not None and len(wells):
        x, y, lon, lat = given.to_numpy()[first].T
        # A GIS writes 0, 0 for what it does not know.
        in_grid, in_degrees = (np.isfinite(a + b) & ((a != 0) | (b != 0)) for a, b in ((x, y), (lon, lat)))
        pairs = ((in_degrees, lon, lat, gis.DEGREES), (in_grid, x, y, gis.system(crs or gis.DUTCH_GRID)))
        exchanged = np.full((len(wells), 2), np.nan)
        for has, east, north, system in pairs:
            wells.loc[has, ["x", "y"]] = np.column_stack(gis.transformed(east[has], north[has], system, lines.crs))
            exchanged[has] = np.column_stack(gis.transformed(north[has], east[has], system, lines.crs))
        placed = in_grid | in_degrees
        _check_distance(wells[placed], exchanged[placed], lines)
        wells = wells.replace([np.inf, -np.inf], np.nan)
    return well, wells


def _near(points: Array, lines: Any) -> Array:
    import shapely

    near, finite = np.zeros(len(points), bool), np.flatnonzero(np.isfinite(points).all(axis=1))
    found = lines.sindex.nearest(shapely.points(points[finite]), return_all=False, max_distance=FAR_M)[0]
    near[finite[found]] = True
    return near


def _check_distance(wells: pd.DataFrame, exchanged: Array, lines: Any) -> None:
    if not len(far := np.flatnonzero(~_near(wells[["x", "y"]].to_numpy(), lines))):
        return
    swapped = _near(exchanged[far], lines)
    hint = (
        "Their two coordinates seem to be exchanged."
        if swapped.any()
        else f"Are the coordinates exchanged, or in another system? x and y count as {gis.DUTCH_GRID} without --crs."
    )
    if len(far) == len(wells):
        raise PermeonError(f"No well lies within {FAR_M / 1000:g} km of any pipe. {hint}")
    names = wells["site"].iloc[far[swapped] if swapped.any() else far]
    warn(f"{listed(names)}: over {FAR_M / 1000:g} km from every pipe, and so NOT used. {hint}")


def at_several_places(sites: Iterable[str]) -> PermeonError:
    return PermeonError(
        f"{listed(sites)}: wells of this name lie at several places, and some results do not say of which they are. "
        "Give each well its own name, or give the position with the results."
    )


def listed(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:5]) + (f" and {len(distinct) - 5:,} more" if len(distinct) > 5 else "")
