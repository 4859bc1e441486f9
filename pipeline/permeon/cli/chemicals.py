from typing import Annotated

from typer import Argument

from permeon.cli import options as o
from permeon.cli.output import Destination
from permeon.cli.terminal import show_facts


def chemicals(
    name: Annotated[str | None, Argument(help="A Dutch or English name, a synonym or a CAS number.")] = None,
    chemicals: o.Chemicals = None,
    law: o.Law = None,
    format: o.Format = "table",
    output: o.Output = None,
) -> None:
    """List the chemicals, or show one with its sources.

    \b
    Example:
      permeon chemicals per
    """
    from permeon.calculation.inputs import list_chemicals
    from permeon.chemicals.properties import DESCRIPTORS

    destination = Destination.checked(format, output, chemicals, law)
    table = list_chemicals(name, chemicals=chemicals, law=law)
    if name and destination.for_reading:
        show_facts(table.to_dict("records")[0])
    else:
        destination.emit(
            table,
            hide=(
                "target_value_ug_l",
                "family",
                "synonyms",
                "note",
                "estimated",
                "sums",
                *DESCRIPTORS,
                *table.filter(like="source"),
            ),
        )
