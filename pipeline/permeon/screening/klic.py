"""Read the water pipes of a KLIC delivery, in which the Dutch land registry reports the cables and pipes of an area.

The delivery is IMKL, a kind of GML. A `Waterleiding` has the properties, and points to `UtilityLink`s with its lines.
"""

import re
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd

from permeon.errors import PermeonError, warn
from permeon.pipes.materials import UNKNOWN_PIPE, Materials, shipped_materials
from permeon.screening import gis
from permeon.tables.cells import parse_number
from permeon.tables.safe_xml import attribute_at, iter_elements, local_name, text_at
from permeon.tables.units import conversions

FILE_IN_THE_ZIP = re.compile(r"(^|/)GI_gebiedsinformatielevering[^/]*\.xml$", re.IGNORECASE)

_OUT_OF_USE = ("disused", "decommissioned")
# A label such as `63 PE` gives the diameter in mm.
_DIAMETER_IN_A_LABEL = re.compile(r"(?:^|[Øø]\s*|DN\s*)(1[0-6]\d\d|\d{2,3})(?![\d\"/.,])")
_LONGEST_CODE = 3  # such as SDR or BVB
_WORD_IN_A_LABEL = re.compile(r"PE ?(?:40|50|63|80|100)\b|[A-Z][A-Z-]*", re.IGNORECASE)


def read_water_pipes(path: Path) -> Any:
    """Read the water pipes that are not out of use.

    Parameters
    ----------
    path
        The XML file of a delivery, in IMKL 1.2 or 2.

    Returns
    -------
    geopandas.GeoDataFrame
        A row for each pipe, with the fields of a pipes table, its `label`, its `status` and its `water_type`.
    """
    import geopandas
    import shapely

    materials = shipped_materials().with_register_codes()
    pipes = []
    links_of_pipe = []
    lines_of_link = {}
    for element in iter_elements(path, ("Waterleiding", "UtilityLink")):
        if local_name(element.tag) == "UtilityLink":
            lines_of_link[attribute_at(element, ".", "id")] = _lines(element)
            continue
        pipes.append(_describe_pipe(element, materials))
        links_of_pipe.append(
            [attribute_at(link, ".", "href").removeprefix("#") for link in element.iterfind("{*}link")]
        )
    if not pipes:
        raise PermeonError(
            "{path} is XML without any `Waterleiding`. Give a KLIC delivery that has water pipes.", path=path
        )

    # A pipe of which a link is lacking gets no geometry, so that it is reported and not assessed in part.
    geometries = [
        shapely.MultiLineString([line for link in links for line in lines_of_link[link]])
        if all(map(lines_of_link.get, links))
        else None
        for links in links_of_pipe
    ]
    layer = geopandas.GeoDataFrame(pd.DataFrame(pipes), geometry=geometries, crs=gis.DUTCH_GRID)
    is_out_of_use = layer["status"].isin(_OUT_OF_USE)
    if is_out_of_use.any():
        warn(
            "{path}: {count:,} of its {total:,} water pipes are out of use, and are left out.",
            path=str(path),
            count=is_out_of_use.sum(),
            total=len(layer),
        )
    return layer[~is_out_of_use].reset_index(drop=True)


def _describe_pipe(element: Element, materials: Materials) -> dict[str, Any]:
    """Return the fields of one pipe. Its label gives the material and the diameter if their own elements do not."""
    label = text_at(element, "label")
    material = _code(element, "buismateriaalType")
    if materials.find_in_register(material) in ("", UNKNOWN_PIPE):
        material = _material_in_label(label, materials) or material
    unit = attribute_at(element, "pipeDiameter", "uom").rpartition(":")[2]
    scale, _ = conversions("mm").get(unit, (np.nan, 0))
    diameter_mm = parse_number(text_at(element, "pipeDiameter")).value * scale
    if not diameter_mm > 0:
        in_label = _DIAMETER_IN_A_LABEL.search(label)
        diameter_mm = float(in_label[1]) if in_label else np.nan
    return {
        "pipe": attribute_at(element, ".", "id"),
        "material": material or UNKNOWN_PIPE,
        "outer_diameter_mm": diameter_mm,
        "label": label,
        "status": _code(element, "currentStatus"),
        "water_type": _code(element, "waterType"),
    }


def _material_in_label(label: str, materials: Materials) -> str:
    """Return the material in a label such as `110 PVC BVB`. It is empty if the label has any further word."""
    first, *others = _WORD_IN_A_LABEL.findall(label) or [""]
    says_more = any(len(word) > _LONGEST_CODE or materials.find_in_register(word) for word in others)
    return first if materials.find_in_register(first) and not says_more else ""


def _code(element: Element, tag: str) -> str:
    """Return the entry of a code list that an element points to, which is the last part of its address."""
    return attribute_at(element, tag, "href").rpartition("/")[2]


def _lines(link: Element) -> list[Any]:
    """Return the vertices of each line of a link, in the Dutch grid that IMKL prescribes, or none if any is broken."""
    dimensions = (part.get("srsDimension") for part in link.iter())
    dimension = next(filter(None, dimensions), "2")
    try:
        lines = [
            np.array((positions.text or "").split(), float).reshape(-1, int(dimension))[:, :2]
            for positions in link.iterfind(".//{*}posList")
        ]
    except ValueError:
        return []
    return lines if all(len(line) > 1 for line in lines) else []
