"""Read the plumes: polygons with a chemical and its concentration."""

from typing import Any

import numpy as np
import pandas as pd

from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.oil import OilClass, classify_oil
from permeon.chemicals.lab_names import OIL
from permeon.errors import Message, PermeonError, warn
from permeon.lab_reports.batch import Batch
from permeon.lab_reports.parsing.matrix import GROUNDWATER
from permeon.lab_reports.parsing.names import AnalyteNames
from permeon.lab_reports.results import ReadyTable
from permeon.physics import Array
from permeon.screening.map_layers import attribute_table, read_layers
from permeon.screening.register import Register
from permeon.tables.columns import CHEMICAL, Column, Table
from permeon.tables.convert import above_limit
from permeon.tables.header import Headers
from permeon.tables.instructions import Instructions
from permeon.tables.problems import Problems, row_ranges
from permeon.tables.read import NAME, RawTable, TableSource, read_table

PLUMES = Table(
    "plumes",
    (
        Column("plume", "its name", "text", aliases=("pluim", "contour"), loose=("name", "naam", "site", "id")),
        CHEMICAL,
        Column(
            "groundwater_ug_l",
            "the concentration to take anywhere inside it, or a lower bound such as >30",
            unit="ug/l",
            aliases=("grondwater", "concentration", "concentratie", "conc"),
            required=True,
            low=0,
            lower_bounds=True,
        ),
        Column("date", "of the results from which it was drawn", "text", loose=("datum", "jaar", "year")),
        Column("top_m", "its top, below ground level", unit="m", aliases=("bovenkant",)),
    ),
    carries=True,
)


def read_plumes(
    source: TableSource, register: Register, inputs: AssessmentInputs, crs: str | int | None, instructions: Instructions
) -> tuple[ReadyTable, Any]:
    """Read a layer of plumes.

    Parameters
    ----------
    source
        A map layer of polygons with the columns of `PLUMES`.
    register
        The pipes, to whose coordinate system the polygons are transformed.
    inputs
        The chemicals and the law.
    crs
        The coordinate system to assume if the layer has no usable one.
    instructions
        What the user says about its columns.

    Returns
    -------
    table : ReadyTable
        A lab result for each plume.
    polygons : geopandas.GeoSeries
        Their outlines.
    """
    if register.lines is None:
        raise PermeonError("Plumes need pipes on a map. Give the register as a GeoPackage, shapefile or GeoJSON.")
    layer, *others = read_layers(source, "plumes", "Polygon", crs)
    if others:
        raise PermeonError(
            "{source} has {count} layers of Polygons. Give a file with one.", source=source, count=1 + len(others)
        )
    name = layer.attrs[NAME]
    polygons = layer.geometry.to_crs(register.lines.crs)
    fields = attribute_table(layer)
    fields.attrs[NAME] = name
    for field in fields:
        instructions.note_column(str(field), cells=fields[field])
    # A shapefile truncates the names of its fields to ten characters.
    if "groundwate" in fields and not Headers(PLUMES, instructions).stated("groundwate"):
        raise PermeonError(
            "{name}: the unit is cut off the field groundwate. Name it conc_ug_l or conc_mg_l, or give its unit"
            " as in --column groundwate=groundwater_ug_l.",
            name=name,
        )

    is_polygon = polygons.geom_type.isin(["Polygon", "MultiPolygon"]) & np.isfinite(polygons.area) & ~polygons.is_empty
    invalid = np.flatnonzero(is_polygon & ~polygons.is_valid)
    if len(invalid):
        warn(
            "{name}, {rows}: its outline crosses itself, and is mended.",
            name=name,
            rows=row_ranges(invalid + 1, word="feature"),
        )
        polygons.iloc[invalid] = polygons.iloc[invalid].make_valid(method="structure", keep_collapsed=False).array

    def check(rows: pd.DataFrame, problems: Problems) -> None:
        has_area = (is_polygon & (polygons.area > 0)).to_numpy()[rows["row"] - 1]
        problems.add(rows["row"][~has_area], "", Message("is no area. Draw it as a closed polygon."))

    def mark_lower_bounds(raw: RawTable, _: Problems) -> dict[str, Array]:
        return {"above_limit": above_limit(raw.layout, raw.block, "groundwater_ug_l")}

    rows = read_table(fields, PLUMES, check, interpret=mark_lower_bounds, instructions=instructions)
    is_contour = _equals_a_legal_value(rows, inputs) & ~rows["above_limit"]
    if is_contour.any():
        warn(
            "{name}, {rows}: the concentration is the chemical's target or intervention value, so the outline is "
            "taken as that contour, and the value as a lower bound. Give the highest concentration inside it, if you "
            "know that.",
            name=name,
            rows=row_ranges(rows["row"][is_contour], word="feature"),
        )
    plume_names = rows["plume"].astype(str).mask(rows["plume"] == "", "plume " + rows["row"].astype(str))
    cells = {
        "site": plume_names,
        "chemical": rows["chemical"],
        "value": rows["groundwater_ug_l"],
        "header_unit": "ug/l",
        "above_limit": rows["above_limit"] | is_contour,
        "date": rows["date"],
        "top_m": rows["top_m"],
    }
    batch = Batch(rows["row"].to_numpy(), cells | {"matrix": GROUNDWATER})
    return ReadyTable(batch, name), polygons.iloc[rows["row"] - 1].reset_index(drop=True)


def _equals_a_legal_value(rows: pd.DataFrame, inputs: AssessmentInputs) -> Array:
    """Check which plumes have the target or the intervention value of their chemical as their concentration."""
    names = AnalyteNames(inputs.catalogue)
    written = rows["chemical"].array
    analytes = [names.identify(name, "") for name in written.categories]
    position = np.array([analyte.position for analyte in analytes])
    is_equal = np.zeros(len(rows), bool)
    for kind in ("target_value_ug_l", "intervention_value_ug_l"):
        by_law = [
            inputs.law.value(each.name if classify_oil(each.name) == OilClass.NOT_OIL else OIL, kind)
            for each in analytes
        ]
        for value_ug_l in (inputs.catalogue.values(kind, position), np.array(by_law)):
            is_equal |= np.isclose(rows["groundwater_ug_l"], value_ug_l[written.codes], atol=0)
    return is_equal
