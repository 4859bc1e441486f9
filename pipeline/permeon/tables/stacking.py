"""Lays a folder of tables over one another."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from permeon.errors import PermeonError

Whole = TypeVar("Whole")


def stacked(start: Whole, paths: Sequence[Path], lay: Callable[[Whole, Path], Whole]) -> Whole:
    """Apply the tables in order. One that needs what a later one defines waits for it, so file names do not matter.

    Parameters
    ----------
    start
        What is known without them.
    paths
        The tables.
    lay
        Gives the whole with one more table on top, or raises an error.
    """
    while paths:
        refused = {}
        for path in paths:
            try:
                start = lay(start, path)
            except PermeonError as error:
                refused[path] = error
        if len(refused) == len(paths):
            raise PermeonError("\n".join(map(str, refused.values())))
        paths = list(refused)
    return start
