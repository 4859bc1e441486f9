"""Runs a pandera schema, and words its failures for the user."""

import math

import pandas as pd
import pandera.pandas as pa
from pandera.errors import SchemaErrors

from permeon.errors import PermeonError

MAX_LINES = 50


def number(low: float = -math.inf, high: float = math.inf, *, required: bool = False) -> pa.Column:
    """A finite float. Nothing is coerced: pandera would turn 1.7 into 1, and let inf pass a lower bound."""
    check = pa.Check(
        lambda values: values.between(low, high) & (values.abs() != math.inf),
        error=f"must lie between {low:g} and {high:g}",
    )
    return pa.Column(float, check, nullable=not required)


def enforce(schema: pa.DataFrameSchema, frame: pd.DataFrame, what: str, places: pd.Series, remedy: str) -> None:
    """`places` says, for each row of `frame`, where the user finds it."""
    try:
        schema.validate(frame, lazy=True)
    except SchemaErrors as errors:
        lines: dict[str, None] = {}
        for failure in errors.failure_cases.to_dict("records"):
            place = "" if pd.isna(failure["index"]) else f"{places[failure['index']]}: "
            cell = (
                f"{failure['column']} is {failure['failure_case']}: " if failure["schema_context"] == "Column" else ""
            )
            lines[f"  {place}{cell}{failure['check']}"] = None
        more = [f"  and {len(lines) - MAX_LINES} more"] if len(lines) > MAX_LINES else []
        raise PermeonError("\n".join([f"{what} fails its checks:", *list(lines)[:MAX_LINES], *more, remedy])) from None
