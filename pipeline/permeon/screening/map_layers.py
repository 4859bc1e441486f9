"""Read a map layer from a GeoPackage, a shapefile, a GeoJSON file, a KLIC delivery, a zip or a GeoDataFrame."""

import json
import tempfile
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from permeon.errors import Message, PermeonError, did_you_mean, show_original_paths
from permeon.screening import gis, klic
from permeon.tables import safe_xml
from permeon.tables.read import NAME, TableSource

# GDAL gives every GeoPackage this key, which only counts the features. A key with another name is the user's own.
_DEFAULT_KEY = "fid"
LAYER = "layer"
_LAYERS_IN_A_ZIP = (".shp", ".gpkg", ".geojson")


def read_layers(
    source: TableSource,
    contents: str,
    geometry_type: str,
    crs: str | int | None,
    layer_names: Sequence[str] = (),
    *,
    with_default_key: bool = False,
) -> list[Any]:
    """Read the map layers of one type of geometry, and make sure that each has a usable coordinate system.

    Parameters
    ----------
    source
        A GeoDataFrame or the path of a file.
    contents
        What the layer holds, as a word for messages: `pipes` or `plumes`.
    geometry_type
        `LineString` or `Polygon`. This selects the layers in a file that has several.
    crs
        The coordinate system to assume if the layer has no usable one.
    layer_names
        The layers to read. Default: all that have that type of geometry.
    with_default_key
        Whether the primary key of a GeoPackage becomes a field even if it is called `fid`.

    Returns
    -------
    list of geopandas.GeoDataFrame
        The features of each layer, numbered from 0. `attrs[NAME]` holds the name by which messages refer to the layer,
        and `attrs[LAYER]` its own.
    """
    gis.require_gis()
    if not gis.is_map(source):
        suffixes = ", ".join(gis.MAP_SUFFIXES)
        raise PermeonError(
            "The {contents} must be a map layer: a GeoDataFrame, or a file in {suffixes}.",
            contents=Message(contents),
            suffixes=suffixes,
        )
    if isinstance(source, Path | str):
        name = str(source)
        layers = _read_file(Path(source), geometry_type, layer_names, with_default_key=with_default_key)
    else:
        name = Message("The {contents} layer", contents=Message(contents))
        layers = {"": source.reset_index(drop=True)}
    layers = {own_name: layer for own_name, layer in layers.items() if not layer.empty}
    if not layers:
        raise PermeonError("{name} has no features. Give a layer with at least one.", name=name)
    return [
        _with_usable_crs(
            layer,
            Message("{name}, layer {layer}", name=name, layer=own_name) if len(layers) > 1 else name,
            own_name,
            crs,
        )
        for own_name, layer in layers.items()
    ]


def _with_usable_crs(layer: Any, name: str, own_name: str, crs: str | int | None) -> Any:
    """Give a layer its names, and the user's coordinate system if it has no usable one."""
    if problem := _crs_problem(layer):
        if crs is None:
            raise PermeonError(
                "{name} {problem}. Name its system with --crs; the Dutch grid is {crs}.",
                name=name,
                problem=problem,
                crs=gis.DUTCH_GRID,
            )
        layer = layer.set_crs(gis.parse_crs(crs), allow_override=True)
    layer.attrs = {NAME: name, LAYER: own_name}
    return layer


def attribute_table(layer: Any) -> pd.DataFrame:
    """Return the fields of a layer without its geometry. A list or an object in a field becomes its text in JSON."""
    fields = pd.DataFrame(layer.drop(columns=layer.geometry.name))
    for position in np.flatnonzero(fields.dtypes == "object"):
        fields.isetitem(position, fields.iloc[:, position].map(_as_single_value).astype(object))
    return fields


def _as_single_value(cell: Any) -> Any:
    """Return a cell in a form that every kind of output can hold."""
    if isinstance(cell, np.ndarray):
        cell = cell.tolist()
    if isinstance(cell, list | tuple | dict):
        return json.dumps(cell, ensure_ascii=False, default=str)
    return cell.hex() if isinstance(cell, bytes) else cell


def _crs_problem(layer: Any) -> str | None:
    """Say why the coordinate system of a layer cannot be used, or return None if it can."""
    if layer.crs is None or not (layer.crs.is_geographic or layer.crs.is_projected):
        return Message("names no coordinate system")
    # A GeoJSON file that names no system counts as being in degrees, whatever its coordinates are.
    if layer.crs.is_geographic and _mostly_beyond_180_degrees(layer):
        return Message("is said to be in degrees, but is not")
    return None


def _mostly_beyond_180_degrees(layer: Any) -> bool:
    """Check whether most features have coordinates that are too large to be degrees."""
    bounds = np.abs(layer.bounds.to_numpy())
    too_large = (bounds > 180).any(axis=1)
    has_coordinates = np.isfinite(bounds).all(axis=1)
    return bool(too_large.sum() > has_coordinates.sum() / 2)


