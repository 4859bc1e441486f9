"""Read a map layer from a GeoPackage, a shapefile, a GeoJSON file or a GeoDataFrame."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from permeon.errors import PermeonError, did_you_mean
from permeon.screening import gis
from permeon.tables.problems import row_ranges
from permeon.tables.read import NAME, TableSource


def read_layer(
    source: TableSource, contents: str, geometry_type: str, crs: str | int | None, layer_name: str | None = None
) -> Any:
    """Read a map layer, and make sure that it has a usable coordinate system.

    Parameters
    ----------
    source
        A GeoDataFrame or the path of a file.
    contents
        What the layer holds, as a word for messages: `pipes` or `plumes`.
    geometry_type
        `LineString` or `Polygon`. This selects the layer in a file that has several.
    crs
        The coordinate system to assume if the layer has no usable one.
    layer_name
        The layer to read, if the file has several with that type of geometry.

    Returns
    -------
    geopandas.GeoDataFrame
        The features, numbered from 0. `attrs[NAME]` holds the name by which messages refer to the layer.
    """
    gis.require_gis()
    if not gis.is_map(source):
        suffixes = ", ".join(gis.MAP_SUFFIXES)
        raise PermeonError(f"The {contents} must be a map layer: a GeoDataFrame, or a file in {suffixes}.")
    if isinstance(source, Path | str):
        name = str(source)
        layer = _read_file(Path(source), geometry_type, layer_name)
    else:
        name = f"The {contents} layer"
        layer = source.reset_index(drop=True)
    if layer.empty:
        raise PermeonError(f"{name} has no features. Give a layer with at least one.")
    if problem := _crs_problem(layer):
        if crs is None:
            raise PermeonError(f"{name} {problem}. Name its system with --crs; the Dutch grid is {gis.DUTCH_GRID}.")
        layer = layer.set_crs(gis.parse_crs(crs), allow_override=True)
    layer.attrs = {NAME: name}
    return layer


def attribute_table(layer: Any) -> pd.DataFrame:
    """Return the fields of a layer without its geometry."""
    return pd.DataFrame(layer.drop(columns=layer.geometry.name))


def feature_ranges(numbers: ArrayLike, most: int = 30) -> str:
    """Name features in a message, as in `features 3-5, 9`, with at most `most` ranges."""
    return row_ranges(numbers, most).replace("row", "feature")


def _crs_problem(layer: Any) -> str | None:
    """Say why the coordinate system of a layer cannot be used, or return None if it can."""
    if layer.crs is None or not (layer.crs.is_geographic or layer.crs.is_projected):
        return "names no coordinate system"
    # A GeoJSON file that names no system counts as being in degrees, whatever its coordinates are.
    if layer.crs.is_geographic and _mostly_beyond_180_degrees(layer):
        return "is said to be in degrees, but is not"
    return None


def _mostly_beyond_180_degrees(layer: Any) -> bool:
    """Check whether most features have coordinates that are too large to be degrees."""
    bounds = np.abs(layer.bounds.to_numpy())
    too_large = (bounds > 180).any(axis=1)
    has_coordinates = np.isfinite(bounds).all(axis=1)
    return bool(too_large.sum() > has_coordinates.sum() / 2)


def _read_file(path: Path, geometry_type: str, layer_name: str | None) -> Any:
    """Read one layer of a file in two dimensions. A broken geometry is read as a missing one."""
    import pyogrio

    if not path.is_file():
        raise PermeonError(f"There is no file {path}. Check the path.")
    try:
        layer_types = {name: str(kind) for name, kind in pyogrio.list_layers(path.resolve()) if kind}
        chosen = _choose_layer(path, layer_types, geometry_type, layer_name)
        return pyogrio.read_dataframe(path.resolve(), layer=chosen, force_2d=True, on_invalid="ignore")
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeDecodeError) as error:
        remedy = "Save it again from your GIS. A shapefile needs its .shx, .dbf and .prj beside it."
        raise PermeonError(f"{path} cannot be read as a map layer ({str(error)[:120]}). {remedy}") from error


def _choose_layer(path: Path, layer_types: dict[str, str], geometry_type: str, layer_name: str | None) -> str:
    """Return the layer that the user named, or else the file's only layer with the right type of geometry."""
    all_names = ", ".join(layer_types)
    if layer_name is not None:
        if layer_name not in layer_types:
            suggestion = did_you_mean(layer_name, layer_types)
            raise PermeonError(f"{path} has no layer '{layer_name}'.{suggestion} It has {all_names}.")
        return layer_name

    candidates = [name for name, kind in layer_types.items() if geometry_type in kind]
    if not candidates:  # A layer that mixes types of geometry is listed as Unknown.
        candidates = [name for name, kind in layer_types.items() if "Unknown" in kind]
    if len(candidates) != 1:
        can_be_named = candidates and geometry_type == "LineString"  # The option --layer applies only to the pipes.
        remedy = "Name one with --layer." if can_be_named else "Give a file with one."
        raise PermeonError(f"{path} has {len(candidates)} layers of {geometry_type}s, among {all_names}. {remedy}")
    return candidates[0]
