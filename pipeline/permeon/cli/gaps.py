"""The command `permeon gaps`."""

from typing import Annotated

from typer import Argument

import permeon
from permeon.api.front_end import printable
from permeon.cli import options
from permeon.cli.output import Destination
from permeon.cli.terminal import print_table

_ROWS_SHOWN = 15
_MAX_NAMES_LISTED = 3


def gaps(
    names: Annotated[
        list[str] | None, Argument(metavar="[CHEMICAL]...", help="Default: the standard package for groundwater.")
    ] = None,
    material: options.Materials = None,
    coefficient_set: options.CoefficientSet = None,
    chemicals: options.Chemicals = None,
    format: options.Format = "table",
    output: options.Output = None,
) -> None:
    """Rank measurements by how much one new study would narrow the limits.

    \b
    Example:
      permeon gaps benzene tri per MTBE
    """
    destination = Destination(format, output, inputs=[chemicals])
    with destination.calculating() as progress:
        result = permeon.gaps(names, material, coefficient_set=coefficient_set, chemicals=chemicals, progress=progress)
    if not destination.for_reading:
        destination.write(result)
        return

    ranked = result.dropna(subset="narrowing_pct")
    if len(ranked):
        print_table(permeon.abridge(ranked.head(_ROWS_SHOWN), "gaps"), digits=3)
    if len(ranked) > _ROWS_SHOWN:
        print(f"These are the first {_ROWS_SHOWN} of {len(ranked)}. Use -o FILE to get all.")

    not_ranked = result[result["note"] != ""]
    for (polymer, quantity, note), rows in not_ranked.groupby(["material", "quantity", "note"]):
        listed = ", ".join(rows["chemical"]) if len(rows) <= _MAX_NAMES_LISTED else f"{len(rows)} chemicals"
        print(printable(f"Not ranked: {quantity} in {polymer}, of {listed}: {note}."))
