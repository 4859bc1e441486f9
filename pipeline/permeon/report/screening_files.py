"""The files that a screening can write, among them the layers for a GIS."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from permeon import schemas
from permeon.files import replacing, write_text
from permeon.report.qgis_style import write_styles
from permeon.report.screening_page import render_screening
from permeon.report.screening_report import ScreeningReport
from permeon.report.screening_workbook import write_workbook
from permeon.screening.area import Screening
from permeon.screening.gis import DEGREES, can_be_drawn
from permeon.tables import write
from permeon.tables.grid import first_bytes
from permeon.tables.read import Progress

MAP_DRIVERS = {".gpkg": "GPKG", ".geojson": "GeoJSON"}
SUFFIXES = (".html", *MAP_DRIVERS, *write.SUFFIXES)
_RESERVED_IN_A_GEOPACKAGE = ("fid", "geom")


def write_screening(report: ScreeningReport, table: pd.DataFrame, path: Path, progress: Progress | None) -> None:
    """Write a screening in the form that the suffix of the file asks for.

    Parameters
    ----------
    report
        The screening, with its language and its inputs.
    table
        The rows that go into a plain table, such as CSV.
    path
        The file to write. Its suffix is one of `SUFFIXES`.
    progress
        Is called with the rows written.
    """
    suffix = path.suffix.lower()
    if suffix == ".html":
        write_text(path, render_screening(report))
    elif suffix == ".xlsx":
        with replacing(path) as partial_path:
            write_workbook(report, partial_path, progress)
    elif suffix in MAP_DRIVERS:
        with replacing(path) as partial_path:
            if suffix == ".gpkg" and _is_geopackage(path):
                shutil.copyfile(path, partial_path)  # Its other layers are the user's.
            _write_layers(report, partial_path, MAP_DRIVERS[suffix])
    else:
        write.write_table(table, path, progress)


def with_geometry(screening: Screening) -> Any:
    """Return the decisions as a GeoDataFrame in the register's own system. A pipe's lines become one multi-line."""
    import geopandas
    import shapely

    register = screening.register
    lines = np.asarray(register.original_lines.array)
    is_line = can_be_drawn(lines)
    parts, feature_of_part = shapely.get_parts(lines[is_line], return_index=True)
    pipe_of_part = register.features["number"].to_numpy()[is_line][feature_of_part]
    order = np.argsort(pipe_of_part, kind="stable")
    geometry_of_pipe = np.full(len(register.faults), None, object)
    shapely.multilinestrings(parts[order], indices=pipe_of_part[order], out=geometry_of_pipe)
    decisions = screening.decisions
    table = geopandas.GeoDataFrame(
        decisions, geometry=geometry_of_pipe[decisions.index], crs=register.original_lines.crs
    )
    return schemas.SCREEN_BY_PIPE.arrange(table, own=screening.own_columns)


def _write_layers(report: ScreeningReport, path: Path, driver: str) -> None:
    """Write the pipes, and in a GeoPackage also the wells, the plumes and their styles."""
    import geopandas
    import pyogrio

    screening = report.screening
    if driver == "GeoJSON":  # Its standard asks for degrees.
        _write_layer(with_geometry(screening).to_crs(DEGREES), path, "pipes", driver)
        return
    pipes = with_geometry(screening)
    for column in pipes.select_dtypes("datetimetz"):  # The standard of a GeoPackage asks for UTC.
        pipes[column] = pipes[column].dt.tz_convert("UTC")
    layers = {"pipes": pipes}
    # The layers of an earlier screening must not stand beside the pipes of this one, so they are emptied.
    earlier = {name for name, _ in pyogrio.list_layers(path)} if path.exists() else set()
    wells = screening.wells.dropna(subset="x")
    if len(wells) or "wells" in earlier:
        points = geopandas.points_from_xy(wells["x"], wells["y"], crs=screening.register.lines.crs)
        layers["wells"] = geopandas.GeoDataFrame(wells.drop(columns=["x", "y"]), geometry=points)
    if screening.plumes is not None:
        layers["plumes"] = screening.plumes
    elif "plumes" in earlier:
        layers["plumes"] = pyogrio.read_dataframe(path, layer="plumes").iloc[:0]
    for name, layer in layers.items():
        _write_layer(layer.to_crs(screening.register.original_lines.crs), path, name, driver)
    with _gdal_errors_as_os_errors():
        write_styles(report, path, list(layers))


def _is_geopackage(path: Path) -> bool:
    """Check whether a file exists and is a database of the kind that a GeoPackage is."""
    return path.is_file() and first_bytes(path).startswith(b"SQLite format 3")


def _names_that_differ_in_any_case(headers: list[str]) -> list[str]:
    """Add ` (own)` to each name that a GeoPackage reserves, or that differs from an earlier one only in its case."""
    taken = set(_RESERVED_IN_A_GEOPACKAGE)
    names = []
    for header in headers:
        while header.lower() in taken:
            header += " (own)"
        taken.add(header.lower())
        names.append(header)
    return names


def _write_layer(layer: Any, path: Path, name: str, driver: str) -> None:
    """Write one layer, and read it back, since GDAL can miss a disk that fills at the end."""
    import pyogrio

    layer = layer.astype(dict.fromkeys(layer.select_dtypes("category"), str))
    layer = layer.set_axis(_names_that_differ_in_any_case(list(layer.columns)), axis=1)
    with _gdal_errors_as_os_errors():
        pyogrio.write_dataframe(layer, path, layer=name, driver=driver)
        pyogrio.read_info(path, layer=name, force_feature_count=True)


@contextmanager
def _gdal_errors_as_os_errors() -> Iterator[None]:
    """Let a failure to write a layer be reported as any other failure to write a file."""
    import pyogrio

    try:
        yield
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        text = str(error)
        raise OSError(text if len(text) < 120 else f"GDAL says '…{text[-100:]}'") from error
