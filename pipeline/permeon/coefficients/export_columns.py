"""The columns with which a table of a set can be used without Permeon: each line's terms, and where it holds."""

from typing import Any

import pandas as pd

from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.lookup import reference_of, saturation_slope
from permeon.coefficients.terms import QUANTITIES, Entry, equation, is_line, quantity_of, split_cell, terms_of
from permeon.pipes.materials import Materials


def line_columns(coefficient_set: CoefficientSet) -> pd.DataFrame:
    """Describe the terms, the reference conditions and the fallback of each coefficient, in the order of the set."""
    materials = Materials.from_records(coefficient_set.materials)

    def describe_line(coefficient_id: str, line: Entry) -> dict[str, Any]:
        row: dict[str, Any] = {f"term_{name}": factor for name, factor in terms_of(coefficient_id, line).items()}
        if quantity_of(coefficient_id) in QUANTITIES:
            lineage = materials.lineage(split_cell(coefficient_id).material)
            row["saturation_slope"], _ = saturation_slope(coefficient_set, coefficient_id, line, lineage)
        if "chemical_offsets" in line:
            row["chemical_offsets"] = line["chemical_offsets"]
        return row

    rows = []
    for coefficient_id, entry in coefficient_set.coefficients.items():
        row = describe_line(coefficient_id, entry) if is_line(coefficient_id) else {}
        if "line" in entry:
            row["chemical_offsets"] = entry["line"]
        if quantity_of(coefficient_id) in QUANTITIES:
            row |= {f"reference_{name}": value for name, value in reference_of(coefficient_set, coefficient_id).items()}
        if fallback := entry.get("fallback"):
            described = {"equation": equation(coefficient_id, fallback), "interval_90": fallback["interval_90"]}
            described |= describe_line(coefficient_id, fallback)
            row |= {f"fallback_{name}": value for name, value in described.items()}
        rows.append(row)
    return pd.DataFrame(rows)
