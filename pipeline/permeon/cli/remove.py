"""The command `permeon remove`."""

from typing import Annotated

from typer import Argument, Option

import permeon
from permeon.cli.output import GIT_ADVICE, say


def remove(
    stored: Annotated[str, Argument(help="A stored table, such as data/raw/lab/new.csv or new.csv.")],
    reason: Annotated[str, Option(metavar="TEXT", help="Why it is removed. `permeon diff` shows this.")],
) -> None:
    """Take a stored table out of the project.

    \b
    Example:
      permeon remove lab.csv --reason "The vials leaked"
    """
    kept_as = permeon.Project.open().remove(stored, reason)
    say(f"Removed the table, and kept a copy as {kept_as}. Run `permeon repro` to refit without it.")
    say(GIT_ADVICE)
