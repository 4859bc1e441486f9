"""The command `permeon site`, and those of its subcommands that change or list the log."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option, Typer

import permeon
from permeon.cli import options, site_results
from permeon.cli.output import Destination, say
from permeon.cli.parsing import parse_columns, parse_keep
from permeon.cli.progress import progress_bar

_Reason = Annotated[str, Option(metavar="TEXT", help="Why. It is required.")]
_By = Annotated[str, Option("--by", metavar="NAME", help="Who answers for this. It is required.")]


def site() -> None:
    """Follow a contaminated site over the years, in a folder of plain files.

    \b
    Examples:
      permeon site new wijk --example
      permeon site changes wijk
    """


def new(
    folder: options.SiteFolder,
    title: Annotated[str, Option(metavar="TEXT", help="Its name in the reports. Default: that of the folder.")] = "",
    example: Annotated[bool, Option("--example", help="Fill it with three years of an invented district.")] = False,
) -> None:
    """Make the folder of a site.

    \b
    Example:
      permeon site new wijk --title "Wasserij Verzonnenstraat"
    """
    permeon.Site.new(folder, title, example=example)
    next_step = "See its history with `permeon site log`" if example else "Give it files with `permeon site add`"
    say(f"Made the site {folder}. {next_step}.")


def add(
    folder: options.SiteFolder,
    kind: Annotated[
        Literal["reports", "pipes", "plumes", "tap", "background", "law", "chemicals"],
        Argument(metavar="KIND", help="All reports, plumes and tap results count. Of any other kind the newest does."),
    ],
    files: Annotated[list[Path], Argument(help="The files, as they came.")],
    column: options.Columns = None,
    keep: options.Keep = None,
    profile: options.Profile = None,
    sheet: options.Sheet = None,
    layer: options.Layers = None,
    crs: options.Crs = None,
) -> None:
    """Check files and store them, with the options that they need.

    KIND is reports, pipes, plumes, tap, background, law or chemicals.

    \b
    Examples:
      permeon site add wijk pipes examples/wijk/register.geojson
      permeon site add wijk reports export.csv --profile export.yaml
    """
    with progress_bar() as progress:
        number = permeon.Site(folder).add(
            kind,
            files,
            columns=parse_columns(column),
            keep=parse_keep(keep),
            profile=profile,
            sheet=sheet,
            layer=layer,
            crs=crs,
            progress=progress,
        )
    say(f"Entry {number} holds {', '.join(path.name for path in files)}.")


def record(
    folder: options.SiteFolder,
    pipe: Annotated[str, Argument(help="Its name or its address in the register.")],
    kind: Annotated[Literal["replaced", "overruled", "note"], Argument(metavar="KIND", help="What to record.")],
    date: Annotated[str, Option("--date", metavar="DATE", help="When, as 2026-12-25. It is required.")] = "",
    by: _By = "",
    reason: _Reason = "",
    material: Annotated[str | None, Option(metavar="NAME", help="replaced: what the new pipe is made of.")] = None,
    outer_diameter_mm: Annotated[
        float | None, Option(metavar="NUMBER", help="replaced: if it is not that in the register.")
    ] = None,
    wall_mm: Annotated[
        float | None, Option(metavar="NUMBER", help="replaced: if it is not that in the register.")
    ] = None,
    joint: Annotated[str | None, Option(metavar="NAME", help="replaced: such as ring or welded.")] = None,
    action: Annotated[
        str | None,
        Option(
            "--action", metavar="ACTION", help="overruled: replace or protect, sample the tap, investigate or none."
        ),
    ] = None,
) -> None:
    """Record that a pipe was replaced, that its action is overruled, or a note.

    KIND is replaced, overruled or note. A replacement sets the earlier tap samples aside. An overruling lapses when
    newer results are worse.

    \b
    Examples:
      permeon site record wijk A09 replaced --material SLA --date 2025-11-03 --by Beheer --reason "Work order 4711"
      permeon site record wijk A57 overruled --action none --date 2025-11-03 --by Beheer --reason "It lies in a sleeve"
    """
    number = permeon.Site(folder).record(
        pipe,
        kind,
        date=date,
        by=by,
        reason=reason,
        material=material,
        outer_diameter_mm=outer_diameter_mm,
        wall_mm=wall_mm,
        joint=joint,
        action=action,
    )
    say(f"Entry {number} records this. It counts from the next screening on.")


def withdraw(
    folder: options.SiteFolder,
    entry: Annotated[int, Argument(help="Its number in the log.")],
    by: _By = "",
    reason: _Reason = "",
) -> None:
    """Stop a file or a record from counting. It stays in the log.

    \b
    Example:
      permeon site withdraw wijk 7 --by Beheer --reason "The laboratory has corrected this report"
    """
    number = permeon.Site(folder).withdraw(entry, by=by, reason=reason)
    say(f"Entry {number} withdraws entry {entry}, from the next screening on.")


def log(folder: options.SiteFolder, format: options.Format = "table", output: options.Output = None) -> None:
    """List all that a site holds: its files, its records and its screenings.

    \b
    Example:
      permeon site log wijk
    """
    Destination(format, output).show(permeon.Site(folder).log(), "site log")


app = Typer(no_args_is_help=True, rich_markup_mode=None)
app.callback()(site)
app.command()(new)
app.command()(add)
app.command()(record)
app.command()(site_results.screen)
app.command()(site_results.changes)
app.command()(site_results.plan)
app.command()(site_results.wells)
app.command()(log)
app.command()(site_results.reproduce)
app.command()(withdraw)
