"""The shapes of a screening's map, as SVG paths in metres from its north-west corner."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from permeon.physics import Array
from permeon.report.dossier import Dossier
from permeon.screening.gis import can_be_drawn

WELL_CLASSES_UG_L = (10, 100, 1000)
MOST_NAMED = 100  # more names would hide the map
_ASPECT = 0.62  # height over width
_ROOM_FOR_A_NAME = 0.03  # of the map's width


@dataclass(frozen=True)
class AreaMap:
    width_m: float
    height_m: float
    scale_bar_m: float
    pipes: pd.Series  # the path of each pipe that has a line, by its number
    ends: dict[int, tuple[float, float]]  # where to write the name of each pipe, if there are few
    wells: list[dict[str, Any]]
    plumes: list[dict[str, str]]


def _paths(shapes: Array, corner: Array) -> pd.Series:
    """For each line or multi-line that has points, its path, by its position."""
    import shapely

    parts, owner = shapely.get_parts(shapes, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    x, y = ((points - corner) * [1, -1]).round(1).T.tolist()
    commands = np.where(np.diff(part, prepend=-1), "M", "L").tolist()
    steps = pd.Series(
        [f"{command}{east} {south}" for command, east, south in zip(commands, x, y, strict=True)], dtype=str
    )
    return steps.groupby(owner[part]).agg("".join)


def _frame(bounds: Array, margin_m: float) -> tuple[Array, float, float]:
    """The north-west corner, the width and the height."""
    low, high = bounds[:, :2].min(axis=0) - margin_m, bounds[:, 2:].max(axis=0) + margin_m
    width_m = 1.08 * max((high - low)[0], (high - low)[1] / _ASPECT)
    return (low + high) / 2 + np.array([-1, _ASPECT]) * width_m / 2, round(width_m, 1), round(_ASPECT * width_m, 1)


def _free_end(line: Array, wells: Array, room_m: float) -> Array:
    """The last point of a line, or its first if a well would hide a name at the last alone."""
    first_taken, last_taken = (np.any(np.hypot(*(wells - end).T) < room_m) for end in line[[0, -1]])
    end: Array = line[0 if last_taken and not first_taken else -1]
    return end


def draw(dossier: Dossier) -> AreaMap | None:
    """None if the register is a plain table."""
    screened, words = dossier.screened, dossier.words
    if screened.register.lines is None:
        return None
    import shapely

    features = screened.register.features
    lines = np.asarray(screened.register.lines.array)
    drawn = can_be_drawn(lines)
    corner, width_m, height_m = _frame(shapely.bounds(lines[drawn]), min(dossier.radius_m or 0, 50) / 2)
    pipes = _paths(lines[drawn], corner)
    pipes = pipes.groupby(features["number"].to_numpy()[drawn][pipes.index]).agg("".join)

    ends = {}
    if len(pipes) <= MOST_NAMED:
        well_points = screened.wells[["x", "y"]].dropna().to_numpy(dtype=float)
        for number, line in zip(features["number"][drawn], lines[drawn], strict=True):
            x, y = _free_end(shapely.get_coordinates(line), well_points, width_m * _ROOM_FOR_A_NAME)
            ends[number] = round(x - corner[0], 1), round(corner[1] - y, 1)

    wells = []
    for well in screened.wells.dropna(subset="x").sort_values("highest_ug_l", na_position="first").itertuples():
        if well.highest_ug_l > 0:
            grade = 1 + int(np.searchsorted(WELL_CLASSES_UG_L, well.highest_ug_l, side="right"))
            found = f"{words.chemical(well.chemical)} {words.number(well.highest_ug_l)} µg/l"
        else:
            grade, found = (0, "not detected") if well.highest_ug_l == 0 else (5, "not measured")
            found = words("page", found)
        x, y = round(well.x - corner[0], 1), round(corner[1] - well.y, 1)
        wells.append({"x": x, "y": y, "grade": grade, "name": well.site, "title": f"{well.site}: {found}"})

    plumes = []
    if screened.plumes is not None:
        outlines = _paths(shapely.boundary(np.asarray(screened.plumes.geometry.array)), corner)
        for plume, path in zip(screened.plumes.itertuples(), outlines, strict=True):
            found = f"{words.chemical(plume.chemical)} {words.number(plume.groundwater_ug_l)} µg/l"
            plumes.append({"path": path, "title": f"{plume.site}: {found}"})
    decade = 10 ** np.floor(np.log10(width_m / 4))
    scale_bar_m = max(step * decade for step in (1, 2, 5) if step * decade <= width_m / 4)
    return AreaMap(width_m, height_m, float(scale_bar_m), pipes, ends, wells, plumes)
