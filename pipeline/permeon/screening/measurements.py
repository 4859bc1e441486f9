"""Read all that was measured in an area into one table: the results of the wells, the plumes and the tap samples."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from permeon.chemicals.catalogue import Catalogue
from permeon.errors import PermeonError, warn
from permeon.lab_reports.batch import Batch
from permeon.lab_reports.parsing.matrix import GROUNDWATER
from permeon.lab_reports.results import LabResults, ReadyTable, SampleSources, read_results
from permeon.lab_reports.status import ResultStatus
from permeon.physics import Array
from permeon.screening.map_layers import attribute_table, read_layer
from permeon.screening.register import Register
from permeon.screening.tap_table import index_pipes_by_name, read_tap_samples
from permeon.screening.wells import ambiguous_wells_error
from permeon.tables.columns import CHEMICAL, Column, Table
from permeon.tables.header import Headers
from permeon.tables.instructions import Instructions
from permeon.tables.problems import Problems, row_ranges
from permeon.tables.read import NAME, Progress, TableSource, read_table

PLUMES = Table(
    "plumes",
    (
        Column("plume", "its name", "text", aliases=("pluim", "contour"), loose=("name", "naam", "site", "id")),
        CHEMICAL,
        Column(
            "groundwater_ug_l",
            "the concentration to take anywhere inside it",
            unit="ug/l",
            aliases=("grondwater", "concentration", "concentratie", "conc"),
            required=True,
            low=0,
        ),
    ),
    carries=True,
)


@dataclass(frozen=True)
class AreaMeasurements:
    """The measurements in an area.

    Attributes
    ----------
    results
        The results of the lab reports, followed by one row for each plume and one for each tap sample.
    well_rows, plume_rows, tap_rows
        The positions in `results` of these three kinds of rows.
    plumes
        The polygons of the plumes as a GeoSeries in the register's metres, or None if there are no plumes.
    pipe_of_tap_sample
        For each tap sample, the number of its pipe.
    drinking_water
        The position of each `result` of drinking water in the lab reports, with each `pipe` that its site names.
    """

    results: LabResults
    well_rows: Array
    plume_rows: Array
    tap_rows: Array
    plumes: Any
    pipe_of_tap_sample: Array
    drinking_water: pd.DataFrame


def read_measurements(
    samples: SampleSources | None,
    plumes: TableSource | None,
    tap: TableSource | None,
    register: Register,
    catalogue: Catalogue,
    crs: str | int | None,
    sheet: str | None,
    instructions: Instructions,
    progress: Progress | None,
) -> AreaMeasurements:
    """Read the lab reports, the plumes and the tap samples of an area.

    Parameters
    ----------
    samples
        One or more lab reports of wells. It may be None if there are plumes.
    plumes
        A map layer of polygons with the columns of `PLUMES`, or None.
    tap
        A table with the columns of `TAP`, or None.
    register
        The pipes that the tap samples refer to.
    catalogue
        The chemicals that all three refer to.
    crs
        The coordinate system to assume if the layer of plumes has no usable one.
    sheet
        The one sheet to read from a workbook of samples.
    instructions
        What the user says about the columns of all three.
    progress
        Is called with the name of the step, the number of rows done, and their total if that is known.

    Returns
    -------
    AreaMeasurements
        The measurements. Results of drinking water in a lab report do not count as results of wells.
    """
    reports = _as_list(samples)
    if not reports and plumes is None:
        raise PermeonError("Give lab reports of wells, or plumes, or both.")
    plume_table, polygons = _read_plumes(plumes, register, crs, instructions)
    tap_table, pipe_numbers = read_tap_samples(tap, register, catalogue, instructions)
    other_tables = [table for table in (plume_table, tap_table) if table]
    results = read_results(reports, catalogue, sheet, progress, instructions=instructions, other_tables=other_tables)
    if results.at_several_places:
        raise ambiguous_wells_error(results.at_several_places)

    first_tap_row = len(results) - len(pipe_numbers)
    first_plume_row = first_tap_row - (0 if polygons is None else len(polygons))
    is_drinking_water = results.frame["status"].to_numpy()[:first_plume_row] == ResultStatus.TAP_SAMPLE
    return AreaMeasurements(
        results=results,
        well_rows=np.flatnonzero(~is_drinking_water),
        plume_rows=np.arange(first_plume_row, first_tap_row),
        tap_rows=np.arange(first_tap_row, len(results)),
        plumes=polygons,
        pipe_of_tap_sample=pipe_numbers,
        drinking_water=_link_drinking_water(results.frame, np.flatnonzero(is_drinking_water), register),
    )


def _as_list(samples: SampleSources | None) -> list[TableSource]:
    """Return no report, one report or several reports as a list."""
    if samples is None:
        return []
    if isinstance(samples, pd.DataFrame | Path | str):
        return [samples]
    return list(samples)


def _link_drinking_water(results: pd.DataFrame, rows: Array, register: Register) -> pd.DataFrame:
    """Pair the results of drinking water in the lab reports with the pipes that they name, and warn of the others."""
    pipes_by_name = index_pipes_by_name(register) if len(rows) else {}
    links = []
    unlinked_sites = []
    for row, *names in results[["site", "own_name", "place", "well"]].iloc[rows].itertuples():
        pipes = {pipe for name in names if name for pipe in pipes_by_name.get(name.lower(), ())}
        links += [(pipe, row) for pipe in sorted(pipes)]
        if not pipes:
            unlinked_sites.append(names[0])
    if unlinked_sites:
        warn(
            f"{len(unlinked_sites):,} results are of drinking water, as at {unlinked_sites[0]}, and are NOT used. "
            "Give them with --tap, which says of which pipe they are."
        )
    if links:
        warn(
            "Results of drinking water in a lab report are held against the norm, but clear no pipe. "
            "Give them with --tap to let them replace the calculation."
        )
    return pd.DataFrame(links, columns=["pipe", "result"], dtype=int)


def _read_plumes(
    source: TableSource | None, register: Register, crs: str | int | None, instructions: Instructions
) -> tuple[ReadyTable | None, Any]:
    """Read the plumes, and return them as a table of samples together with their polygons."""
    if source is None:
        return None, None
    if register.lines is None:
        raise PermeonError("Plumes need pipes on a map. Give the register as a GeoPackage, shapefile or GeoJSON.")
    layer = read_layer(source, "plumes", "Polygon", crs)
    name = layer.attrs[NAME]
    polygons = layer.geometry.to_crs(register.lines.crs)
    fields = attribute_table(layer)
    fields.attrs[NAME] = name
    # A shapefile truncates the names of its fields to ten characters.
    if "groundwate" in fields and not Headers(PLUMES, instructions).stated("groundwate"):
        raise PermeonError(
            f"{name}: the unit is cut off the field groundwate. Name it conc_ug_l or conc_mg_l, or give its unit as in "
            "--column groundwate=groundwater_ug_l."
        )

    is_polygon = polygons.geom_type.isin(["Polygon", "MultiPolygon"]) & np.isfinite(polygons.area) & ~polygons.is_empty
    invalid = np.flatnonzero(is_polygon & ~polygons.is_valid)
    if len(invalid):
        warn(f"{name}, {row_ranges(invalid + 1, word='feature')}: its outline crosses itself, and is mended.")
        polygons.iloc[invalid] = polygons.iloc[invalid].make_valid(method="structure", keep_collapsed=False).array

    def check(rows: pd.DataFrame, problems: Problems) -> None:
        has_area = (is_polygon & (polygons.area > 0)).to_numpy()[rows["row"] - 1]
        problems.add(rows["row"][~has_area], "", "is no area. Draw it as a closed polygon.")

    rows = read_table(fields, PLUMES, check, instructions=instructions)
    plume_names = rows["plume"].astype(str).mask(rows["plume"] == "", "plume " + rows["row"].astype(str))
    cells = {
        "site": plume_names,
        "chemical": rows["chemical"],
        "value": rows["groundwater_ug_l"],
        "header_unit": "ug/l",
    }
    batch = Batch(rows["row"].to_numpy(), cells | {"matrix": GROUNDWATER})
    return ReadyTable(batch, name), polygons.iloc[rows["row"] - 1].reset_index(drop=True)
