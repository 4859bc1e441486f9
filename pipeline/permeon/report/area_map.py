"""Lay out the map of a screening for its HTML page.

Positions on the map are SVG coordinates: metres to the east and to the south of its north-west corner.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from permeon.physics import Array
from permeon.report.screening_report import ScreeningReport
from permeon.report.wording import Wording
from permeon.screening.gis import can_be_drawn

WELL_CLASSES_UG_L = (10, 100, 1000)  # The boundaries between the colours of the wells.
MAX_LABELS = 100  # More labels than this would hide the map.

# The page has a style for each grade of well. The classes of concentration lie between these two.
_GRADE_NOT_DETECTED = 0
_GRADE_NOT_MEASURED = len(WELL_CLASSES_UG_L) + 2
_HEIGHT_OVER_WIDTH = 0.62
_PADDING_FACTOR = 1.08
_MAX_MARGIN_M = 25
_LABEL_CLEARANCE = 0.03  # A label needs this distance from a well, as a fraction of the map's width.


@dataclass(frozen=True)
class WellMarker:
    """A well on the map, with the `grade` that sets its colour and the `title` that shows when it is pointed at."""

    x: float
    y: float
    grade: int
    name: str
    title: str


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
    width_m, height_m, scale_bar_m
        The size of the map, and the length of its scale bar.
    pipes
        The SVG path of each pipe that has a line, by the number of the pipe.
    label_positions
        The position of each pipe's label, by the number of the pipe. It is empty if there are too many pipes.
    wells
        The wells in the order in which to draw them, so that the highest concentration comes on top.
    plumes
        The outlines of the plumes.
    """

    width_m: float
    height_m: float
    scale_bar_m: float
    pipes: pd.Series
    label_positions: dict[int, tuple[float, float]]
    wells: list[WellMarker]
    plumes: list[PlumeOutline]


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
    viewport = _viewport_around(lines, margin_m=min((report.radius_m or 0) / 2, _MAX_MARGIN_M))

    line_paths = _svg_paths(lines, viewport)
    pipe_paths = line_paths.groupby(pipe_of_line[line_paths.index]).agg("".join)
    label_positions = {}
    if len(pipe_paths) <= MAX_LABELS:
        well_points = wells[["x", "y"]].to_numpy(float)
        for pipe, line in zip(pipe_of_line.tolist(), lines, strict=True):
            label_positions[pipe] = _label_position(line, well_points, viewport)
    return AreaMap(
        width_m=viewport.width_m,
        height_m=viewport.height_m,
        scale_bar_m=_scale_bar_m(viewport.width_m),
        pipes=pipe_paths,
        label_positions=label_positions,
        wells=_well_markers(wells, viewport, report.words),
        plumes=_plume_outlines(screening.plumes, viewport, report.words),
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


def _label_position(line: Any, well_points: Array, viewport: _Viewport) -> tuple[float, float]:
    """Place a label at the end of a line, or at its start if a well is in the way only at the end."""
    import shapely

    def is_near_a_well(point: Array) -> bool:
        return bool(np.any(np.hypot(*(well_points - point).T) < viewport.width_m * _LABEL_CLEARANCE))

    start, end = shapely.get_coordinates(line)[[0, -1]]
    point = start if is_near_a_well(end) and not is_near_a_well(start) else end
    x, y = viewport.to_svg(np.array([point]))[0]
    return x, y


def _well_markers(wells: pd.DataFrame, viewport: _Viewport, words: Wording) -> list[WellMarker]:
    """Grade and describe each well by its highest concentration, and sort the wells from low to high."""
    wells = wells.sort_values("highest_ug_l", na_position="first")
    positions = viewport.to_svg(wells[["x", "y"]].to_numpy(float))
    markers = []
    for well, (x, y) in zip(wells.itertuples(), positions, strict=True):
        if well.highest_ug_l > 0:
            grade = 1 + int(np.searchsorted(WELL_CLASSES_UG_L, well.highest_ug_l, side="right"))
            finding = _concentration_text(well.chemical, well.highest_ug_l, words)
        elif well.highest_ug_l == 0:
            grade = _GRADE_NOT_DETECTED
            finding = words("not detected")
        else:
            grade = _GRADE_NOT_MEASURED
            finding = words("not measured")
        markers.append(WellMarker(x, y, grade, name=well.site, title=f"{well.site}: {finding}"))
    return markers


def _plume_outlines(plumes: Any, viewport: _Viewport, words: Wording) -> list[PlumeOutline]:
    """Trace and describe each plume."""
    if plumes is None:
        return []
    paths = _svg_paths(np.asarray(plumes.geometry.boundary.array), viewport)
    outlines = []
    for plume, path in zip(plumes.itertuples(), paths, strict=True):
        finding = _concentration_text(plume.chemical, plume.groundwater_ug_l, words)
        outlines.append(PlumeOutline(path, title=f"{plume.site}: {finding}"))
    return outlines


def _concentration_text(chemical: str, concentration_ug_l: float, words: Wording) -> str:
    """Write a chemical with its concentration in the language of the report."""
    return f"{words.chemical(chemical)} {words.number(concentration_ug_l)} µg/l"


def _scale_bar_m(map_width_m: float) -> float:
    """Choose the longest round length (1, 2 or 5 times a power of ten) that fits in a quarter of the map."""
    longest_m = map_width_m / 4
    power_of_ten = 10 ** np.floor(np.log10(longest_m))
    return float(max(step * power_of_ten for step in (1, 2, 5) if step * power_of_ten <= longest_m))
