from typing import Annotated

from typer import Argument, Exit

from permeon.cli import options as o
from permeon.errors import CHECK_FAILED


def verify(
    name: Annotated[str | None, Argument(metavar="[SET]", help=f"{o.SET_NAMES} Default: the newest release.")] = None,
) -> None:
    """Check a set's hashes, and refit it from its recorded inputs.

    \b
    Example:
      permeon verify 1
    """
    from permeon.coefficients.registry import load_set, locate
    from permeon.workspace.verify import verify

    found, path = locate(name)
    if path is None:
        print(f"{found} holds published numbers, so there is nothing to refit.")
    elif faults := verify(found, path):
        print("\n  ".join([f"Set {found} does NOT verify:", *faults]))
        raise Exit(CHECK_FAILED)
    else:
        print(
            f"Set {load_set(name).label} verifies: its hashes hold, and a refit from its inputs gives the same numbers."
        )
