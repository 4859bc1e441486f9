"""Read the layers of streets or buildings that a map shows behind the pipes."""

from typing import Any

import pandas as pd

from permeon.errors import PermeonError, warn
from permeon.screening.map_layers import read_layers
from permeon.screening.register import Register
from permeon.screening.sources import Source

_NAME_FIELDS = ("name", "naam", "straatnaam", "straat", "street", "stt_naam", "openbare_ruimte")
_MARGIN_M = 200


def read_background(source: Source, register: Register | None) -> Any:
    """Read a background, as far as it lies around the pipes.

    Parameters
    ----------
    source
        Map layers with any kind of geometry.
    register
        The pipes. None only checks that the layers can be read.

    Returns
    -------
    geopandas.GeoDataFrame or None
        The lines and the polygons in the register's metres, each with its `name`, which may be empty.
    """
    layers = read_layers(source.table, "background", "", source.crs, source.layers)
    if register is None:
        return None
    if register.lines is None:
        raise PermeonError("A background needs pipes on a map, and the register is a plain table. Leave it out.")
    shapes = pd.concat([_with_names(layer).to_crs(register.lines.crs) for layer in layers], ignore_index=True)
    west, south, east, north = register.lines.total_bounds
    margin_m = max(_MARGIN_M, (east - west) / 2, north - south)
    nearby = shapes.cx[west - margin_m : east + margin_m, south - margin_m : north + margin_m]
    nearby = nearby[nearby.geom_type.str.contains("LineString|Polygon", na=False)]
    if nearby.empty:
        warn("The background has no lines or polygons near the pipes, and is NOT drawn. Check its coordinate system.")
    return nearby.reset_index(drop=True)


def _with_names(layer: Any) -> Any:
    """Keep the geometry of a layer, and the first field that names its features."""
    import geopandas

    field = next((field for field in layer.columns if str(field).lower() in _NAME_FIELDS), None)
    names = "" if field is None else layer[field].astype("string").fillna("")
    return geopandas.GeoDataFrame({"name": names}, layer.index, geometry=layer.geometry.array)
