"""Validate a table against a pandera schema, and put its failures into plain words."""

import re
from typing import Any, get_args, get_origin, get_type_hints

import pandas as pd
import pandera.pandas as pa
from pandera.errors import SchemaErrors
from pandera.typing import Series

from permeon.errors import PermeonError

MAX_LINES = 50
_CHECKS_IN_WORDS = {
    "not_equal_to()": "must be filled",
    "not_nullable": "must be filled",
    "field_uniqueness": "must differ from that of every other row",
}


def number(low: float, high: float, *, required: bool = False) -> Any:
    """Declare a column of finite floats.

    Nothing is coerced, since pandera would turn 1.7 into 1. Both bounds are needed, since infinity passes a lower one.

    Parameters
    ----------
    low, high
        The lowest and the highest value that is allowed.
    required
        Whether NaN is refused.

    Returns
    -------
    pandera.Field
        The field for a `DataFrameModel`.
    """
    return pa.Field(in_range={"min_value": low, "max_value": high}, nullable=not required)


def filled(*, unique: bool = False) -> Any:
    """Declare a column of text that may not be empty and, if `unique`, may not repeat."""
    return pa.Field(ne="", unique=unique)


def column_types(model: type[pa.DataFrameModel]) -> dict[str, type]:
    """Return the type of each column of a schema: `str`, `float`, `int` or `bool`."""
    return {name: get_args(hint)[0] for name, hint in get_type_hints(model).items() if get_origin(hint) is Series}


def enforce(
    model: type[pa.DataFrameModel] | pa.DataFrameSchema, frame: pd.DataFrame, what: str, places: pd.Series, remedy: str
) -> None:
    """Validate a table against its schema.

    Parameters
    ----------
    model
        The schema.
    frame
        The table.
    what
        What the message calls the table.
    places
        For each row of `frame`, where the user finds it.
    remedy
        The advice with which the message ends.

    Raises
    ------
    PermeonError
        If any check fails. The message lists the failures.
    """
    try:
        model.validate(frame, lazy=True)
    except SchemaErrors as errors:
        failures = errors.failure_cases.to_dict("records")
        lines = list(dict.fromkeys(_describe_failure(failure, places) for failure in failures))
        if len(lines) > MAX_LINES:
            lines = [*lines[:MAX_LINES], f"  and {len(lines) - MAX_LINES} more"]
        raise PermeonError("\n".join([f"{what} fails its checks:", *lines, remedy])) from None


def _describe_failure(failure: dict[str, Any], places: pd.Series) -> str:
    """Describe one of pandera's failure cases in a line."""
    place = "" if pd.isna(failure["index"]) else f"{places[failure['index']]}: "
    cell = f"{failure['column']} is {failure['failure_case']}: " if failure["schema_context"] == "Column" else ""
    return f"  {place}{cell}{_describe_check(failure['check'])}"


def _describe_check(check: str) -> str:
    """Put the name of a built-in check into words. Our own checks are named in words already."""
    if match := re.fullmatch(r"in_range\((.*), (.*)\)", check):
        return f"must lie between {float(match[1]):g} and {float(match[2]):g}"
    return _CHECKS_IN_WORDS.get(check, check)
