"""The command `permeon template`."""

from typing import Annotated, Literal

from typer import Argument

import permeon
from permeon.cli import options
from permeon.cli.output import Destination, say


def template(
    kind: Annotated[
        Literal[
            "lab",
            "curves",
            "field",
            "chemicals",
            "materials",
            "law",
            "samples",
            "pipes",
            "tap",
            "plumes",
            "vapour",
            "spread",
            "register",
        ],
        Argument(help="The kind of table."),
    ],
    format: options.Format = "table",
    output: options.Output = None,
) -> None:
    """Describe the columns of a table, or write an empty one to fill in.

    \b
    Example:
      permeon template lab -o new-lab.xlsx
    """
    destination = Destination(format, output)
    if output and output.exists():
        raise permeon.PermeonError(f"{output} exists, and may hold your data. Choose another name.")
    if destination.for_reading:
        destination.show(permeon.describe_input(kind), "template")
        say("\nAdd -o FILE.xlsx to get an empty table.")
    else:
        destination.write(permeon.template(kind))
