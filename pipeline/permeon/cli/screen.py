"""The command `permeon screen`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

import permeon
from permeon.cli import options
from permeon.cli.output import Destination, say
from permeon.cli.parsing import parse_columns, parse_keep
from permeon.cli.progress import progress_bar


def screen(
    pipes: Annotated[
        Path, Option(metavar="FILE", help="The register: a map layer, a KLIC delivery, or a table with sites.")
    ],
    samples: Annotated[list[Path] | None, Argument(help="Lab reports of wells, and tables of their positions.")] = None,
    plumes: Annotated[
        Path | None, Option(metavar="FILE", help="Polygons with a chemical and its concentration.")
    ] = None,
    tap: Annotated[
        list[Path] | None, Option(metavar="FILE", help="A lab report of samples at the tap. Repeat it.")
    ] = None,
    radius_m: Annotated[float, Option(metavar="NUMBER", help="How far a well reaches.")] = 25.0,
    rounds: Annotated[Literal["newest", "highest"], Option(help="Which result of a filter counts.")] = "newest",
    by: Annotated[Literal["pipe", "chemical"], Option(help="chemical gives a row for each at each pipe.")] = "pipe",
    lang: Annotated[Literal["en", "nl"], Option(help="Of the reports.")] = "en",
    save_field: Annotated[Path | None, Option(metavar="FILE", help="Write the tap samples for `add field`.")] = None,
    crs: Annotated[
        str | None, Option(metavar="CODE", help="Of x and y (default EPSG:28992), and of a layer that names none.")
    ] = None,
    layer: Annotated[
        list[str] | None, Option(metavar="NAME", help="Of the pipes; default: all lines. Repeat it.")
    ] = None,
    as_of: options.AsOf = None,
    contaminated_since: Annotated[
        str | None, Option(metavar="DATE", help="When it arrived; default: its first detection in reach.")
    ] = None,
    max_age_years: options.MaxAge = 5.0,
    max_depth_m: options.MaxDepth = 5.0,
    min_coverage_pct: Annotated[float, Option(metavar="NUMBER", help="Of a pipe that must be in reach.")] = 80.0,
    source_radius_factor: Annotated[float, Option(metavar="NUMBER", help="How much further a source counts.")] = 2.0,
    max_lead_days: Annotated[float, Option(metavar="NUMBER", help="Of a clean result on a source.")] = 365.0,
    trace_pct: Annotated[float, Option(metavar="NUMBER", help="Below this share, a result is a trace.")] = 10.0,
    tap_time_lags: Annotated[float, Option(metavar="NUMBER", help="Before a clean tap sample counts.")] = 2.0,
    max_tap_lead_days: Annotated[float, Option(metavar="NUMBER", help="Of a tap sample on the ground's.")] = 30.0,
    repeat_tap_days: Annotated[float, Option(metavar="NUMBER", help="Between two clean tap samples.")] = 30.0,
    pvc_softening_pct: options.PvcSoftening = 33.3,
    pvc_other_solvents_g_l: options.PvcOtherSolvents = 10.0,
    ring_swelling_pct: options.RingSwelling = 10.0,
    main_diameter_mm: Annotated[float, Option(metavar="NUMBER", help="Above this, a pipe is a main.")] = 63.0,
    joint_spacing_m: Annotated[float, Option(metavar="NUMBER", help="Where the register gives none.")] = 6.25,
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
    output: Annotated[
        list[Path] | None,
        Option(
            "--output", "-o", metavar="FILE", help="Write .html, .xlsx, .gpkg, .geojson, .csv or .parquet. Repeat it."
        ),
    ] = None,
) -> None:
    """Decide for every pipe of a register what to do, from the wells and plumes around it.

    \b
    Examples:
      permeon screen examples/wijk/certificaat.csv --pipes examples/wijk/register.geojson --as-of 2026-12-25
      permeon screen wells.xlsx --pipes register.gpkg --lang nl -o rapport.html -o rapport.xlsx -o kaart.gpkg
    """
    settings = permeon.Settings(
        temperature_c=temperature_c,
        organic_matter_pct=organic_matter_pct,
        stagnation_h=stagnation_h,
        assessment_factor=assessment_factor,
        basis=basis,
    )
    clearance = permeon.Clearance(
        max_age_years=max_age_years,
        max_depth_m=max_depth_m,
        min_coverage_pct=min_coverage_pct,
        source_radius_factor=source_radius_factor,
        max_lead_days=max_lead_days,
        trace_pct=trace_pct,
        tap_time_lags=tap_time_lags,
        max_tap_lead_days=max_tap_lead_days,
        repeat_tap_days=repeat_tap_days,
        pvc_softening_pct=pvc_softening_pct,
        pvc_other_solvents_g_l=pvc_other_solvents_g_l,
        ring_swelling_pct=ring_swelling_pct,
        main_diameter_mm=main_diameter_mm,
        joint_spacing_m=joint_spacing_m,
    )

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
            settings=settings,
            law=law,
            progress=progress,
            as_of=as_of,
            contaminated_since=contaminated_since,
            clearance=clearance,
        )
    result = result.drop(columns="geometry", errors="ignore")
    if not output or format != "table":
        Destination(format).show(result, "screen" if by == "pipe" else "screen by chemical")
    if by == "pipe":
        say(f"\n{permeon.summarise(result)}")
    for path in output or ():
        say(f"Wrote {path}")
    if save_field:
        say(f"Wrote {save_field}")
