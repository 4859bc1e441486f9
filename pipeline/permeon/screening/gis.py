"""Reads map layers, and brings them into one system of metres. The libraries for it are the extra `gis`."""

import importlib.util
import sys
from pathlib import Path
from typing import Any

import numpy as np

from permeon.errors import PermeonError, did_you_mean
from permeon.physics import Array
from permeon.tables.read import NAME, TableSource

DUTCH_GRID, DEGREES = "EPSG:28992", "EPSG:4326"
MAP_SUFFIXES = (".gpkg", ".shp", ".geojson", ".json")
_NETHERLANDS = (3.0, 50.6, 7.4, 53.8)  # west, south, east and north


def require_gis() -> None:
    if not all(map(importlib.util.find_spec, ("geopandas", "pyogrio", "pyproj", "shapely"))):
        raise PermeonError(
            'Maps need Permeon\'s extra `gis`. In a clone, run `pip install -e ".[gis]"`; '
            "else `pip install geopandas`. A plain table of pipes with a column `site` works without it."
        )


def is_map(source: TableSource) -> bool:
    if isinstance(source, Path | str):
        return Path(source).suffix.lower() in MAP_SUFFIXES
    return "geopandas" in sys.modules and isinstance(source, sys.modules["geopandas"].GeoDataFrame)


def system(name: str | int) -> Any:
    import pyproj

    try:
        return pyproj.CRS.from_user_input(name)
    except (pyproj.exceptions.CRSError, TypeError):
        raise PermeonError(f"'{name}' is no coordinate system. Give a code such as {DUTCH_GRID}.") from None


def read_layer(source: TableSource, what: str, shape: str, crs: str | int | None, layer: str | None = None) -> Any:
    """A GeoDataFrame with a coordinate system, and with its name for messages in `attrs`.

    Parameters
    ----------
    source
        A file or a GeoDataFrame.
    what, shape
        What it holds, and as which geometry: `LineString` or `Polygon`. The latter picks the layer.
    crs
        The system to take if it names none.
    layer
        The layer's name, if the file has several of that shape.
    """
    require_gis()
    if not is_map(source):
        raise PermeonError(f"The {what} must be a map layer: a GeoDataFrame, or a file in {', '.join(MAP_SUFFIXES)}.")
    name = str(source) if isinstance(source, Path | str) else f"The {what} layer"
    frame = _read_file(Path(source), shape, layer) if isinstance(source, Path | str) else source.reset_index(drop=True)
    if frame.empty:
        raise PermeonError(f"{name} has no features. Give a layer with at least one.")
    # GeoJSON that names no system counts as degrees, whatever it holds.
    in_degrees = frame.crs is not None and frame.crs.is_geographic
    if frame.crs is None or not (in_degrees or frame.crs.is_projected) or (in_degrees and _beyond_degrees(frame)):
        if crs is None:
            cause = "is said to be in degrees, but is not" if in_degrees else "names no coordinate system"
            raise PermeonError(f"{name} {cause}. Name its system with --crs; the Dutch grid is {DUTCH_GRID}.")
        frame = frame.set_crs(system(crs), allow_override=True)
    frame.attrs = {NAME: name}
    return frame


def _beyond_degrees(frame: Any) -> bool:
    bounds = np.abs(frame.bounds.to_numpy())
    return bool((bounds > 180).any(axis=1).sum() > np.isfinite(bounds).all(axis=1).sum() / 2)


def _read_file(path: Path, shape: str, layer: str | None) -> Any:
    import pyogrio

    if not path.is_file():
        raise PermeonError(f"There is no file {path}. Check the path.")
    try:
        layers = {name: str(kind) for name, kind in pyogrio.list_layers(path.resolve()) if kind}
        if layer is not None and layer not in layers:
            raise PermeonError(
                f"{path} has no layer '{layer}'.{did_you_mean(layer, layers)} It has {', '.join(layers)}."
            )
        fitting = [name for name, kind in layers.items() if shape in kind]
        fitting = [layer] if layer else fitting or [name for name, kind in layers.items() if "Unknown" in kind]
        if len(fitting) != 1:
            remedy = "Name one with --layer." if fitting and shape == "LineString" else "Give a file with one."
            raise PermeonError(f"{path} has {len(fitting)} layers of {shape}s, among {', '.join(layers)}. {remedy}")
        return pyogrio.read_dataframe(path.resolve(), layer=fitting[0], force_2d=True, on_invalid="ignore")
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeDecodeError) as error:
        remedy = "Save it again from your GIS. A shapefile needs its .shx, .dbf and .prj beside it."
        raise PermeonError(f"{path} cannot be read as a map layer ({str(error)[:120]}). {remedy}") from error


def metres_at(frame: Any) -> Any:
    """The system to measure in. It follows from the place alone, so that the system of a file changes no result."""
    import pyproj

    corners = frame.bounds.to_numpy()[:, :2]
    corners = corners[np.isfinite(corners).all(axis=1)]
    if not len(corners):
        return system(DUTCH_GRID)
    x, y = np.median(corners, axis=0)[:, None]
    lon, lat = transformed(x, y, frame.crs, DEGREES)
    west, south, east, north = _NETHERLANDS
    if not np.isfinite([lon, lat]).all():
        raise PermeonError(f"{frame.attrs[NAME]} has coordinates that do not fit its system. Correct that in your GIS.")
    if west < lon[0] < east and south < lat[0] < north:
        return system(DUTCH_GRID)
    return pyproj.CRS.from_epsg((32600 if lat[0] > 0 else 32700) + int((lon[0] + 180) // 6 % 60) + 1)  # UTM


def can_be_drawn(lines: Array) -> Array:
    """Which geometries are a line or a multi-line with finite coordinates."""
    import shapely

    return np.isin(shapely.get_type_id(lines), (1, 5)) & np.isfinite(shapely.bounds(lines)).all(axis=1)


def transformed(x: Array, y: Array, source: Any, target: Any) -> tuple[Array, Array]:
    import pyproj

    new_x, new_y = pyproj.Transformer.from_crs(source, target, always_xy=True).transform(x.tolist(), y.tolist())
    return np.array(new_x, float), np.array(new_y, float)
