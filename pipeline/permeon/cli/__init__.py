"""The `permeon` command. Each subcommand is a module that parses options, calls the public API and shows the result.

The modules call the API as `permeon.name`, which imports a function on its first use. So `--help` starts without
pandas.
"""

from typing import Annotated

import typer

import permeon
from permeon.api.front_end import plain_messages
from permeon.cli import (
    add,
    assess,
    chemicals,
    complaint,
    curves,
    diff,
    dossier,
    explain,
    export,
    gaps,
    init,
    limits,
    materials,
    predict,
    release,
    remove,
    repro,
    samples,
    screen,
    serve,
    sets,
    simulate,
    site,
    sources,
    spread,
    template,
    vapour,
    verify,
    withdraw,
)

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"permeon {permeon.__version__}")
        raise typer.Exit


@app.callback()
def root(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """Refit, audit and use the regressions for permeation through drinking-water pipes.

    Exit status: 0 done, 1 a check failed, 2 bad input.

    \b
    Example:
      permeon assess --chemical benzene --groundwater-ug-l 500
    """


# The help lists the commands in this order: first those that make and audit a coefficient set.
app.command()(init.init)
app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})(repro.repro)
app.command()(curves.curves)
app.command()(add.add)
app.command()(remove.remove)
app.command()(release.release)
app.command()(withdraw.withdraw)
app.command()(dossier.dossier)
app.command()(sets.sets)
app.command()(diff.diff)
app.command()(verify.verify)
app.command()(explain.explain)
app.command()(gaps.gaps)
app.command()(export.export)

# Then come the commands that use a set.
app.command("app")(serve.serve)
app.command()(predict.predict)
app.command()(samples.samples)
app.command()(assess.assess)
app.command()(screen.screen)
app.add_typer(site.app, name="site")
app.command()(complaint.complaint)
app.command()(limits.limits)
app.command()(simulate.simulate)
app.command()(sources.sources)
app.command()(chemicals.chemicals)
app.command()(materials.materials)
app.command()(vapour.vapour)
app.command()(spread.spread)
app.command()(template.template)


def main() -> None:
    """Run the command line. Bad input gives a message and exit status 2, never a traceback."""
    with plain_messages():
        app(prog_name="permeon")