def _read_file(path: Path, geometry_type: str, layer_names: Sequence[str], *, with_default_key: bool) -> dict[str, Any]:
    """Read the chosen layers of a file, and return them by their names."""
    import pyogrio

    if not path.is_file():
        raise PermeonError("There is no file {path}. Check the path.", path=path)
    if path.suffix.lower() in (".xml", ".gml"):
        return {"": klic.read_water_pipes(path)}
    datasets = [str(path.resolve())]
    if path.suffix.lower() == ".zip":
        members = _list_members(path)
        if deliveries := sorted(filter(klic.FILE_IN_THE_ZIP.search, members)):
            return {"": _read_zipped_delivery(path, deliveries[-1])}  # Of two versions, `_V2` comes last.
        datasets = [f"/vsizip/{datasets[0]}/{name}" for name in members if name.lower().endswith(_LAYERS_IN_A_ZIP)]
        if not datasets:
            raise PermeonError(
                "{path} holds no shapefile, GeoPackage, GeoJSON or KLIC delivery. Give one that does.", path=path
            )
    try:
        layers = [
            (name, str(kind), dataset) for dataset in datasets for name, kind in pyogrio.list_layers(dataset) if kind
        ]
        dataset_of = {name: dataset for name, _, dataset in layers}
        if len(dataset_of) < len(layers):
            raise PermeonError(
                "{path} has several layers of one name. Unpack it, and give the one with the {geometry_type}s.",
                path=path,
                geometry_type=geometry_type,
            )
        chosen = _choose_layers(path, {name: kind for name, kind, _ in layers}, geometry_type, layer_names)
        read = {name: _read_layer(dataset_of[name], name, with_default_key=with_default_key) for name in chosen}
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeDecodeError) as error:
        remedy = Message("Save it again from your GIS. A shapefile needs its .shx, .dbf and .prj beside it.")
        raise PermeonError(
            "{path} cannot be read as a map layer ({cause}). {remedy}", path=path, cause=str(error)[:120], remedy=remedy
        ) from error
    # A layer that mixes types of geometry may have none of the wanted one.
    filled = {
        name: layer for name, layer in read.items() if layer.geom_type.str.contains(geometry_type, na=False).any()
    }
    return read if layer_names or not filled else filled


def _read_layer(dataset: str, name: str, *, with_default_key: bool) -> Any:
    """Read one layer in two dimensions. A broken geometry is read as a missing one."""
    import pyogrio

    key = pyogrio.read_info(dataset, layer=name)["fid_column"]
    layer = pyogrio.read_dataframe(dataset, layer=name, force_2d=True, on_invalid="ignore", fid_as_index=True)
    if key and key not in layer and (with_default_key or key != _DEFAULT_KEY):
        layer[key] = layer.index
    return layer.reset_index(drop=True)


def _list_members(path: Path) -> list[str]:
    """List the files in a zip, without those that macOS adds."""
    try:
        with zipfile.ZipFile(path) as archive:
            return [name for name in archive.namelist() if not name.startswith("__MACOSX")]
    except zipfile.BadZipFile as error:
        raise PermeonError(
            "{path} is no readable zip ({error}). Download or pack it again.", path=path, error=error
        ) from error


def _read_zipped_delivery(path: Path, member: str) -> Any:
    """Read a KLIC delivery from its zip."""
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(path) as archive:
        if archive.getinfo(member).file_size > safe_xml.MAX_BYTES:
            raise PermeonError(
                "{path} holds over {limit_mb} MB of XML, the limit. Order a smaller area.",
                path=path,
                limit_mb=safe_xml.MAX_BYTES >> 20,
            )
        try:
            unpacked = archive.extract(member, folder)
        except (zipfile.BadZipFile, zlib.error, RuntimeError) as error:
            raise PermeonError(
                "{path} is no readable zip ({error}). Download it again.", path=path, error=error
            ) from error
        with show_original_paths({unpacked: str(path)}):
            return klic.read_water_pipes(Path(unpacked))


def _choose_layers(
    path: Path, layer_types: dict[str, str], geometry_type: str, layer_names: Sequence[str]
) -> list[str]:
    """Return the layers that the user named, or else all that may have the right type of geometry."""
    all_names = ", ".join(layer_types)
    for name in layer_names:
        if name not in layer_types:
            raise PermeonError(
                "{path} has no layer '{name}'.{hint} It has {all_names}.",
                path=path,
                name=name,
                hint=did_you_mean(name, layer_types),
                all_names=all_names,
            )
    # A layer that mixes types of geometry is listed as Unknown.
    chosen = layer_names or [name for name, kind in layer_types.items() if geometry_type in kind or "Unknown" in kind]
    if not chosen:
        raise PermeonError(
            "{path} has 0 layers of {geometry_type}s, among {all_names}. Give a file with one.",
            path=path,
            geometry_type=geometry_type,
            all_names=all_names,
        )
    return list(dict.fromkeys(chosen))
