"""The `permeon` command. Each module is one subcommand, and imports what it needs only when it runs."""

from typing import Annotated

import typer

from permeon.cli import (
    add,
    assess,
    chemicals,
    complaint,
    curves,
    diff,
    explain,
    export,
    gaps,
    init,
    limits,
    materials,
    predict,
    release,
    repro,
    samples,
    screen,
    sets,
    simulate,
    sources,
    spread,
    template,
    vapour,
    verify,
)
from permeon.errors import plain_messages
from permeon.version import __version__

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _version(asked: bool) -> None:
    if asked:
        print(f"permeon {__version__}")
        raise typer.Exit


@app.callback()
def root(_: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False) -> None:
    """Refit, audit and use the regressions for permeation through drinking-water pipes.

    Exit status: 0 done, 1 a check failed, 2 bad input.

    \b
    Example:
      permeon assess --chemical benzene --groundwater-ug-l 500
    """


app.command()(init.init)
app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})(repro.repro)
for _command in (
    *(
        curves.curves,
        add.add,
        release.release,
        sets.sets,
        diff.diff,
        verify.verify,
        explain.explain,
        gaps.gaps,
        export.export,
    ),
    *(
        predict.predict,
        samples.samples,
        assess.assess,
        screen.screen,
        complaint.complaint,
        limits.limits,
        simulate.simulate,
        sources.sources,
        chemicals.chemicals,
    ),
    *(materials.materials, vapour.vapour, spread.spread, template.template),
):
    app.command()(_command)


def main() -> None:
    with plain_messages():
        app(prog_name="permeon")
