"""Lay out the map of a screening for its HTML page.

Positions on the map are SVG coordinates: metres to the east and to the south of its north-west corner.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from permeon.physics import Array
from permeon.report.screening_report import ScreeningReport
from permeon.report.wording import Wording
from permeon.screening.gis import can_be_drawn

_HEIGHT_OVER_WIDTH = 0.62
_PADDING_FACTOR = 1.08
_MAX_MARGIN_M = 25
_BACKGROUND_DETAIL = 1e-4  # Smaller bends are straightened. It is a fraction of the map's width.
_MOST_STREET_NAMES = 2000


@dataclass(frozen=True)
class Background:
    """The SVG paths of all polygons and all lines behind the pipes, and that of a point on each line with a name."""

    areas: str = ""
    lines: str = ""
    names: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class PlumeOutline:
    """A plume on the map, with its SVG `path` and the `title` that shows when it is pointed at."""

    path: str
    title: str


@dataclass(frozen=True)
class AreaMap:
    """Everything that the page draws on the map.

    Attributes
    ----------
    width_m, height_m
        The size of the map.
    pipes, wells
        The SVG path of each pipe that has a line and of each well that has a position, by its number.
    plumes, background
        What lies behind those.
    """

    width_m: float
    height_m: float
    pipes: pd.Series
    wells: dict[int, str]
    plumes: list[PlumeOutline]
    background: Background


@dataclass(frozen=True)
class _Viewport:
    """The rectangle that the map shows."""

    west: float
    north: float
    width_m: float
    height_m: float

    def to_svg(self, points: Array) -> Array:
        """Convert rows of x and y to positions on the map, rounded to a decimetre."""
        return np.column_stack([points[:, 0] - self.west, self.north - points[:, 1]]).round(1)


def draw_map(report: ScreeningReport) -> AreaMap | None:
    """Lay out the pipes, the wells and the plumes of a screening.

    Parameters
    ----------
    report
        The results of the screening, and the language of the report.

    Returns
    -------
    AreaMap or None
        The map, or None if the register is a plain table.
    """
    screening = report.screening
    register = screening.register
    if register.lines is None:
        return None
    all_lines = register.lines_of(register.features)
    drawable = can_be_drawn(all_lines)
    lines = all_lines[drawable]
    pipe_of_line = register.features["number"].to_numpy()[drawable]
    wells = screening.wells.dropna(subset="x")
    viewport = _viewport_around(lines, margin_m=min((screening.radius_m or 0) / 2, _MAX_MARGIN_M))

    line_paths = _svg_paths(lines, viewport)
    pipe_paths = line_paths.groupby(pipe_of_line[line_paths.index]).agg("".join)
    return AreaMap(
        width_m=viewport.width_m,
        height_m=viewport.height_m,
        pipes=pipe_paths,
        wells=dict(zip(wells.index, _svg_dots(wells[["x", "y"]].to_numpy(float), viewport), strict=True)),
        plumes=_plume_outlines(screening.plumes, viewport, report.words),
        background=Background() if report.background is None else _trace_background(report.background, viewport),
    )


def _viewport_around(lines: Array, margin_m: float) -> _Viewport:
    """Centre a rectangle of the map's proportions on some lines, large enough to hold them with a margin."""
    import shapely

    west, south, east, north = shapely.total_bounds(lines) + margin_m * np.array([-1, -1, 1, 1])
    width_m = _PADDING_FACTOR * max(east - west, (north - south) / _HEIGHT_OVER_WIDTH)
    height_m = _HEIGHT_OVER_WIDTH * width_m
    return _Viewport(
        west=(west + east) / 2 - width_m / 2,
        north=(south + north) / 2 + height_m / 2,
        width_m=round(width_m, 1),
        height_m=round(height_m, 1),
    )


def _svg_paths(lines: Array, viewport: _Viewport) -> pd.Series:
    """Return the SVG path of each line or multi-line that has vertices, indexed by its position in `lines`."""
    import shapely

    parts, line_of_part = shapely.get_parts(lines, return_index=True)
    vertices, part_of_vertex = shapely.get_coordinates(parts, return_index=True)
    starts_a_part = ~pd.Series(part_of_vertex).duplicated()
    commands = np.where(starts_a_part, "M", "L").tolist()
    positions = viewport.to_svg(vertices).tolist()
    steps = [f"{command}{x} {y}" for command, (x, y) in zip(commands, positions, strict=True)]
    return pd.Series(steps, dtype=str).groupby(line_of_part[part_of_vertex]).agg("".join)


def _svg_dots(points: Array, viewport: _Viewport) -> list[str]:
    """Return a path of no length for each point, which a round stroke draws as a dot."""
    return [f"M{x} {y}h0" for x, y in viewport.to_svg(points)]


def _trace_background(shapes: Any, viewport: _Viewport) -> Background:
    """Trace the polygons and the lines of a background. A name goes to the middle of its longest line."""
    import shapely

    geometry = np.asarray(shapes.geometry.simplify(_BACKGROUND_DETAIL * viewport.width_m).array)
    is_area = shapely.get_dimensions(geometry) == 2
    streets = shapes[~is_area & (shapes["name"] != "") & (shapes.length > 0)]
    streets = streets.iloc[np.argsort(-streets.length)].drop_duplicates("name").head(_MOST_STREET_NAMES)
    middles = shapely.get_coordinates(streets.interpolate(0.5, normalized=True))
    return Background(
        areas="".join(_svg_paths(shapely.boundary(geometry[is_area]), viewport)),
        lines="".join(_svg_paths(geometry[~is_area], viewport)),
        names=dict(zip(streets["name"], _svg_dots(middles, viewport), strict=True)),
    )


def _plume_outlines(plumes: Any, viewport: _Viewport, words: Wording) -> list[PlumeOutline]:
    """Trace and describe each plume."""
    if plumes is None:
        return []
    paths = _svg_paths(np.asarray(plumes.geometry.boundary.array), viewport)
    outlines = []
    for plume, path in zip(plumes.itertuples(), paths, strict=True):
        finding = words.concentration(plume.chemical, plume.groundwater_ug_l)
        outlines.append(PlumeOutline(path, title=f"{plume.site}: {finding}"))
    return outlines
