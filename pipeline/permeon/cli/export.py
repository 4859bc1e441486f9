"""The command `permeon export`."""

from typing import Annotated

from typer import Argument, Option

import permeon
from permeon.api.front_end import printable
from permeon.cli import options
from permeon.cli.output import Destination, say
from permeon.cli.terminal import print_table


def export(
    name: Annotated[str | None, Argument(metavar="[SET]", help="The same as --set.")] = None,
    coefficient_set: options.CoefficientSet = None,
    by_chemical: Annotated[
        bool, Option("--by-chemical", help="Give Kpw, Dp and the limits of each chemical in each material.")
    ] = False,
    calculator: Annotated[
        bool, Option("--calculator", help="Write a workbook with live formulas, to the .xlsx file of -o.")
    ] = False,
    format: options.Format = "table",
    output: options.Output = None,
) -> None:
    """Give a set as a table, a row per coefficient or per chemical, or as a workbook that calculates.

    \b
    Examples:
      permeon export --set kwr2016 -o kwr2016.xlsx
      permeon export --by-chemical -o csoil.xlsx
      permeon export --calculator -o calculator.xlsx
    """
    if name and coefficient_set:
        raise permeon.PermeonError("Name the set once: as SET or with --set.")
    if calculator:
        if by_chemical or not output:
            raise permeon.PermeonError("Give --calculator with -o FILE.xlsx, and without --by-chemical.")
        permeon.export_calculator(output, name or coefficient_set)
        say(f"Wrote {output}")
        return
    destination = Destination(format, output)
    loaded = permeon.load_set(name or coefficient_set)
    if by_chemical:
        destination.show(permeon.export(loaded, by_chemical=True), "export by chemical")
        return
    if not destination.for_reading:
        destination.write(permeon.export(loaded))
        return

    table = permeon.export(loaded, borrowed=False)
    print_table(permeon.abridge(table, "export"), digits=6)
    for coefficient, equation in zip(table["id"], table["equation"], strict=True):
        if loaded.has_own_predictors(coefficient):  # a slope and an intercept do not describe such a line
            print(printable(f"{coefficient}: {equation}"))
    borrowed = len(loaded.coefficients) - len(table)
    if borrowed:
        print(f"{borrowed} cells that are borrowed from another material or group are in `--format csv`.")
