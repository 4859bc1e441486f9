"""The function `screen`: a decision for every pipe of a street or a town."""

import datetime
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from permeon.arguments import checked
from permeon.calculation.clearance import Clearance, Criteria
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.model import PermeationModel
from permeon.calculation.settings import Settings, check_choice, check_range
from permeon.coefficients.registry import SetSource
from permeon.errors import PermeonError, record_warnings
from permeon.lab_reports.results import SampleSources, as_list
from permeon.lab_reports.rounds import ROUNDS
from permeon.paths import ProjectSource, check_outputs, project_from
from permeon.report.input_files import describe_input_files, input_paths, list_sources
from permeon.report.screening_report import ScreeningReport
from permeon.report.screening_request import ScreeningRequest, with_reasons
from permeon.report.wording import Wording
from permeon.screening.area import screen_area
from permeon.screening.background import read_background
from permeon.screening.measurements import read_measurements
from permeon.screening.reach import RADIUS_RANGE_M
from permeon.screening.register_reader import read_register
from permeon.screening.sources import AreaSources, Source
from permeon.tables.instructions import Instructions, KeptValues
from permeon.tables.read import Progress, TableSource
from permeon.transport import DEFAULT, METHODS


@checked
def screen(
    samples: SampleSources | None,
    pipes: TableSource,
    *,
    plumes: SampleSources | None = None,
    tap: SampleSources | None = None,
    radius_m: float = 25.0,
    rounds: str = "newest",
    by: str = "pipe",
    output: Path | str | Sequence[Path | str] | None = None,
    lang: str = "en",
    save_field: Path | str | None = None,
    crs: Any = None,
    layer: str | Sequence[str] | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    coefficient_set: SetSource = None,
    method: str = DEFAULT,
    chemicals: TableSource | None = None,
    settings: Settings | None = None,
    law: TableSource | None = None,
    progress: Progress | None = None,
    project: ProjectSource = None,
    keep: KeptValues | None = None,
    profile: Path | str | None = None,
    as_of: datetime.date | str | None = None,
    contaminated_since: datetime.date | str | None = None,
    clearance: Clearance | None = None,
    title: str = "",
    background: TableSource | None = None,
) -> pd.DataFrame:
    """Decide for every pipe of a register what to do, from the wells, plumes and tap samples around it.

    Each stretch of a pipe meets the highest concentration that reaches it, and the pipe is assessed as a whole. One
    that can be permeated is cleared only on evidence, and `evidence_needed` says what is lacking.

    Parameters
    ----------
    samples
        Lab reports as for `assess`, with `x` and `y`, or `lon` and `lat`. None if there are only plumes.
    pipes
        Lines in a GeoPackage, shapefile, GeoJSON or GeoDataFrame, with the fields of a pipes table, or a KLIC
        delivery. A file may be zipped. Or a plain pipes table with `site`, which gives no map.
    plumes
        One or more layers of polygons with `chemical` and `groundwater_ug_l`.
    tap
        Lab reports of samples at the tap, which name the pipe or its address. They can overrule the calculation.
    radius_m
        How far a well reaches.
    rounds
        Whether the `newest` result of a filter counts, or the `highest`.
    by
        `chemical` gives a row for each chemical at each pipe, in what is returned and in .csv and .parquet.
    output
        Files to write: a report in .html or .xlsx, layers in .gpkg or .geojson, or the table in .csv or .parquet.
    lang
        The language of the reports and of the column `reason`: `en` or `nl`.
    save_field
        Where to write the tap samples with their groundwater, as a table for `add field`.
    crs
        The coordinate system of `x` and `y`, and of a layer that names none: a code such as `EPSG:3857`, or a
        `pyproj.CRS`. Default for `x` and `y`: the Dutch grid.
    layer
        The layer or the layers with the pipes. Default: every layer of lines.
    columns
        The role of each column of any input that Permeon does not know, as in `{"DIAM": "outer_diameter_mm"}`.
    sheet
        The one sheet to read from a workbook of samples.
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
        A function that is called with the step, the rows done, and their total if that is known.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    keep
        The value, or the list of values, that a column must have for a row to count.
    profile
        A YAML file with the `columns` and the `keep` of one laboratory.
    as_of
        The day of the screening, as in `2026-12-25`. It decides which results are recent. Default: today.
    contaminated_since
        The day on which the contamination arrived. Default: that of its first detection in reach of each pipe.
    clearance
        The evidence that it takes to clear a pipe.
    title
        The name of the area, for the heading of the reports.
    background
        Map layers of streets or buildings, which the page draws behind the pipes.

    Returns
    -------
    DataFrame
        A row per pipe, most urgent first, with its `verdict`, `action` and `reason`, the `chemical` and the well
        (`site`) that decided, and the register's own fields. For a register on a map it is a GeoDataFrame.
        `describe_result("screen")` lists the columns.
    """
    check_choice("method", method, METHODS)
    check_choice("rounds", rounds, ROUNDS)
    check_range("radius_m", radius_m, *RADIUS_RANGE_M)
    criteria = Criteria.from_arguments(clearance, as_of, contaminated_since)
    request = ScreeningRequest(by, lang, output, save_field)
    files = list_sources(
        samples=samples,
        pipes=pipes,
        plumes=plumes,
        tap=tap,
        chemicals=chemicals,
        law=law,
        profile=profile,
        background=background,
    )
    project_paths = project_from(project)
    instructions = Instructions(columns, keep, profile)
    sources = AreaSources(
        pipes=Source(pipes, instructions, layers=[layer] if isinstance(layer, str) else layer or (), crs=crs),
        samples=[Source(table, instructions, sheet) for table in as_list(samples)],
        plumes=[Source(table, instructions, crs=crs) for table in as_list(plumes)],
        tap=[Source(table, instructions) for table in as_list(tap)],
        wells_crs=crs,
    )
    if not (sources.samples or sources.plumes):
        raise PermeonError("Give lab reports of wells, or plumes, or both.")
    request.check(sources)
    check_outputs(request.all_paths, input_paths(files), project_paths)

    with record_warnings() as warnings:  # Whoever signs the report must see them.
        inputs = AssessmentInputs.gather(coefficient_set, chemicals, project_paths, law)
        with instructions.all_applied():
            register = read_register(sources, inputs.materials, criteria)
            measurements = read_measurements(sources, register, inputs, criteria.as_of, progress)
        shapes = None if background is None else read_background(Source(background, crs=crs), register)
        screening = screen_area(
            PermeationModel(inputs, method, settings or Settings()),
            register,
            measurements,
            criteria,
            radius_m=radius_m,
            rounds=rounds,
            with_rows_by_chemical=request.needs_rows_by_chemical,
            with_field_data=save_field is not None,
            progress=progress,
        )
    input_files = describe_input_files(files) if request.paths else []
    report = ScreeningReport(screening, Wording(lang, inputs.catalogue), input_files, warnings, title, shapes)
    return request.deliver(with_reasons(report), progress)
