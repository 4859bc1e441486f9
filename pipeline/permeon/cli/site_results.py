"""The subcommands of `permeon site` that calculate."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Exit, Option

import permeon
from permeon.api.front_end import CHECK_FAILED
from permeon.cli import options
from permeon.cli.output import Destination, say
from permeon.cli.parsing import given_options, with_given_options
from permeon.cli.progress import progress_bar
from permeon.cli.screen import show_screening

_SaveField = Annotated[
    Path | None, Option(metavar="FILE", help="Write the tap samples for `add field`, without addresses.")
]


def screen(
    context: Context,
    folder: options.SiteFolder,
    as_of: options.AsOf = None,
    output: options.ScreeningFiles = None,
    format: options.Format = "table",
    lang: options.Language = "en",
    by: options.RowsBy = "pipe",
    save_field: _SaveField = None,
    reset: Annotated[bool, Option("--reset", help="Forget the options below, as earlier screenings set them.")] = False,
    coefficient_set: options.CoefficientSet = None,
    radius_m: options.Radius = 25.0,
    rounds: options.Rounds = "newest",
    method: options.Method = options.DEFAULT_METHOD,
    contaminated_since: options.ContaminatedSince = None,
    basis: options.Basis = "both",
    temperature_c: options.Temperature = options.DEFAULT_TEMPERATURE_C,
    organic_matter_pct: options.OrganicMatter = None,
    stagnation_h: options.Stagnation = options.DEFAULT_STAGNATION_H,
    assessment_factor: options.AssessmentFactor = None,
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
) -> None:
    """Screen a site with all that it holds, and store the outcome.

    The site remembers --set and the options after it, so their defaults hold only until you give another value.

    \b
    Examples:
      permeon site screen wijk
      permeon site screen wijk --lang nl -o rapport.html -o kaart.gpkg
    """
    site = permeon.Site(folder)
    remembered = {} if reset else site.options
    given = given_options(context)
    with progress_bar() as progress:
        result = site.screen(
            as_of=as_of,
            output=output,
            lang=lang,
            by=by,
            save_field=save_field,
            coefficient_set=coefficient_set,
            radius_m=given.get("radius_m"),
            rounds=given.get("rounds"),
            method=given.get("method"),
            contaminated_since=contaminated_since,
            settings=with_given_options(remembered.get("settings", permeon.Settings()), context),
            clearance=with_given_options(remembered.get("clearance", permeon.Clearance()), context),
            reset=reset,
            progress=progress,
        )
    show_screening(result, by, format, output, save_field)
    say("\n".join([*result.attrs["notes"], f"Entry {result.attrs['entry']} holds this screening."]))


def reproduce(
    folder: options.SiteFolder,
    entry: Annotated[int | None, Argument(help="The number of a screening in the log. Default: the last.")] = None,
    output: options.ScreeningFiles = None,
    format: options.Format = "table",
    lang: options.Language = "en",
    by: options.RowsBy = "pipe",
    save_field: _SaveField = None,
) -> None:
    """Give a stored screening again, and check that it comes out the same.

    \b
    Example:
      permeon site reproduce wijk 4 -o report-2024.html
    """
    with progress_bar() as progress:
        result = permeon.Site(folder).reproduce(
            entry, output=output, lang=lang, by=by, save_field=save_field, progress=progress
        )
    show_screening(result, by, format, output, save_field)
    if result.attrs["differing"]:
        raise Exit(CHECK_FAILED)
    say(f"This is the outcome that entry {result.attrs['entry']} holds.")


def changes(
    folder: options.SiteFolder,
    since: Annotated[
        int | None, Option(metavar="ENTRY", help="The screening to compare with. Default: the one before the last.")
    ] = None,
    format: options.Format = "table",
    output: options.Output = None,
) -> None:
    """List the pipes whose action has changed in the last screening, each with the cause.

    \b
    Example:
      permeon site changes wijk
    """
    destination = Destination(format, output)
    with destination.calculating() as progress:
        result = permeon.Site(folder).changes(since, progress=progress)
    if len(result) or not destination.for_reading:
        destination.show(result, "site changes")
    before, after = result.attrs["dates"]
    say(f"Pipes with another action as of {after} than as of {before}: {len(result):,}.")


def plan(
    folder: options.SiteFolder,
    samples: Annotated[int, Option(metavar="NUMBER", help="The most taps to list.")],
    as_of: Annotated[
        str | None, Option(metavar="DATE", help="The day to plan from. Default: that of a current screening, or today.")
    ] = None,
    lang: options.Language = "en",
    format: options.Format = "table",
    output: Annotated[
        list[Path] | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write the field form in .html, the sheet for the results in .xlsx, or .csv or .parquet. Repeat it.",
        ),
    ] = None,
) -> None:
    """List the taps that are most worth sampling, and say when and how.

    \b
    Example:
      permeon site plan wijk --samples 10 --lang nl -o formulier.html -o uitslagen.xlsx
    """
    with progress_bar() as progress:
        result = permeon.Site(folder).plan(samples, as_of=as_of, output=output, lang=lang, progress=progress)
    if format != "table" or (len(result) and not output):
        Destination(format).show(result, "site plan")
    candidates = result.attrs["candidates"]
    say(f"Taps in the plan: {len(result):,}, of {candidates:,} at which a sample would settle something.")
    for path in output or ():
        say(f"Wrote {path}")


def wells(
    folder: options.SiteFolder,
    rising: Annotated[bool, Option("--rising", help="Only the chemicals that rise in three rounds running.")] = False,
    format: options.Format = "table",
    output: options.Output = None,
) -> None:
    """List the results of every well over time.

    \b
    Example:
      permeon site wells wijk --rising
    """
    destination = Destination(format, output)
    with destination.calculating() as progress:
        result = permeon.Site(folder).wells(progress=progress)
    destination.show(result[result["rising"]] if rising else result, "site wells")
