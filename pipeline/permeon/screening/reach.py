"""Which part of which segment each well and plume reaches. Nothing is interpolated, and circles are exact."""

from typing import Any

import numpy as np
import pandas as pd

from permeon.errors import PermeonError, warn
from permeon.physics import Array
from permeon.pipes.network import ragged
from permeon.screening.register import Register
from permeon.screening.wells import FAR_M, NAMES, listed

_SHORTEST_M = 1e-6  # less is a touch


def reach(register: Register, wells: pd.DataFrame, plumes: Any, radius_m: float) -> pd.DataFrame:
    """A row for each part that is reached: `segment`, `source`, and `start` and `stop` as shares of the segment.

    Parameters
    ----------
    register
        The pipes.
    wells, plumes
        The sources, numbered in this order. A well without a position reaches the pipes that have it as their site.
    radius_m
        How far a well reaches.
    """
    unplaced = wells[wells["x"].isna()]
    parts = [by_name := _by_name(register, unplaced)]
    if len(lost := unplaced["site"].drop(by_name["source"].unique())):
        cause = "no coordinates, and no pipe" if register.lines is not None else "no pipe"
        remedy = "Give x and y, in the report or in a table of wells." * (register.lines is not None)
        if len(lost) == len(wells) and plumes is None:
            raise PermeonError(f"No well can be placed. {listed(lost)}: {cause} has it as its site. {remedy}".strip())
        warn(f"{listed(lost)}: {cause} has it as its site, so it is NOT used. {remedy}".strip())
    if register.lines is not None:
        edges = _Edges(register)
        parts.append(edges.within(wells.dropna(subset="x"), radius_m))
        if plumes is not None:
            if not len(register.lines.sindex.query(plumes.array, "dwithin", distance=FAR_M)[0]):
                raise PermeonError(
                    f"No plume lies within {FAR_M / 1000:g} km of any pipe. Check its coordinate system."
                )
            parts.append(edges.inside(plumes, len(wells)))
    return pd.concat(parts).sort_values("segment", kind="stable", ignore_index=True)


def _by_name(register: Register, wells: pd.DataFrame) -> pd.DataFrame:
    names = pd.concat([wells[name].str.lower() for name in NAMES]).rename("site").rename_axis("source").reset_index()
    sites = register.network.pipes["site"].astype(str).str.lower().to_numpy()
    segments = register.features.query("segment >= 0").drop_duplicates("segment")
    found = names[names["site"] != ""].drop_duplicates().merge(segments.assign(site=sites[segments["number"]]))
    return found[["segment", "source"]].assign(start=0.0, stop=1.0)


class _Edges:
    """The straight pieces of all usable lines, each with its place in its segment."""

    def __init__(self, register: Register) -> None:
        import shapely

        features = register.features.query("segment >= 0")
        self._lines = np.asarray(register.lines.array)[features.index]
        parts, feature_of_part = shapely.get_parts(self._lines, return_index=True)
        points, part = shapely.get_coordinates(parts, return_index=True)
        steps = np.diff(points, axis=0)
        is_edge = (np.diff(part) == 0) & steps.any(axis=1)
        feature = feature_of_part[part[:-1][is_edge]]
        self._from, self._length_m = points[:-1][is_edge], np.hypot(*steps[is_edge].T)
        self._direction = steps[is_edge] / self._length_m[:, None]
        self._count = np.bincount(feature, minlength=len(features))
        self._segment = features["segment"].to_numpy()[feature]
        before_m = pd.Series(self._length_m).groupby(feature).cumsum().to_numpy() - self._length_m
        self._offset_m = features["offset_m"].to_numpy()[feature] + before_m
        self._segment_m = register.network.segments.length_m[self._segment]

    def _pairs(self, shapes: Any, distance_m: float) -> tuple[Array, Array]:
        """Each edge of each line that comes that near to a shape, and that shape."""
        import shapely

        shape, feature = shapely.STRtree(self._lines).query(shapes, "dwithin", distance_m)
        edge, pair = ragged((np.cumsum(self._count) - self._count)[feature], self._count[feature])
        return edge, shape[pair]

    def _parts(self, edge: Array, source: Array, start_m: Array, stop_m: Array) -> pd.DataFrame:
        start_m, stop_m = (np.clip(each, 0, self._length_m[edge]) for each in (start_m, stop_m))
        start, stop = (((self._offset_m[edge] + each) / self._segment_m[edge]).clip(0, 1) for each in (start_m, stop_m))
        parts = pd.DataFrame({"segment": self._segment[edge], "source": source, "start": start, "stop": stop})
        return parts[stop_m - start_m > _SHORTEST_M]

    def within(self, wells: pd.DataFrame, radius_m: float) -> pd.DataFrame:
        import shapely

        centres = wells[["x", "y"]].to_numpy()
        edge, well = self._pairs(shapely.points(centres), radius_m)
        to_well, (east, north) = centres[well] - self._from[edge], self._direction[edge].T
        foot_m, beside_m = to_well[:, 0] * east + to_well[:, 1] * north, to_well[:, 0] * north - to_well[:, 1] * east
        half_m = np.sqrt(np.maximum(radius_m**2 - beside_m**2, 0))
        return self._parts(edge, wells.index.to_numpy()[well], foot_m - half_m, foot_m + half_m)

    def inside(self, plumes: Any, first_source: int) -> pd.DataFrame:
        import shapely

        polygons = np.asarray(plumes.array)
        shapely.prepare(polygons)
        edge, plume = self._pairs(polygons, 0)
        starts = self._from[edge]
        cut = shapely.linestrings(
            np.stack([starts, starts + self._direction[edge] * self._length_m[edge, None]], axis=1)
        )
        partly = ~shapely.covers(polygons[plume], cut)  # this test is quick, and the cutting is not
        cut[partly] = shapely.intersection(cut[partly], polygons[plume[partly]])
        pieces, pair = shapely.get_parts(cut, return_index=True)
        is_line = shapely.length(pieces) > 0
        pieces, pair = pieces[is_line], pair[is_line]
        along_m = [
            (
                (shapely.get_coordinates(shapely.get_point(pieces, end)) - starts[pair]) * self._direction[edge[pair]]
            ).sum(1)
            for end in (0, -1)
        ]
        return self._parts(edge[pair], first_source + plume[pair], np.minimum(*along_m), np.maximum(*along_m))


def nearest_m(register: Register, pipes: Array, wells: pd.DataFrame, plumes: Any) -> Array:
    """For some pipes, the distance to the nearest well or plume. NaN without a map."""
    distance_m = np.full(len(register.faults), np.nan)
    if register.lines is not None:
        import shapely

        sources = [*shapely.points(wells[["x", "y"]].dropna().to_numpy()), *(() if plumes is None else plumes)]
        features = register.features[(register.features["segment"] >= 0) & register.features["number"].isin(pipes)]
        (feature, _), found_m = shapely.STRtree(sources).query_nearest(
            np.asarray(register.lines.array)[features.index], return_distance=True, all_matches=False
        )
        np.fmin.at(distance_m, features["number"].to_numpy()[feature], found_m)
    return distance_m[pipes]
