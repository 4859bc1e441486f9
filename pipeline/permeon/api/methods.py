"""The names that the argument `method` takes. A front end can offer them without importing pandas."""

from permeon.transport import LIMIT_METHODS, METHODS

__all__ = ["LIMIT_METHODS", "METHODS"]
