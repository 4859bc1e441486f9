"""The command `permeon materials`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

import permeon
from permeon.cli import options
from permeon.cli.output import Destination, say
from permeon.cli.parsing import parse_columns, parse_keep


def materials(
    samples: Annotated[list[Path], Argument(help=options.LAB_REPORTS)],
    sheet: options.Sheet = None,
    column: options.Columns = None,
    keep: options.Keep = None,
    profile: options.Profile = None,
    pipes: options.Pipes = None,
    method: options.Method = options.DEFAULT_METHOD,
    basis: options.Basis = "both",
    coefficient_set: options.CoefficientSet = None,
    chemicals: options.Chemicals = None,
    temperature_c: options.Temperature = options.DEFAULT_TEMPERATURE_C,
    organic_matter_pct: options.OrganicMatter = None,
    source: options.Source = "regression",
    log_kd: options.LogKd = None,
    law: options.Law = None,
    stagnation_h: options.Stagnation = options.DEFAULT_STAGNATION_H,
    assessment_factor: options.AssessmentFactor = None,
    rubber: Annotated[Literal["EPDM", "SBR"], Option(help="Of the rings. EPDM passes more.")] = "EPDM",
    rings: Annotated[int, Option(metavar="NUMBER", help="Rings in the 25 m of the standard pipe.")] = 4,
    ring_thickness_mm: Annotated[float, Option(metavar="NUMBER", help="From the bore outward.")] = 3.0,
    ring_path_mm: Annotated[float, Option(metavar="NUMBER", help="Through the rubber.")] = 5.0,
    as_of: options.AsOf = None,
    max_age_years: options.MaxAge = 5.0,
    max_depth_m: options.MaxDepth = 5.0,
    pvc_softening_pct: options.PvcSoftening = 33.3,
    pvc_other_solvents_g_l: options.PvcOtherSolvents = 10.0,
    ring_swelling_pct: options.RingSwelling = 10.0,
    lang: Annotated[Literal["en", "nl"], Option(help="Of the page.")] = "en",
    format: options.Format = "table",
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write the table (.csv, .xlsx, .parquet) or the advice (.html)."),
    ] = None,
) -> None:
    """List which pipe materials and joints suit a site (PCD 5:2016), and give one advice.

    \b
    Examples:
      permeon materials examples/site.csv
      permeon materials examples/wijk/certificaat.csv --as-of 2026-12-25 --lang nl -o advies.html
    """
    page = output if output and output.suffix.lower() == ".html" else None
    destination = Destination(format, None if page else output, inputs=[*samples, pipes, chemicals, law, profile])
    settings = permeon.Settings(
        temperature_c=temperature_c,
        organic_matter_pct=organic_matter_pct,
        stagnation_h=stagnation_h,
        assessment_factor=assessment_factor,
        basis=basis,
        source=source,
        log_kd=log_kd,
    )
    clearance = permeon.Clearance(
        max_age_years=max_age_years,
        max_depth_m=max_depth_m,
        pvc_softening_pct=pvc_softening_pct,
        pvc_other_solvents_g_l=pvc_other_solvents_g_l,
        ring_swelling_pct=ring_swelling_pct,
    )

    with destination.calculating() as progress:
        result = permeon.materials(
            samples,
            pipes=pipes,
            coefficient_set=coefficient_set,
            method=method,
            chemicals=chemicals,
            settings=settings,
            rubber=rubber,
            rings=rings,
            ring_thickness_mm=ring_thickness_mm,
            ring_path_mm=ring_path_mm,
            sheet=sheet,
            columns=parse_columns(column),
            keep=parse_keep(keep),
            profile=profile,
            law=law,
            progress=progress,
            as_of=as_of,
            clearance=clearance,
            output=page,
            lang=lang,
        )
    if not (page and destination.for_reading):
        destination.show(result, "materials")
    if destination.for_reading and not page:
        print("rules: PCD 5:2016, table 2 and appendices I and II")
    say(f"\n{permeon.summarise(result)}")
    if page:
        say(f"Wrote {page}")
