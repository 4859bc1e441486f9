"""The command `permeon dossier`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

import permeon
from permeon.cli.output import say
from permeon.cli.progress import progress_bar


def dossier(
    name: Annotated[
        str | None, Argument(metavar="[SET]", help="A release, by its number or its folder. Default: the newest.")
    ] = None,
    against: Annotated[
        str | None, Option(metavar="SET", help="The set to compare with. Default: the release before, or kwr2016.")
    ] = None,
    lang: Annotated[Literal["en", "nl"], Option(help="Of the dossier.")] = "en",
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The .html file to write.")] = Path(
        "dossier.html"
    ),
) -> None:
    """Write one page that says what a release changes, why, and how far to trust it.

    \b
    Example:
      permeon dossier 2 --against kwr2016 --lang nl -o dossier.html
    """
    with progress_bar() as progress:
        permeon.dossier(output, name, against=against, lang=lang, progress=progress)
    say(f"Wrote {output}")
