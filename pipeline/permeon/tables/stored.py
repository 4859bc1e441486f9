"""Read a table that a project stored before Permeon knew all the columns that it knows now."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from permeon.errors import PermeonError, warn
from permeon.tables.columns import Table

Content = TypeVar("Content")


def read_stored(read: Callable[[Table], Content], table: Table, later_columns: Sequence[str]) -> Content:
    """Read a stored table, if need be without the columns that were ignored when it was stored.

    Such a column may hold anything, and the project must stay usable.

    Parameters
    ----------
    read
        A function that reads the file with the given columns, or raises a `PermeonError`.
    table
        All columns that this kind of table can have.
    later_columns
        The names of those that an earlier version ignored.

    Returns
    -------
    Content
        What `read` returns.
    """
    try:
        return read(table)
    except PermeonError as error:
        try:
            content = read(table.without(later_columns))
        except PermeonError:
            raise error from None
        warn(f"{error}\nUntil that is corrected, the table is read without {', '.join(later_columns)}.")
        return content
