from typing import Annotated

from typer import Argument

from permeon.cli import options as o
from permeon.cli.output import Destination
from permeon.cli.terminal import show
from permeon.errors import printable

_SHOWN = 15


def gaps(
    names: Annotated[
        list[str] | None, Argument(metavar="[CHEMICAL]...", help="Default: the standard package for groundwater.")
    ] = None,
    material: o.Materials = None,
    coefficient_set: o.Set = None,
    chemicals: o.Chemicals = None,
    format: o.Format = "table",
    output: o.Output = None,
) -> None:
    """Rank measurements by how much one new study would narrow the limits.

    \b
    Example:
      permeon gaps benzene tri per MTBE
    """
    from permeon.audit.gaps import gaps

    destination = Destination.checked(format, output, chemicals)
    table = gaps(names, material, coefficient_set=coefficient_set, chemicals=chemicals)
    if not destination.for_reading:
        destination.emit(table)
        return
    ranked = table.dropna(subset="narrowing_pct")
    if len(ranked):
        show(ranked.head(_SHOWN).drop(columns="note"), digits=3)
    if len(ranked) > _SHOWN:
        print(f"These are the first {_SHOWN} of {len(ranked)}. Use -o FILE to get all.")
    for (name, quantity, note), rows in table[table["note"] != ""].groupby(["material", "quantity", "note"]):
        which = ", ".join(rows["chemical"]) if len(rows) < 4 else f"{len(rows)} chemicals"
        print(printable(f"Not ranked: {quantity} in {name}, of {which}: {note}."))
