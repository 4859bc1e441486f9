"""The command `permeon screen`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option

import permeon
from permeon.cli import options
from permeon.cli.output import Destination, say
from permeon.cli.parsing import parse_columns, parse_keep, with_given_options
from permeon.cli.progress import progress_bar

if TYPE_CHECKING:
    import pandas as pd


def screen(
    context: Context,
    pipes: Annotated[
        Path, Option(metavar="FILE", help="The register: a map layer, a KLIC delivery, or a table with sites.")
    ],
    samples: Annotated[list[Path] | None, Argument(help="Lab reports of wells, and tables of their positions.")] = None,
    plumes: Annotated[
        list[Path] | None, Option(metavar="FILE", help="Polygons with a chemical and its concentration. Repeat it.")
    ] = None,
    tap: Annotated[
        list[Path] | None, Option(metavar="FILE", help="A lab report of samples at the tap. Repeat it.")
    ] = None,
    radius_m: options.Radius = 25.0,
    rounds: options.Rounds = "newest",
    by: options.RowsBy = "pipe",
    lang: options.Language = "en",
    title: Annotated[str, Option(metavar="TEXT", help="The name of the area, for the heading of the reports.")] = "",
    background: Annotated[
        Path | None, Option(metavar="FILE", help="A map layer of streets or buildings, to draw behind the pipes.")
    ] = None,
    save_field: Annotated[Path | None, Option(metavar="FILE", help="Write the tap samples for `add field`.")] = None,
    crs: options.Crs = None,
    layer: options.Layers = None,
    as_of: options.AsOf = None,
    contaminated_since: options.ContaminatedSince = None,
    max_age_years: options.MaxAge = 5.0,
    max_depth_m: options.MaxDepth = 5.0,
    min_coverage_pct: options.MinCoverage = 80.0,
    source_radius_factor: options.SourceRadiusFactor = 2.0,
    max_lead_days: options.MaxLead = 365.0,
    trace_pct: options.Trace = 10.0,
    tap_time_lags: options.TapTimeLags = 2.0,
    max_tap_lead_days: options.MaxTapLead = 30.0,
    repeat_tap_days: options.RepeatTap = 30.0,
    pvc_softening_pct: options.PvcSoftening = 33.3,
    pvc_other_solvents_g_l: options.PvcOtherSolvents = 10.0,
    ring_swelling_pct: options.RingSwelling = 10.0,
    main_diameter_mm: options.MainDiameter = 63.0,
    joint_spacing_m: options.JointSpacing = 6.25,
    sheet: options.Sheet = None,
    column: options.Columns = None,
    keep: options.Keep = None,
    profile: options.Profile = None,
    method: options.Method = options.DEFAULT_METHOD,
    basis: options.Basis = "both",
    coefficient_set: options.CoefficientSet = None,
    chemicals: options.Chemicals = None,
    law: options.Law = None,
    temperature_c: options.Temperature = options.DEFAULT_TEMPERATURE_C,
    organic_matter_pct: options.OrganicMatter = None,
    stagnation_h: options.Stagnation = options.DEFAULT_STAGNATION_H,
    assessment_factor: options.AssessmentFactor = None,
    format: options.Format = "table",
    output: options.ScreeningFiles = None,
) -> None:
    """Decide for every pipe of a register what to do, from the wells and plumes around it.

    \b
    Examples:
      permeon screen examples/wijk/certificaat.csv --pipes examples/wijk/register.geojson --as-of 2026-12-25
      permeon screen wells.xlsx --pipes register.gpkg --lang nl -o rapport.html -o rapport.xlsx -o kaart.gpkg
    """
    with progress_bar() as progress:
        result = permeon.screen(
            samples,
            pipes,
            plumes=plumes,
            tap=tap,
            radius_m=radius_m,
            rounds=rounds,
            by=by,
            output=output,
            lang=lang,
            save_field=save_field,
            crs=crs,
            layer=layer,
            sheet=sheet,
            columns=parse_columns(column),
            keep=parse_keep(keep),
            profile=profile,
            coefficient_set=coefficient_set,
            method=method,
            chemicals=chemicals,
            settings=with_given_options(permeon.Settings(), context),
            law=law,
            progress=progress,
            as_of=as_of,
            contaminated_since=contaminated_since,
            clearance=with_given_options(permeon.Clearance(), context),
            title=title,
            background=background,
        )
    show_screening(result, by, format, output, save_field)


def show_screening(
    result: "pd.DataFrame", by: str, format: str, output: list[Path] | None, save_field: Path | None
) -> None:
    """Print the rows unless they went to a file, and then the summary and the names of the files."""
    result = result.drop(columns="geometry", errors="ignore")
    if not output or format != "table":
        Destination(format).show(result, "screen" if by == "pipe" else "screen by chemical")
    if by == "pipe":
        say(f"\n{permeon.summarise(result)}")
    for path in output or ():
        say(f"Wrote {path}")
    if save_field:
        say(f"Wrote {save_field}")
