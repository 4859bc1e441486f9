from typing import Annotated

from typer import Argument

from permeon.cli import options as o
from permeon.cli.output import Destination
from permeon.errors import PermeonError, printable


def export(
    name: Annotated[str | None, Argument(metavar="[SET]", help="The same as --set.")] = None,
    coefficient_set: o.Set = None,
    format: o.Format = "table",
    output: o.Output = None,
) -> None:
    """Give a set as a table, a row per coefficient.

    \b
    Example:
      permeon export --set kwr2016 -o kwr2016.xlsx
    """
    from permeon.coefficients.registry import load_set
    from permeon.coefficients.terms import has_own_predictors

    if name and coefficient_set:
        raise PermeonError("Name the set once: as SET or with --set.")
    hidden = ("slope_se", "intercept_se", "value_se", "sd", "x_min", "x_max", "studies", "basis", "equation")
    destination, chosen = Destination.checked(format, output), load_set(name or coefficient_set)
    table = chosen.table()
    if not destination.for_reading:
        destination.emit(table)
        return
    borrowed = table["id"].map(lambda key: "borrowed_from" in chosen.coefficients[key])
    destination.emit(table[~borrowed], hidden, digits=6)
    for key, equation in table.set_index("id")["equation"][~borrowed.to_numpy()].items():
        if has_own_predictors(key, chosen.coefficients[key]):
            print(printable(f"{key}: {equation}"))
    if borrowed.any():
        print(f"{borrowed.sum()} cells that are borrowed from another material or group are in `--format csv`.")
