"""The command `permeon release`."""

from typing import Annotated

from typer import Option

import permeon
from permeon.cli.progress import progress_bar


def release(note: Annotated[str, Option(metavar="TEXT", help="Why this set is released.")] = "") -> None:
    """Freeze the candidate under the next number.

    \b
    Example:
      permeon release --note "With the lab series of 2026"
    """
    with progress_bar() as progress:
        released = permeon.Project.open().release(note, progress=progress)
    print(f"Released {released.label} in models/released/{released.name}. It is now this project's default set.")
