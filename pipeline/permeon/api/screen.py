"""Screens a street or a town, and writes the result in the forms that were asked for."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from permeon.arguments import checked
from permeon.calculation.coefficient_table import Model
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.settings import Settings, check_choice, check_range
from permeon.coefficients.registry import SetSource
from permeon.errors import PermeonError, reworded
from permeon.files import replacing, sha256, write_text
from permeon.lab_reports.results import SampleSources
from permeon.paths import ProjectSource, check_outputs, project_from
from permeon.report.dossier import Dossier
from permeon.report.screening_files import with_geometry, write_layers, write_workbook
from permeon.report.screening_page import render_screening
from permeon.report.wording import LANGUAGES, Wording
from permeon.screening import gis
from permeon.screening.area import screen_area
from permeon.screening.findings_around import read_around
from permeon.screening.register import read_register
from permeon.screening.rounds import ROUNDS
from permeon.tables import write
from permeon.tables.read import Progress, TableSource
from permeon.transport import DEFAULT, METHODS

_DRIVERS = {".gpkg": "GPKG", ".geojson": "GeoJSON"}
SUFFIXES = (".html", *_DRIVERS, *write.SUFFIXES)
_BESIDE_A_SHAPEFILE = (".dbf", ".prj")


@checked
def screen(
    samples: SampleSources | None,
    pipes: TableSource,
    *,
    plumes: TableSource | None = None,
    tap: TableSource | None = None,
    radius_m: float = 25.0,
    rounds: str = "newest",
    by: str = "pipe",
    output: Path | str | Sequence[Path | str] | None = None,
    lang: str = "en",
    save_field: Path | str | None = None,
    crs: Any = None,
    layer: str | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    coefficient_set: SetSource = None,
    method: str = DEFAULT,
    chemicals: TableSource | None = None,
    settings: Settings | None = None,
    law: TableSource | None = None,
    progress: Progress | None = None,
    project: ProjectSource = None,
) -> pd.DataFrame:
    """A decision for every pipe of a register, from the wells and plumes around it; worst first.

    Each stretch of a pipe meets the highest concentration that reaches it, and the pipe is assessed as a whole.

    Parameters
    ----------
    samples
        Lab reports as for `assess`, with `x` and `y`, or `lon` and `lat`. None if there are only plumes.
    pipes
        Lines in a GeoPackage, shapefile, GeoJSON or GeoDataFrame, with the fields of a pipes table. Or a plain
        pipes table with `site`, which gives no map.
    plumes
        Polygons with `chemical` and `groundwater_ug_l`.
    tap
        Samples at the tap, with `pipe`, `chemical` and `drinking_water_ug_l`. They overrule the calculation.
    radius_m
        How far a well reaches.
    rounds
        Whether the `newest` result of a filter counts, or the `highest`.
    by
        `chemical` gives a row for each chemical at each pipe, in what is returned and in .csv and .parquet.
    output
        Files to write: a report in .html or .xlsx, layers in .gpkg or .geojson, or the table in .csv or .parquet.
    lang
        Of the reports and of the column `reason`: `en` or `nl`.
    save_field
        Where to write the tap samples with their groundwater, as a table for `add field`.
    crs
        The coordinate system of `x` and `y`, and of a layer that names none: a code such as `EPSG:3857`, or a
        `pyproj.CRS`. Default for `x` and `y`: the Dutch grid.
    layer
        Of the pipes, if their file has several layers of lines.
    columns
        For fields of the register, the column that each stands for, as in `{"DIAM": "outer_diameter_mm"}`.
    sheet
        The one sheet to read of a workbook of samples.
    coefficient_set
        A set, or what `load_set` takes. Default: the newest release.
    method
        The transport method, as for `assess`.
    chemicals
        Your own chemicals, or changes to ours.
    settings
        The conditions, and values that replace those of the set.
    law
        Your own legal values and sums.
    progress
        Is called with the step, the rows done, and their total if that is known.
    project
        A project or its folder. Default: the one that holds the working directory, if any.

    Returns
    -------
    A row per pipe with its `verdict`, `action` and `reason`, the `chemical` and the well (`site`) that decided, and
    the register's own fields. For a register on a map it is a GeoDataFrame.
    """
    for name, value, choices in (
        ("method", method, METHODS),
        ("rounds", rounds, ROUNDS),
        ("by", by, ("pipe", "chemical")),
        ("lang", lang, LANGUAGES),
    ):
        check_choice(name, value, choices)
    check_range("radius_m", radius_m, 0.1, 1000)
    paths = [Path(path) for path in ([output] if isinstance(output, Path | str) else output or ())]
    _check_forms(paths, save_field, pipes, tap)
    sources = {"samples": samples, "pipes": pipes, "plumes": plumes, "tap": tap, "chemicals": chemicals, "law": law}
    files = [Path(source) for _, source in _each(sources) if not isinstance(source, pd.DataFrame)]
    check_outputs([*paths, Path(save_field) if save_field else None], files, home := project_from(project))

    said: dict[str, None] = {}

    def note(warning: str) -> str:
        said[warning] = None  # whoever signs the report must see it
        return warning

    with reworded(note):
        basis = AssessmentInputs.gather(coefficient_set, chemicals, home, law)
        register = read_register(pipes, basis.materials, crs, layer, columns or {})
        screened = screen_area(
            Model(basis, method, settings or Settings()),
            register,
            read_around(samples, plumes, tap, register, basis.catalogue, crs, sheet, progress),
            radius_m=radius_m,
            rounds=rounds,
            crs=crs,
            keep_rows=by == "chemical" or any(path.suffix.lower() == ".xlsx" for path in paths),
            keep_field_data=save_field is not None,
            progress=progress,
        )
    words, reach_m = Wording(lang, basis.catalogue), None if register.lines is None else radius_m
    decisions = screened.decisions.copy()
    decisions.insert(decisions.columns.get_loc("set") + 1, "reason", words.reasons(decisions, reach_m))
    screened = replace(screened, decisions=decisions)
    table = screened.rows if by == "chemical" and screened.rows is not None else decisions

    dossier = Dossier(screened, words, reach_m, rounds, list(_hashes(sources)) if paths else [], list(said))
    for path in paths:
        _write(dossier, table, path, progress)
    if save_field is not None and screened.field_data is not None:
        write.write_table(screened.field_data, Path(save_field))
    return (with_geometry(screened) if table is decisions and reach_m else table).reset_index(drop=True)


def _check_forms(paths: list[Path], save_field: Path | str | None, pipes: TableSource, tap: object) -> None:
    """Before the work is done, not after."""
    for path in paths:
        write.check_suffix(path, SUFFIXES)
        if path.suffix.lower() in _DRIVERS and not gis.is_map(pipes):
            raise PermeonError(f"{path} needs pipes on a map, and the register is a plain table. Write .xlsx or .html.")
    if save_field is not None:
        write.check_suffix(Path(save_field), (".csv", ".xlsx"))
        if tap is None:
            raise PermeonError("Field data come from samples at the tap. Give those with --tap.")


def _each(sources: Mapping[str, SampleSources | None]) -> Iterator[tuple[str, TableSource]]:
    for role, given in sources.items():
        for source in [] if given is None else [given] if isinstance(given, pd.DataFrame | Path | str) else given:
            yield role, source


def _hashes(sources: Mapping[str, SampleSources | None]) -> Iterator[tuple[str, str, str]]:
    for role, source in _each(sources):
        if isinstance(source, pd.DataFrame):
            yield role, "", hashlib.sha256(source.to_csv(index=False, lineterminator="\n").encode()).hexdigest()
            continue
        path = Path(source)
        beside = map(path.with_suffix, _BESIDE_A_SHAPEFILE) if path.suffix.lower() == ".shp" else ()
        yield from ((role, file.name, sha256(file)) for file in (path, *filter(Path.is_file, beside)))


def _write(dossier: Dossier, table: pd.DataFrame, path: Path, progress: Progress | None) -> None:
    suffix = path.suffix.lower()
    if suffix == ".html":
        write_text(path, render_screening(dossier))
    elif suffix in (".xlsx", *_DRIVERS):
        with replacing(path) as scratch:
            if suffix == ".xlsx":
                write_workbook(dossier, scratch, progress)
            else:
                write_layers(dossier.screened, scratch, _DRIVERS[suffix])
    else:
        write.write_table(table, path, progress)
