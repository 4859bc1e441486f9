"""What a coefficient set must hold before anything computes with it."""

import pandas as pd
import pandera.pandas as pa

from permeon.coefficients.model import CELLS, FACTORS, IDS, LINES, MEANS, CoefficientSet
from permeon.coefficients.published import REFERENCE_SATURATION
from permeon.errors import PermeonError
from permeon.tables.schema import enforce, number


def _has(ids: tuple[str, ...], *columns: str) -> pa.Check:
    return pa.Check(
        lambda table: ~table["id"].isin(ids) | table[list(columns)].notna().all(axis=1),
        error=f"needs {' and '.join(columns)}",
    )


def _between(prefix: str | tuple[str, ...], column: str, low: float, high: float) -> pa.Check:
    return pa.Check(
        lambda table: ~table["id"].str.startswith(prefix) | table[column].between(low, high),
        error=f"its {column} must lie between {low:g} and {high:g}",
    )


SCHEMA = pa.DataFrameSchema(
    {
        "id": pa.Column(str, pa.Check(lambda ids: set(ids) >= set(IDS), error="a coefficient is missing"), unique=True),
        "origin": pa.Column(str, pa.Check.isin(["fitted", "derived", "published"])),
        **{name: number(-1e4, 1e4) for name in ("slope", "intercept", "x_min", "x_max")},
        **{
            name: number(0, 1e4)
            for name in ("slope_se", "intercept_se", "value_se", "residual_sd", "sd", "interval_90")
        },
        "value": number(-100, 1e9),
        "r2": number(-1e-9, 1 + 1e-9),
        "n": number(2, 1e9),
    },
    checks=[
        _has(LINES, "slope", "intercept"),
        _has((*CELLS, "ek", "ed"), "interval_90"),
        _has(MEANS, "value", "sd"),
        _between(FACTORS, "value", 1e-3, 1e9),
        _between("kpw/", "intercept", -15, 15),
        _between("dp/", "intercept", -25, -5),
    ],
)


def check_set(coefficient_set: CoefficientSet, place: str, remedy: str) -> None:
    try:
        table = coefficient_set.table()
        numeric = table.columns.difference(["id", "origin", "basis", "set"])
        table[numeric] = table[numeric].apply(pd.to_numeric).astype(float)
        for key in REFERENCE_SATURATION:
            float(coefficient_set.coefficients[key]["reference_saturation"])
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise PermeonError(f"{place} is not a whole coefficient set ({error!r}). {remedy}") from error
    enforce(SCHEMA, table, place, table["id"], remedy)
