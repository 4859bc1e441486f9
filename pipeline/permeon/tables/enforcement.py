"""Runs a pandera schema, and words its failures for the user."""

import re
from typing import Any, get_args, get_origin, get_type_hints

import pandas as pd
import pandera.pandas as pa
from pandera.errors import SchemaErrors
from pandera.typing import Series

from permeon.errors import PermeonError

MAX_LINES = 50
_WORDING = {
    r"in_range\((.*), (.*)\)": lambda low, high: f"must lie between {float(low):g} and {float(high):g}",
    r"not_equal_to\(\)|not_nullable": lambda: "must be filled",
    r"field_uniqueness": lambda: "must differ from that of every other row",
}


def number(low: float, high: float, *, required: bool = False) -> Any:
    """The field of a finite float. Nothing is coerced: pandera would turn 1.7 into 1, and let inf pass a lower bound.

    Parameters
    ----------
    low, high
        The bounds, both allowed.
    required
        Whether NaN is refused.
    """
    return pa.Field(in_range={"min_value": low, "max_value": high}, nullable=not required)


def filled(*, unique: bool = False) -> Any:
    """The field of a text that may not be empty."""
    return pa.Field(ne="", unique=unique)


def column_types(model: type[pa.DataFrameModel]) -> dict[str, type]:
    """The columns of a schema, each with `str`, `float`, `int` or `bool`."""
    return {name: get_args(hint)[0] for name, hint in get_type_hints(model).items() if get_origin(hint) is Series}


def enforce(model: type[pa.DataFrameModel], frame: pd.DataFrame, what: str, places: pd.Series, remedy: str) -> None:
    """Raise one error that lists every failure.

    Parameters
    ----------
    model
        The schema.
    frame
        The table.
    what, remedy
        The first and last words of the message.
    places
        For each row of `frame`, where the user finds it.
    """
    try:
        model.validate(frame, lazy=True)
    except SchemaErrors as errors:
        lines: dict[str, None] = {}
        for failure in errors.failure_cases.to_dict("records"):
            place = "" if pd.isna(failure["index"]) else f"{places[failure['index']]}: "
            cell = (
                f"{failure['column']} is {failure['failure_case']}: " if failure["schema_context"] == "Column" else ""
            )
            lines[f"  {place}{cell}{_in_words(failure['check'])}"] = None
        more = [f"  and {len(lines) - MAX_LINES} more"] if len(lines) > MAX_LINES else []
        raise PermeonError("\n".join([f"{what} fails its checks:", *list(lines)[:MAX_LINES], *more, remedy])) from None


def _in_words(check: str) -> str:
    for pattern, words in _WORDING.items():
        if match := re.fullmatch(pattern, check):
            return words(*match.groups())  # type: ignore[operator]
    return check
