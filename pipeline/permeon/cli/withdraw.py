"""The command `permeon withdraw`."""

from typing import Annotated

from typer import Argument, Option

import permeon
from permeon.cli import options


def withdraw(
    number: Annotated[str, Argument(help="The number of the release.")],
    reason: Annotated[str, Option(metavar="TEXT", help="Why it is withdrawn. Every use of it will say this.")],
    by: options.By = "",
) -> None:
    """Withdraw a release. It stays and verifies, but is no longer the default.

    \b
    Example:
      permeon withdraw 2 --reason "It rests on a table with a wrong unit"
    """
    default = permeon.Project.open().withdraw(number, reason, by=by)
    print(f"Withdrew release {number}. The project's default set is {default}.")
    print(f"Commit models/released/{number}, and tell those who have a copy of that folder.")
