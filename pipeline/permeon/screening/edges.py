"""Cut the lines of a register with circles and polygons.

The lines are split into edges, the straight pieces between two vertices. A circle is intersected with an edge
analytically, so the result does not depend on a polygon that approximates the circle.
"""

from typing import Any

import numpy as np
import pandas as pd

from permeon.physics import Array
from permeon.pipes.network import expand_ranges
from permeon.screening.register import Register

_MIN_OVERLAP_M = 1e-6  # A shape that covers less of an edge only touches it.
_ROUNDING = 1e-12  # as a fraction of a segment's length


class Edges:
    """The edges of all usable lines of a register, each with its place along its segment.

    The methods return one row for each part of a segment that lies in a shape. The row has the `segment`, the number of
    the shape as `source`, and the `start` and `stop` of the part as fractions of the segment's length.

    Parameters
    ----------
    register
        A register with a map.
    """

    def __init__(self, register: Register) -> None:
        import shapely

        features = register.usable_features
        lines = register.lines_of(features)
        self._line_index = shapely.STRtree(lines)

        single_lines, feature_of_line = shapely.get_parts(lines, return_index=True)
        vertices, line_of_vertex = shapely.get_coordinates(single_lines, return_index=True)
        steps = np.diff(vertices, axis=0)
        # A step is no edge if it jumps to the next line, or if a vertex is repeated.
        is_edge = (np.diff(line_of_vertex) == 0) & steps.any(axis=1)
        feature_of_edge = feature_of_line[line_of_vertex[:-1][is_edge]]
        self._origin = vertices[:-1][is_edge]
        self._length_m = np.hypot(*steps[is_edge].T)
        self._direction = steps[is_edge] / self._length_m[:, None]

        self._edge_count = np.bincount(feature_of_edge, minlength=len(features))
        self._first_edge = np.cumsum(self._edge_count) - self._edge_count

        along_feature_m = pd.Series(self._length_m).groupby(feature_of_edge).cumsum().to_numpy() - self._length_m
        self._offset_m = features["offset_m"].to_numpy()[feature_of_edge] + along_feature_m
        self._segment = features["segment"].to_numpy()[feature_of_edge]
        self._segment_length_m = register.network.segments.length_m[self._segment]

    def parts_in_circles(self, centres: Array, radius_m: float, sources: Array) -> pd.DataFrame:
        """Find the parts that lie within a radius of some points, given as rows of x and y and numbered `sources`."""
        import shapely

        edge, circle = self._candidate_pairs(shapely.points(centres), radius_m)
        to_centre_x, to_centre_y = (centres[circle] - self._origin[edge]).T
        direction_x, direction_y = self._direction[edge].T
        along_m = to_centre_x * direction_x + to_centre_y * direction_y
        across_m = to_centre_x * direction_y - to_centre_y * direction_x
        half_chord_m = np.sqrt(np.maximum(radius_m**2 - across_m**2, 0))
        return self._as_parts(edge, sources[circle], along_m - half_chord_m, along_m + half_chord_m)

    def parts_in_polygons(self, polygons: Array, sources: Array) -> pd.DataFrame:
        """Find the parts that lie inside some polygons, which are numbered `sources`."""
        import shapely

        shapely.prepare(polygons)
        edge, polygon = self._candidate_pairs(polygons, 0)
        overlaps = self._as_lines(edge)
        # An intersection is slow, and an edge that lies wholly inside its polygon does not need one.
        to_cut = ~shapely.covers(polygons[polygon], overlaps)
        overlaps[to_cut] = shapely.intersection(overlaps[to_cut], polygons[polygon[to_cut]])

        pieces, pair = shapely.get_parts(overlaps, return_index=True)
        has_length = shapely.length(pieces) > 0
        pieces = pieces[has_length]
        edge = edge[pair[has_length]]
        polygon = polygon[pair[has_length]]
        first_m = self._distance_along_m(edge, shapely.get_point(pieces, 0))
        last_m = self._distance_along_m(edge, shapely.get_point(pieces, -1))
        return self._as_parts(edge, sources[polygon], np.minimum(first_m, last_m), np.maximum(first_m, last_m))

    def _candidate_pairs(self, shapes: Any, distance_m: float) -> tuple[Array, Array]:
        """Pair each shape with the edges within a distance of it, and return the edges and the shapes."""
        import shapely

        # Only the lines near some shape are cut into geometries, since a town has millions of edges.
        features = np.unique(self._line_index.query(shapes, "dwithin", distance_m)[1])
        edges, _ = expand_ranges(self._first_edge[features], self._edge_count[features])
        shape, near = shapely.STRtree(self._as_lines(edges)).query(shapes, "dwithin", distance_m)
        order = np.lexsort((near, shape))
        return edges[near[order]], shape[order]

    def _as_lines(self, edge: Array) -> Array:
        """Return the geometries of some edges."""
        import shapely

        ends = self._origin[edge] + self._direction[edge] * self._length_m[edge, None]
        return shapely.linestrings(np.stack([self._origin[edge], ends], axis=1))

    def _distance_along_m(self, edge: Array, points: Array) -> Array:
        """Calculate how far from the origin of its edge each point on an edge lies."""
        import shapely

        return ((shapely.get_coordinates(points) - self._origin[edge]) * self._direction[edge]).sum(axis=1)

    def _as_parts(self, edge: Array, source: Array, start_m: Array, stop_m: Array) -> pd.DataFrame:
        """Clip intervals to their edges, and express those that remain as fractions of their segments."""
        start_m = np.clip(start_m, 0, self._length_m[edge])
        stop_m = np.clip(stop_m, 0, self._length_m[edge])
        start = np.clip((self._offset_m[edge] + start_m) / self._segment_length_m[edge], 0, 1)
        stop = np.clip((self._offset_m[edge] + stop_m) / self._segment_length_m[edge], 0, 1)
        parts = pd.DataFrame({"segment": self._segment[edge], "source": source, "start": start, "stop": stop})
        return _join_adjacent(parts[stop_m - start_m > _MIN_OVERLAP_M])


def _join_adjacent(parts: pd.DataFrame) -> pd.DataFrame:
    """Join the parts of one segment in one shape that follow each other, of which each edge gives one."""
    before = parts.shift()
    follows = (parts["segment"] == before["segment"]) & (parts["source"] == before["source"])
    follows &= (parts["start"] - before["stop"]).abs() < _ROUNDING
    return parts.groupby((~follows).cumsum()).agg(
        {"segment": "first", "source": "first", "start": "first", "stop": "last"}
    )
