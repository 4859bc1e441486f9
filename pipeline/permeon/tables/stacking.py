"""Apply several tables that may depend on one another."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from permeon.errors import PermeonError

State = TypeVar("State")


def apply_tables(start: State, paths: Sequence[Path], apply: Callable[[State, Path], State]) -> State:
    """Apply tables in order, and retry those that need what a later one defines, so that file names do not matter.

    Parameters
    ----------
    start
        What is known without the tables, such as the shipped catalogue.
    paths
        The tables.
    apply
        A function that returns what is known with one more table, or raises a `PermeonError`.

    Returns
    -------
    State
        What is known with all of the tables.
    """
    state = start
    while paths:
        errors = {}
        for path in paths:
            try:
                state = apply(state, path)
            except PermeonError as error:
                errors[path] = error
        if len(errors) == len(paths):
            raise PermeonError("\n".join(map(str, errors.values())))
        paths = list(errors)
    return state
