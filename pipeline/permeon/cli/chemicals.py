"""The command `permeon chemicals`."""

from typing import Annotated

from typer import Argument

import permeon
from permeon.cli import options
from permeon.cli.output import Destination
from permeon.cli.terminal import print_facts


def chemicals(
    name: Annotated[str | None, Argument(help="A Dutch or English name, a synonym or a CAS number.")] = None,
    chemicals: options.Chemicals = None,
    law: options.Law = None,
    format: options.Format = "table",
    output: options.Output = None,
) -> None:
    """List the chemicals, or show one with its sources.

    \b
    Example:
      permeon chemicals per
    """
    destination = Destination(format, output, inputs=[chemicals, law])
    result = permeon.list_chemicals(name, chemicals=chemicals, law=law)
    if name and destination.for_reading:
        print_facts(result.to_dict("records")[0])
    else:
        destination.show(result, "chemicals")
