from typing import Annotated

from typer import Argument, Option

from permeon.cli import options as o
from permeon.cli.output import Destination, say
from permeon.cli.terminal import show, show_moves


def diff(
    a: Annotated[str, Argument(help=o.SET_NAMES)],
    b: Annotated[str, Argument(help="The set to compare it with.")],
    limits: Annotated[bool, Option("--limits", help="Give all the limits, instead of the coefficients.")] = False,
    chemicals: o.Chemicals = None,
    format: o.Format = "table",
    output: o.Output = None,
) -> None:
    """Show what moved between two sets, and why.

    \b
    Example:
      permeon diff kwr2016 1
    """
    from permeon.audit.diff import diff
    from permeon.coefficients.compare import provenance_changes
    from permeon.coefficients.registry import load_set

    destination = Destination.checked(format, output, chemicals)
    old, new = load_set(a), load_set(b)
    moves = diff(old, new, limits=limits, chemicals=chemicals)
    if limits or not destination.for_reading:
        destination.emit(moves)
        return
    for change in provenance_changes(old, new, "inputs") + provenance_changes(old, new, "parameters"):
        say(change)
    if moves.empty:
        print(f"{old.label} and {new.label} have the same coefficients.")
        return
    show_moves(moves)
    table = diff(old, new, limits=True, chemicals=chemicals)
    crossings = int((table["crosses"] != "").sum())
    print(f"\n{crossings} of {len(table)} limits cross an intervention value. Those, and the largest moves:")
    show(table.head(crossings + 8))
    print("`--limits` gives them all.")
