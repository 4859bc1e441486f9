"""The tables and constants of the three methods. Each row names its source, and each table has a schema."""

from functools import cache
from pathlib import Path

import pandas as pd
import pandera.pandas as pa

from permeon.chemicals.catalogue import shipped
from permeon.chemicals.table import FAMILIES
from permeon.tables.schema import enforce, number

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


def _schemas() -> dict[str, pa.DataFrameSchema]:
    text, key, rule = pa.Column(str), pa.Column(str, unique=True), pa.Column(str, pa.Check.isin(RULES))
    substance = pa.Column(str, pa.Check.isin([*shipped().frame["name"], *FAMILIES, "petrol", "diesel", "mineral oil"]))
    tables = {
        "constants": {"name": key, "value": number(0, 1000, required=True)},
        "koc": {"substance": key, "synonyms": pa.Column(str, nullable=True), "log_koc": number(-1, 8, required=True)},
        "metals": {
            "substance": key,
            "mtr_ug_l": number(0.01, 1000, required=True),
            "kd_l_kg": number(0.1, 1000),
            "log_kd_at_ph_0": number(-5, 5),
            "log_kd_per_ph": number(-1, 1),
        },
        "pipe_options": {"material": text, "joint": text, "pipe_rule": rule, "joint_rule": rule},
        "signal_values": {
            "rule": rule,
            "substance": substance,
            "groundwater_ug_l": number(0.1, 1e8, required=True),
            "soil_mg_kg": number(0.001, 1e5),
        },
    }
    unique = {"pipe_options": ["material", "joint"], "signal_values": ["rule", "substance"]}
    return {
        name: pa.DataFrameSchema(columns | {"source": text}, strict=True, unique=unique.get(name))
        for name, columns in tables.items()
    }


@cache
def reference(name: str) -> pd.DataFrame:
    schema = _schemas()[name]
    floats = {column: float for column, spec in schema.columns.items() if str(spec.dtype) == "float64"}
    frame = pd.read_csv(DATA / f"{name}.csv", dtype=floats)
    enforce(
        schema,
        frame,
        f"Permeon's own table {name}.csv",
        "row " + (frame.index.to_series() + 2).astype(str),
        "Install Permeon again.",
    )
    return frame


def constant(name: str) -> float:
    return float(reference("constants").set_index("name")["value"][name])
