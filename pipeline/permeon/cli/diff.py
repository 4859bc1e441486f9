"""The command `permeon diff`."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import permeon
from permeon.cli import options
from permeon.cli.moves import print_moves
from permeon.cli.output import Destination, say
from permeon.cli.terminal import print_table

if TYPE_CHECKING:
    import pandas as pd

_LARGEST_MOVES_SHOWN = 8


def diff(
    a: Annotated[str, Argument(help=options.SET_NAMES)],
    b: Annotated[str, Argument(help="The set to compare it with.")],
    limits: Annotated[bool, Option("--limits", help="Give all the limits, instead of the coefficients.")] = False,
    chemicals: options.Chemicals = None,
    format: options.Format = "table",
    output: options.Output = None,
) -> None:
    """Show what moved between two sets, and why.

    \b
    Example:
      permeon diff kwr2016 1
    """
    destination = Destination(format, output, inputs=[chemicals])
    old = permeon.load_set(a)
    new = permeon.load_set(b)
    with destination.calculating() as progress:
        moves = permeon.diff(old, new, limits=limits, chemicals=chemicals, progress=progress)
    if limits:
        destination.show(moves, "diff limits")
        return
    if not destination.for_reading:
        destination.write(moves)
        return

    for change in new.changes_since(old):
        say(change)
    if moves.empty:
        print(f"{old.label} and {new.label} have the same coefficients.")
        return
    print_moves(moves)
    _print_main_limits(permeon.diff(old, new, limits=True, chemicals=chemicals))


def _print_main_limits(limits: "pd.DataFrame") -> None:
    """Print the limits that cross an intervention value, and those that move most. They are the first rows."""
    crossings = int((limits["crosses"] != "").sum())
    print(f"\n{crossings} of {len(limits)} limits cross an intervention value. Those, and the largest moves:")
    print_table(permeon.abridge(limits, "diff limits").head(crossings + _LARGEST_MOVES_SHOWN))
    print("`--limits` gives them all.")
