"""The tables and constants of the three methods. Each row names its source, and each table has a schema."""

from functools import cache
from pathlib import Path

import pandas as pd
import pandera.pandas as pa
from pandera.typing import Series

from permeon.chemicals.catalogue import KOC, shipped
from permeon.chemicals.other_substances import other_substance
from permeon.chemicals.properties import FAMILIES
from permeon.tables.enforcement import column_types, enforce, filled, number

DATA = Path(__file__).parent / "data"
RULES = (
    "far-above",
    "above",
    "up-to",
    "not-allowed",
    "epoxy-n",
    "epoxy-b",
    "pvc",
    "ring",
    "PE40",
    "PE80",
    "PE40+ring",
    "PE80+ring",
)


class _Sourced(pa.DataFrameModel):
    source: Series[str] = filled()

    class Config:
        strict = True


class _Constants(_Sourced):
    name: Series[str] = filled(unique=True)
    value: Series[float] = number(0, 1000, required=True)


class _Koc(_Sourced):
    substance: Series[str] = filled(unique=True)
    synonyms: Series[str] = pa.Field(nullable=True)
    log_koc: Series[float] = number(-1, 8, required=True)


class _Metals(_Sourced):
    substance: Series[str] = filled(unique=True)
    mtr_ug_l: Series[float] = number(0.01, 1000, required=True)
    kd_l_kg: Series[float] = number(0.1, 1000)
    log_kd_at_ph_0: Series[float] = number(-5, 5)
    log_kd_per_ph: Series[float] = number(-1, 1)


class _PipeOptions(_Sourced):
    material: Series[str] = filled()
    joint: Series[str] = filled()
    pipe_rule: Series[str] = pa.Field(isin=RULES)
    joint_rule: Series[str] = pa.Field(isin=RULES)

    class Config:
        unique = ("material", "joint")


class _SignalValues(_Sourced):
    rule: Series[str] = pa.Field(isin=RULES)
    substance: Series[str] = filled()
    groundwater_ug_l: Series[float] = number(0.1, 1e8, required=True)
    soil_mg_kg: Series[float] = number(0.001, 1e5)

    class Config:
        unique = ("rule", "substance")

    @pa.check("substance", error="must be a substance or a family")
    @classmethod
    def known(cls, names: pd.Series) -> pd.Series:
        return names.isin([*shipped().frame["name"], *FAMILIES]) | names.map(
            lambda name: other_substance(name)[0] == name
        )


_SCHEMAS: dict[str, type[_Sourced]] = {
    "constants": _Constants,
    "koc": _Koc,
    "metals": _Metals,
    "pipe_options": _PipeOptions,
    "signal_values": _SignalValues,
}


@cache
def reference(name: str) -> pd.DataFrame:
    """One of the tables in `data/`, by its name."""
    frame = pd.read_csv(KOC if name == "koc" else DATA / f"{name}.csv", dtype=column_types(_SCHEMAS[name]))
    places = "row " + (frame.index.to_series() + 2).astype(str)
    enforce(_SCHEMAS[name], frame, f"Permeon's own table {name}.csv", places, "Install Permeon again.")
    return frame


def constant(name: str) -> float:
    return float(reference("constants").set_index("name")["value"][name])
