"""Group lab results by well, place the wells on the map, and check that their positions are plausible."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from permeon.errors import Message, PermeonError, list_names, warn
from permeon.lab_reports.positions import lie_apart
from permeon.physics import Array
from permeon.screening import gis

# A well or plume that is farther than this from every pipe probably has wrong coordinates.
MAX_DISTANCE_M = 2000
# Together these columns identify a well. The site of a pipe can refer to the well by any one of them.
WELL_NAME_COLUMNS = ("site", "own_name", "place", "well")


def locate_wells(results: pd.DataFrame, lines: Any, crs: str | int | None) -> tuple[Array, pd.DataFrame]:
    """Find the wells that some lab results come from, and their positions.

    Parameters
    ----------
    results
        The lab results of the wells.
    lines
        The geometry of the pipes in metres, or None if the register is a plain table.
    crs
        The coordinate system of the columns `x` and `y` of the results. The default is the Dutch grid.

    Returns
    -------
    well_of_result : Array
        For each result, the number of its well.
    wells : pandas.DataFrame
        One row for each well, with its names, and with `x` and `y` in the coordinate system of `lines`. The position
        is NaN if it is not known, or if there is no map.
    """
    names = [results[column].cat.codes.to_numpy() for column in WELL_NAME_COLUMNS]
    coordinates = results[["x", "y", "lon", "lat"]]
    if lines is not None:
        ambiguous = coordinates.isna().all(axis=1) & lie_apart(coordinates, names)
        if ambiguous.any():
            raise ambiguous_wells_error(results["site"][ambiguous])
    # A position that is given in one row holds for the other rows of that well.
    coordinates = coordinates.fillna(coordinates.groupby(names).transform("first"))
    well_of_result = coordinates.groupby([*names, *coordinates.columns], dropna=False, sort=False).ngroup().to_numpy()
    _, first_results = np.unique(well_of_result, return_index=True)

    wells = results.iloc[first_results][list(WELL_NAME_COLUMNS)].astype(str).reset_index(drop=True)
    wells = wells.assign(x=np.nan, y=np.nan)
    if lines is not None and len(wells):
        epsg = results["epsg"].groupby(well_of_result).first().to_numpy()
        wells[["x", "y"]] = _checked_positions(coordinates.iloc[first_results], epsg, wells["site"], lines, crs)
    return well_of_result, wells


def number_sampling_points(results: pd.DataFrame, well_of_result: Array) -> Array:
    """Give the same number to the results that are known to come from one well, in whichever round.

    Parameters
    ----------
    results
        The lab results of the wells.
    well_of_result
        What `locate_wells` gave.

    Returns
    -------
    Array
        The number of each result's sampling point.
    """
    has_position = results[["x", "lon"]].notna().any(axis=1)
    names_its_well = results["well"] != ""
    # A site without a position or a named well may be a whole address, whose samples are from several wells.
    may_be_an_address = ~names_its_well & ~results["local_name"] & ~has_position
    # If the site is the name of a sample, it changes with the round, and the well and its position tell instead.
    goes_by_its_well = (names_its_well & results["local_name"] & has_position).to_numpy()
    keys = [
        np.where(goes_by_its_well, -1, well_of_result),
        results["sample"].cat.codes.where(may_be_an_address, 0),
        results["well"].cat.codes,
        *(results[axis].where(goes_by_its_well, 0) for axis in ("x", "y", "lon", "lat")),
    ]
    return results.groupby(keys, dropna=False).ngroup().to_numpy()


def ambiguous_wells_error(sites: Iterable[str]) -> PermeonError:
    """Return the error for results without a position whose well shares its name with a well elsewhere."""
    return PermeonError(
        "{names}: wells of this name lie at several places, and some results do not say of which they are. "
        "Give each well its own name, or give the position with the results.",
        names=list_names(sites),
    )


def _checked_positions(
    coordinates: pd.DataFrame, epsg: Array, sites: pd.Series, lines: Any, crs: str | int | None
) -> Array:
    """Transform the coordinates of the wells to the system of the pipes, and check that they lie near those."""
    positions = np.full((len(coordinates), 2), np.nan)
    positions_if_swapped = positions.copy()
    has_coordinates = np.zeros(len(coordinates), bool)
    # If several of these hold for a well, the last counts.
    systems = [
        (["lon", "lat"], gis.DEGREES, True),
        *((["lon", "lat"], int(code), epsg == code) for code in np.unique(epsg[~np.isnan(epsg)])),
        (["x", "y"], gis.parse_crs(crs or gis.DUTCH_GRID), True),
    ]
    for columns, given_crs, is_in_system in systems:
        points = coordinates[columns].to_numpy()
        # A GIS writes 0, 0 for a position that it does not know.
        given = is_in_system & np.isfinite(points).all(axis=1) & (points != 0).any(axis=1)
        positions[given] = gis.transform_points(points[given], given_crs, lines.crs)
        positions_if_swapped[given] = gis.transform_points(np.fliplr(points[given]), given_crs, lines.crs)
        has_coordinates |= given
    _report_far_wells(sites[has_coordinates], positions[has_coordinates], positions_if_swapped[has_coordinates], lines)
    return np.where(np.isinf(positions), np.nan, positions)  # A point that cannot be transformed becomes infinite.


def _report_far_wells(sites: pd.Series, positions: Array, positions_if_swapped: Array, lines: Any) -> None:
    """Warn of wells that lie far from every pipe, or raise an error if they all do."""
    far = ~_is_near_a_pipe(positions, lines)
    if not far.any():
        return
    seems_swapped = far & _is_near_a_pipe(positions_if_swapped, lines)
    swapped_hint = Message("Their two coordinates seem to be exchanged.")
    general_hint = Message(
        "Are the coordinates exchanged, or in another system? x and y count as {crs} without --crs.", crs=gis.DUTCH_GRID
    )
    distance = f"{MAX_DISTANCE_M / 1000:g} km"
    if far.all():
        hint = swapped_hint if seems_swapped.any() else general_hint
        raise PermeonError("No well lies within {distance} of any pipe. {hint}", distance=distance, hint=hint)
    for unused, hint in ((seems_swapped, swapped_hint), (far & ~seems_swapped, general_hint)):
        if unused.any():
            warn(
                "{sites}: over {distance} from every pipe, and so NOT used. {hint}",
                sites=list_names(sites[unused]),
                distance=distance,
                hint=hint,
            )


def _is_near_a_pipe(points: Array, lines: Any) -> Array:
    """Check which points lie within `MAX_DISTANCE_M` of a pipe."""
    import shapely

    finite = np.flatnonzero(np.isfinite(points).all(axis=1))
    # A search with `max_distance` first collects every pipe within it, which is slow in a town.
    (found, _), distance_m = lines.sindex.nearest(
        shapely.points(points[finite]), return_all=False, return_distance=True
    )
    near = np.zeros(len(points), bool)
    near[finite[found]] = distance_m <= MAX_DISTANCE_M
    return near
