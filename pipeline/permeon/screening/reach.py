"""Find the parts of the pipes that each well and each plume reaches.

A well reaches what lies within a radius of it, and a plume reaches what lies inside it. Nothing is interpolated.
"""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from permeon.errors import Message, PermeonError, list_names, warn
from permeon.physics import Array
from permeon.screening.edges import Edges
from permeon.screening.joints import reach_rings
from permeon.screening.register import NO_SEGMENT, Register
from permeon.screening.wells import MAX_DISTANCE_M, WELL_NAME_COLUMNS

RADIUS_RANGE_M = (0.1, 1000)


class Reach:
    """The parts of the segments that the wells and the plumes reach.

    Parameters
    ----------
    register
        The pipes.
    wells
        One row for each well. A well without a position reaches the whole of each pipe that has it as its site.
    plumes
        The polygons of the plumes as a GeoSeries in the register's metres, or None.
    radius_m
        How far a well reaches.

    Attributes
    ----------
    parts : pandas.DataFrame
        One row for each part, sorted by `segment`, with its `start` and `stop` as fractions of the segment's length.
        `source` is the number of the well or plume, where the plumes are numbered after the wells.
    """

    def __init__(self, register: Register, wells: pd.DataFrame, plumes: Any, radius_m: float) -> None:
        self.register = register
        self.radius_m = radius_m
        self._wells = wells
        self._plumes = plumes
        without_position = wells[wells["x"].isna()]
        named = _segments_by_name(register, without_position)
        unused_sites = without_position["site"].drop(named["source"].unique())
        if len(unused_sites):
            nothing_left = len(unused_sites) == len(wells) and plumes is None
            _report_unused_wells(unused_sites, has_map=register.lines is not None, nothing_left=nothing_left)

        parts = [named[named["segment"] != NO_SEGMENT].assign(start=0.0, stop=1.0)]
        if register.lines is not None:
            self._edges = Edges(register)
            parts.append(self._in_circles(wells, radius_m))
            if plumes is not None:
                _check_plumes_are_near(register, plumes)
                numbers = len(wells) + np.arange(len(plumes))
                parts.append(self._edges.parts_in_polygons(np.asarray(plumes.array), numbers))
        self.parts = reach_rings(pd.concat(parts), register.ring_count)

    def widened(self, sources: Array, radius_m: float, pipes: Array) -> pd.DataFrame:
        """Find what some sources reach of the pipes in a mask, with a wider radius. Plumes grow as circles do."""
        parts = [self._in_circles(self._wells[self._wells.index.isin(sources)], radius_m)]
        plumes = sources[sources >= len(self._wells)]
        if len(plumes):
            import shapely

            parts.append(
                self._edges.parts_in_polygons(shapely.buffer(self.shapes[plumes], radius_m - self.radius_m), plumes)
            )
        reached = pd.concat(parts)
        return reach_rings(
            reached[pipes[self.register.network.segments.case[reached["segment"]]]], self.register.ring_count
        )

    @cached_property
    def shapes(self) -> Array:
        """The point of each well and the polygon of each plume. A well without a position has None."""
        import shapely

        points = shapely.points(self._wells[["x", "y"]].fillna(0).to_numpy())
        points[self._wells["x"].isna()] = None
        return points if self._plumes is None else np.append(points, np.asarray(self._plumes.array))

    def _in_circles(self, wells: pd.DataFrame, radius_m: float) -> pd.DataFrame:
        """Find the parts of the lines within a radius of the wells that have a position."""
        placed = wells.dropna(subset="x")
        return self._edges.parts_in_circles(placed[["x", "y"]].to_numpy(), radius_m, placed.index.to_numpy())


def distance_to_nearest_source_m(register: Register, pipes: Array, wells: pd.DataFrame, plumes: Any) -> Array:
    """Calculate the distance from some pipes to the nearest well or plume.

    Parameters
    ----------
    register
        All pipes.
    pipes
        The numbers of the pipes to measure from.
    wells, plumes
        The same as for `Reach`.

    Returns
    -------
    Array
        The distance for each of `pipes`. It is NaN without a map, and for a pipe without a usable line.
    """
    if register.lines is None:
        return np.full(len(pipes), np.nan)
    import shapely

    sources = list(shapely.points(wells[["x", "y"]].dropna().to_numpy()))
    if plumes is not None:
        sources.extend(plumes)
    features = register.usable_features
    features = features[features["number"].isin(pipes)]
    (feature, _), feature_distance_m = shapely.STRtree(sources).query_nearest(
        register.lines_of(features), return_distance=True, all_matches=False
    )
    pipe_distance_m = pd.Series(feature_distance_m).groupby(features["number"].to_numpy()[feature]).min()
    return pipe_distance_m.reindex(pipes).to_numpy()


def _segments_by_name(register: Register, wells: pd.DataFrame) -> pd.DataFrame:
    """Pair each well with all segments of the pipes whose site is one of its names, and with their faulty features."""
    names = pd.concat([wells[column].str.lower() for column in WELL_NAME_COLUMNS])
    well_names = pd.DataFrame({"source": names.index, "site": names.array})
    well_names = well_names[well_names["site"] != ""].drop_duplicates()

    site_of_pipe = register.network.pipes["site"].astype(str).str.lower().to_numpy()
    segments = register.features.drop_duplicates(["number", "segment"])
    segments = segments.assign(site=site_of_pipe[segments["number"]])
    return well_names.merge(segments, on="site")[["segment", "source"]]


def _report_unused_wells(sites: pd.Series, *, has_map: bool, nothing_left: bool) -> None:
    """Warn of wells that neither a position nor a name links to a pipe, or raise an error if no source is left."""
    cause = Message("no pipe has it as its site")
    remedy = ""
    if has_map:
        cause = Message("no coordinates, and {cause}", cause=cause)
        remedy = Message(" Give x and y, in the report or in a table of wells.")
    if nothing_left:
        remedy = remedy or Message(
            " A register that is a plain table has no positions. Give each pipe the name of its well as its site, or "
            "give the register as a map layer."
        )
        raise PermeonError(
            "No well can be placed. {names}: {cause}.{remedy}", names=list_names(sites), cause=cause, remedy=remedy
        )
    warn("{sites}: {cause}, so it is NOT used.{remedy}", sites=list_names(sites), cause=cause, remedy=remedy)


def _check_plumes_are_near(register: Register, plumes: Any) -> None:
    """Raise an error if all plumes lie far from the pipes, which points to a wrong coordinate system."""
    near_pairs = register.lines.sindex.query(plumes.array, "dwithin", distance=MAX_DISTANCE_M)
    if near_pairs.size == 0:
        raise PermeonError(
            "No plume lies within {distance_km:g} km of any pipe. Check its coordinate system.",
            distance_km=MAX_DISTANCE_M / 1000,
        )
