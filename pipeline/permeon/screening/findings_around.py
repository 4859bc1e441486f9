"""All that was measured in an area, in one table: the wells' results, the plumes, and the samples at the tap."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from permeon.chemicals.catalogue import Catalogue
from permeon.errors import PermeonError, warn
from permeon.lab_reports.results import LabResults, SampleSources, read_results
from permeon.lab_reports.status import ResultStatus
from permeon.physics import Array
from permeon.screening import gis
from permeon.screening.register import Register
from permeon.screening.wells import at_several_places
from permeon.tables.columns import CHEMICAL, Column, Table
from permeon.tables.convert import below_limit
from permeon.tables.problems import Problems, row_ranges
from permeon.tables.read import NAME, Progress, TableSource, Unconverted, read_table

TAP = Table(
    "tap",
    (
        Column(
            "pipe",
            "its name in the register, or its site there",
            "text",
            aliases=("leiding", "aansluiting", "aansluitleiding"),
            loose=("site", "adres", "address", "locatie"),
            required=True,
        ),
        CHEMICAL,
        Column(
            "drinking_water_ug_l",
            "in the first litre after 8 h of stagnation; a non-detect as <0.1",
            unit="ug/l",
            aliases=("tap", "kraan", "drinkwater", "kraanwater", "concentration", "concentratie"),
            required=True,
            positive=True,
            censored=True,
            hint="Write a non-detect with its limit, as <0.1.",
        ),
        Column("date", "of the sample", "date", aliases=("datum", "sampled", "monsterdatum")),
    ),
    max_rows=200_000,
)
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
class Around:
    """The results, and what each is of.

    Parameters
    ----------
    results
        Those of the lab reports, then a row for each plume, then one for each tap sample at each pipe.
    of_wells, of_plumes, of_taps
        The positions of the three.
    plumes
        Their polygons, in the metres of the register; None without them.
    tap_pipe
        The pipe of each tap sample.
    """

    results: LabResults
    of_wells: Array
    of_plumes: Array
    of_taps: Array
    plumes: Any
    tap_pipe: Array


def read_around(
    samples: SampleSources | None,
    plumes: TableSource | None,
    tap: TableSource | None,
    register: Register,
    catalogue: Catalogue,
    crs: str | int | None,
    sheet: str | None,
    progress: Progress | None,
) -> Around:
    """The parameters are those of `screen`, with the register and the catalogue that the names refer to."""
    reports = [] if samples is None else [samples] if isinstance(samples, pd.DataFrame | Path | str) else list(samples)
    if not reports and plumes is None:
        raise PermeonError("Give lab reports of wells, or plumes, or both.")
    contours, polygons = (pd.DataFrame(), None) if plumes is None else _read_plumes(plumes, register, crs)
    at_taps, tap_pipe = (pd.DataFrame(), np.empty(0, int)) if tap is None else _read_tap(tap, register, catalogue)
    results = read_results([*reports, *(part for part in (contours, at_taps) if len(part))], catalogue, sheet, progress)
    first_tap = len(results) - len(at_taps)
    of_wells, of_plumes, of_taps = np.split(np.arange(len(results)), [first_tap - len(contours), first_tap])

    if results.at_several_places:
        raise at_several_places(results.at_several_places)
    frame = results.frame
    if len(at := of_wells[frame["status"].to_numpy()[of_wells] == ResultStatus.TAP_SAMPLE]):
        warn(
            f"{len(at):,} results are of drinking water, as at {frame['site'][at[0]]}, and are NOT used. "
            "Give them with --tap, which says of which pipe they are."
        )
        of_wells = np.setdiff1d(of_wells, at)
    return Around(results, of_wells, of_plumes, of_taps, polygons, tap_pipe)


def _read_plumes(source: TableSource, register: Register, crs: str | int | None) -> tuple[pd.DataFrame, Any]:
    if register.lines is None:
        raise PermeonError("Plumes need pipes on a map. Give the register as a GeoPackage, shapefile or GeoJSON.")
    layer = gis.read_layer(source, "plumes", "Polygon", crs)
    polygons, name = layer.geometry.to_crs(register.lines.crs), layer.attrs[NAME]
    table = pd.DataFrame(layer.drop(columns=layer.geometry.name))
    if "groundwate" in table:
        raise PermeonError(f"{name}: the unit is cut off the field groundwate. Name it conc_ug_l or conc_mg_l.")
    table.attrs[NAME] = name
    finite = polygons.geom_type.isin(["Polygon", "MultiPolygon"]) & np.isfinite(polygons.area) & ~polygons.is_empty
    if len(crossed := np.flatnonzero(finite & ~polygons.is_valid)):
        warn(f"{name}, {row_ranges(crossed + 1).replace('row', 'feature')}: its outline crosses itself, and is mended.")
        polygons.iloc[crossed] = polygons.iloc[crossed].make_valid(method="structure", keep_collapsed=False).array

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        problems.add(frame["row"][~(finite & (polygons.area > 0))], "", "is no area. Draw it as a closed polygon.")

    frame = read_table(table, PLUMES, check)
    names = frame["plume"].astype(str).mask(frame["plume"] == "", "plume " + frame["row"].astype(str))
    contours = frame[["chemical", "groundwater_ug_l"]].astype({"chemical": str}).assign(site=names)
    return contours, polygons


def _read_tap(source: TableSource, register: Register, catalogue: Catalogue) -> tuple[pd.DataFrame, Array]:
    pipes = register.network.pipes
    by_name, by_site = (pipes.groupby(pipes[name].astype(str).str.lower()).indices for name in ("pipe", "site"))
    found: list[Array] = []

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        catalogue.check_names(frame, problems)
        found.extend(by_name.get(name, by_site.get(name, [])) for name in frame["pipe"].astype(str).str.lower())
        counts, filled = np.array(list(map(len, found))), frame["pipe"] != ""
        for wrong, message in (
            (counts == 0, "is no pipe or site of the register. Correct it."),
            (counts > 1, "fits several pipes of the register. Give a name that only this pipe has."),
        ):
            problems.add(frame["row"][wrong & filled], "pipe", message, frame["pipe"][wrong & filled])

    def limits(raw: Unconverted, _: Problems) -> dict[str, Array]:
        return {"below_detection": below_limit(raw.layout, raw.block, "drinking_water_ug_l")}

    frame = read_table(source, TAP, check, interpret=limits).astype(dict.fromkeys(("pipe", "chemical", "date"), str))
    table = frame[["pipe", "chemical", "date", "drinking_water_ug_l", "below_detection"]]
    named = table.rename(columns={"pipe": "site", "drinking_water_ug_l": "concentration_ug_l"})
    return named.assign(matrix="drinking water"), np.concatenate(found)
