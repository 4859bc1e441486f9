from permeon.cli import options as o
from permeon.cli.output import Destination


def sets(format: o.Format = "table", output: o.Output = None) -> None:
    """List the coefficient sets that --set can name.

    \b
    Example:
      permeon sets
    """
    from permeon.coefficients.registry import list_sets

    Destination.checked(format, output).emit(list_sets())
