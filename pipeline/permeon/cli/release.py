from typing import Annotated

from typer import Option

from permeon.api.project import Project


def release(note: Annotated[str, Option(metavar="TEXT", help="Why this set is released.")] = "") -> None:
    """Freeze the candidate under the next number.

    \b
    Example:
      permeon release --note "With the lab series of 2026"
    """
    released = Project.open().release(note)
    print(f"Released {released.label} in models/released/{released.name}. It is now this project's default set.")
