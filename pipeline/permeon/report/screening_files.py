"""A screening as a workbook, and as layers for a GIS."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from permeon.report.dossier import Dossier
from permeon.report.wording import Wording
from permeon.screening.area import Screened
from permeon.screening.gis import DEGREES, can_be_drawn
from permeon.tables.read import Progress
from permeon.tables.xlsx_writer import EXCEL_ROWS, write_sheets


def write_workbook(dossier: Dossier, path: Path, progress: Progress | None) -> None:
    """A summary, the decisions, all rows, and the inputs."""
    screened, words = dossier.screened, dossier.words
    rows = pd.DataFrame() if screened.rows is None else screened.rows
    summary: list[tuple[str, Any]] = [(words("title"), dossier.lead()), ("", dossier.notice()), *dossier.counts()]
    if len(rows) > EXCEL_ROWS:
        summary.append((words("page", "rows"), words("page", "too many rows", count=words.number(EXCEL_ROWS))))
    summary += [*dossier.basis(), *((words("page", "warnings"), warning) for warning in dossier.warnings)]
    summary += [(words("page", part), text) for part in ("assumptions", "limits") for text in words.sentences(part)]
    sheets = {
        "summary": pd.DataFrame(summary, columns=[words("page", "subject"), words("page", "summary").lower()]),
        "decisions": _translated(screened.decisions, screened.own_columns, words),
        "rows": _translated(rows.head(EXCEL_ROWS), [], words),
        "input sheet": pd.DataFrame(dossier.files(), columns=[words("page", "role"), words("page", "file"), "SHA-256"]),
    }
    write_sheets({words("page", name): sheet for name, sheet in sheets.items()}, path, progress)


def _translated(table: pd.DataFrame, own_columns: list[str], words: Wording) -> pd.DataFrame:
    """The register's own columns stay as they are."""
    ways = {
        "verdict": lambda text: words("verdict", text),
        "action": lambda text: words("action", text),
        **dict.fromkeys(("chemical", "other_chemicals"), words.chemical),
        **dict.fromkeys(("flags", "defaults"), words.phrases),
    }
    table = table.assign(
        **{name: table[name].astype("category").map(way) for name, way in ways.items() if name in table}
    )
    ours = {name: words.column(name) for name in table.columns.drop(own_columns)}
    taken = {label.casefold() for label in ours.values()}
    return table.rename(columns=ours | {name: f"{name} (register)" for name in own_columns if name.casefold() in taken})


def with_geometry(screened: Screened) -> Any:
    """The decisions as a GeoDataFrame, in the register's own system. The lines of a pipe become one multi-line."""
    import geopandas
    import shapely

    register = screened.register
    lines, number = np.asarray(register.original.array), register.features["number"].to_numpy()
    is_line = can_be_drawn(lines)
    parts, feature = shapely.get_parts(lines[is_line], return_index=True)
    pipe, joined = number[is_line][feature], np.full(len(register.faults), None, object)
    order = np.argsort(pipe, kind="stable")
    shapely.multilinestrings(parts[order], indices=pipe[order], out=joined)
    decisions = screened.decisions
    return geopandas.GeoDataFrame(decisions, geometry=joined[decisions.index], crs=register.original.crs)


def write_layers(screened: Screened, path: Path, driver: str) -> None:
    """The pipes; in a GeoPackage also the wells and the plumes. GeoJSON is in degrees, as its standard asks."""
    import geopandas
    import pyogrio

    layers = {"pipes": with_geometry(screened)}
    if driver == "GPKG":
        wells, metres = screened.wells.dropna(subset="x"), screened.register.lines.crs
        points = geopandas.points_from_xy(wells["x"], wells["y"], crs=metres)
        layers |= (
            {"wells": geopandas.GeoDataFrame(wells.drop(columns=["x", "y"]), geometry=points)} if len(wells) else {}
        )
        layers |= {} if screened.plumes is None else {"plumes": screened.plumes}
    system = screened.register.original.crs if driver == "GPKG" else DEGREES
    for name, layer in layers.items():
        layer = layer.astype(dict.fromkeys(layer.select_dtypes("category"), str)).to_crs(system)
        # A GeoPackage keeps these two names for itself.
        layer = layer.rename(columns={label: f"{label} (own)" for label in layer if label.lower() in ("fid", "geom")})
        try:
            pyogrio.write_dataframe(layer, path, layer=name, driver=driver)
            pyogrio.read_info(path, layer=name, force_feature_count=True)  # GDAL can miss a disk that fills at the end
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
            text = str(error)
            raise OSError(text if len(text) < 120 else f"GDAL says '…{text[-100:]}'") from error
