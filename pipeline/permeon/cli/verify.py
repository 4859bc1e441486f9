from typing import Annotated

from typer import Argument, Exit

from permeon.cli import options as o
from permeon.errors import CHECK_FAILED, printable


def verify(
    name: Annotated[str | None, Argument(metavar="[SET]", help=f"{o.SET_NAMES} Default: the newest release.")] = None,
) -> None:
    """Check a set's hashes, and refit it from its recorded inputs.

    \b
    Example:
      permeon verify 1
    """
    from permeon.audit.verify import verify

    found = verify(name)
    if found.faults:
        print(printable("\n  ".join([f"Set {found.set} does NOT verify:", *found.faults])))
        raise Exit(CHECK_FAILED)
    if found.refitted:
        print(f"Set {found.set} verifies: its hashes hold, and a refit from its inputs gives the same numbers.")
    else:
        print(f"{found.set} holds published numbers, so there is nothing to refit.")
