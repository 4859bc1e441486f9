"""The command `permeon sets`."""

import permeon
from permeon.cli import options
from permeon.cli.output import Destination


def sets(format: options.Format = "table", output: options.Output = None) -> None:
    """List the coefficient sets that --set can name.

    \b
    Example:
      permeon sets
    """
    destination = Destination(format, output)
    destination.show(permeon.list_sets(), "sets")
