"""Coordinate systems and geometries.

The libraries for maps are the optional extra `gis`, so the screening imports them inside the functions that need them.
"""

import importlib.util
import sys
from pathlib import Path
from typing import Any

import numpy as np

from permeon.errors import PermeonError
from permeon.physics import Array
from permeon.tables.read import NAME, TableSource

DUTCH_GRID = "EPSG:28992"
DEGREES = "EPSG:4326"
MAP_SUFFIXES = (".gpkg", ".shp", ".geojson", ".json", ".zip", ".xml", ".gml")

_DUTCH_LONGITUDES = (3.0, 7.4)
_DUTCH_LATITUDES = (50.6, 53.8)
# The EPSG code of a UTM zone is its number plus one of these.
_EPSG_UTM_NORTH = 32600
_EPSG_UTM_SOUTH = 32700


def require_gis() -> None:
    """Raise an error that says how to install the libraries for maps, if any of them is missing."""
    if not all(map(importlib.util.find_spec, ("geopandas", "pyogrio", "pyproj", "shapely"))):
        raise PermeonError(
            'Maps need Permeon\'s extra `gis`. In a clone, run `pip install -e ".[gis]"`; '
            "else `pip install geopandas`. A plain table of pipes with a column `site` works without it."
        )


def is_map(source: TableSource) -> bool:
    """Check whether an input is a map layer and not a plain table.

    Parameters
    ----------
    source
        A DataFrame or the path of a file.

    Returns
    -------
    bool
        True for a GeoDataFrame, and for a path with one of the `MAP_SUFFIXES`.
    """
    if isinstance(source, Path | str):
        return Path(source).suffix.lower() in MAP_SUFFIXES
    # A caller who has a GeoDataFrame has imported geopandas, and other callers may not have it installed.
    return "geopandas" in sys.modules and isinstance(source, sys.modules["geopandas"].GeoDataFrame)


def parse_crs(name: str | int) -> Any:
    """Return the `pyproj.CRS` that the user named, for example by its EPSG code."""
    import pyproj

    try:
        return pyproj.CRS.from_user_input(name)
    except (pyproj.exceptions.CRSError, TypeError):
        raise PermeonError(
            "'{name}' is no coordinate system. Give a code such as {crs}.", name=name, crs=DUTCH_GRID
        ) from None


def metric_crs(layer: Any) -> Any:
    """Choose the coordinate system in which to measure lengths and distances.

    The choice depends only on where the layer lies, so the coordinate system of a file does not affect any result.

    Parameters
    ----------
    layer
        A GeoDataFrame from `read_layer`.

    Returns
    -------
    pyproj.CRS
        The Dutch grid in the Netherlands, and the local UTM zone elsewhere.
    """
    import pyproj

    corners = layer.bounds[["minx", "miny"]].to_numpy()
    corners = corners[np.isfinite(corners).all(axis=1)]
    if not len(corners):
        return parse_crs(DUTCH_GRID)
    centre = np.median(corners, axis=0, keepdims=True)
    longitude, latitude = transform_points(centre, layer.crs, DEGREES)[0]
    if not np.isfinite([longitude, latitude]).all():
        raise PermeonError(
            "{name} has coordinates that do not fit its system. Correct that in your GIS.", name=layer.attrs[NAME]
        )
    west, east = _DUTCH_LONGITUDES
    south, north = _DUTCH_LATITUDES
    if west < longitude < east and south < latitude < north:
        return parse_crs(DUTCH_GRID)
    zone = int((longitude + 180) // 6 % 60) + 1
    hemisphere = _EPSG_UTM_NORTH if latitude > 0 else _EPSG_UTM_SOUTH
    return pyproj.CRS.from_epsg(hemisphere + zone)


def transform_points(points: Array, source_crs: Any, target_crs: Any) -> Array:
    """Transform points, given as rows of x and y or of longitude and latitude, to another coordinate system."""
    import pyproj

    transformer = pyproj.Transformer.from_crs(source_crs, target_crs, always_xy=True)
    # Lists are passed because pyproj takes an array with one element for a scalar.
    x, y = points.T.tolist()
    return np.column_stack(transformer.transform(x, y))


def can_be_drawn(geometries: Array) -> Array:
    """Check which geometries can be drawn as a pipe.

    Parameters
    ----------
    geometries
        Shapely geometries, with None for a missing one.

    Returns
    -------
    Array
        True for each line or multi-line with finite coordinates.
    """
    import shapely

    line_types = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)
    return np.isin(shapely.get_type_id(geometries), line_types) & np.isfinite(shapely.bounds(geometries)).all(axis=1)
