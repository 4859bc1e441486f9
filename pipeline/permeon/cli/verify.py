"""The command `permeon verify`."""

from typing import Annotated

from typer import Argument, Exit

import permeon
from permeon.api.front_end import CHECK_FAILED, printable
from permeon.cli import options
from permeon.cli.progress import progress_bar


def verify(
    name: Annotated[
        str | None, Argument(metavar="[SET]", help=f"{options.SET_NAMES} Default: the newest release.")
    ] = None,
) -> None:
    """Check a set's hashes, and refit it from its recorded inputs.

    \b
    Example:
      permeon verify 1
    """
    with progress_bar() as progress:
        verification = permeon.verify(name, progress=progress)
    if verification.faults:
        print(printable("\n  ".join([f"Set {verification.set} does NOT verify:", *verification.faults])))
        raise Exit(CHECK_FAILED)
    if verification.refitted:
        print(f"Set {verification.set} verifies: its hashes hold, and a refit from its inputs gives the same numbers.")
    else:
        print(f"{verification.set} holds published numbers, so there is nothing to refit.")
