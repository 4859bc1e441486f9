"""The transport methods: each turns K and D in a pipe's walls into a concentration at the tap.

To add one, write a module here that defines `METHOD`, and give it a line in `_MODULES`.
The command line reads the names at start-up, so a method's module is imported only when it is used.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from permeon.transport.method import Method

_MODULES = {
    "steady": "flat_wall",
    "curved": "curved_wall",
    "transient": "repeating_day",
    "practical": "field_ratio",
    "report": "as_printed",
}
DEFAULT = "steady"
LIMIT_METHODS = tuple(_MODULES)
METHODS = tuple(name for name in _MODULES if name != "report")  # The report gives limits, not concentrations.


def method_named(name: str) -> "Method":
    """Return the transport method with this name.

    Parameters
    ----------
    name
        One of `LIMIT_METHODS`.

    Returns
    -------
    Method
        The `METHOD` of its module.
    """
    return importlib.import_module(f"permeon.transport.{_MODULES[name]}").METHOD
