from typing import Annotated

from typer import Argument

from permeon.cli import options as o
from permeon.cli.output import Destination, say
from permeon.cli.terminal import show, show_facts


def explain(
    coefficient: Annotated[str, Argument(metavar="ID", help="Such as kpw/PE80/1, ed or conc/d.")],
    coefficient_set: o.Set = None,
    format: o.Format = "table",
    output: o.Output = None,
) -> None:
    """Show where a coefficient comes from. As data: the rows of its fit.

    \b
    Example:
      permeon explain kpw/PE80/1
    """
    from permeon.workspace.explain import explain

    destination = Destination.checked(format, output)
    found = explain(coefficient, coefficient_set)
    if not destination.for_reading:
        say(f"{coefficient} in set {found.set.label} is {found.facts['origin']}.")
        destination.emit(found.rows)
        return
    show_facts({"coefficient": coefficient, "set": found.set.label} | found.facts)
    if found.rows["y"].notna().any():
        print("\nThe rows of the fit:")
        show(found.rows.drop(columns=["set", "influential"]).dropna(axis="columns", how="all"))
    elif len(found.rows):
        print()
        show_facts({"rows": ", ".join(found.rows["measurement"])})
    if len(found.left_out):
        print("\nLeft out, of this cell or of no cell:")
        show(found.left_out)
