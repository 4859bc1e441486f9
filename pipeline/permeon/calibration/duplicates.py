"""Finds added rows that are already there, so that nothing counts twice."""

import pandas as pd

from permeon.calibration.user_tables import POLYMERS
from permeon.tables.units import squash


def _first_of_equals(rows: pd.DataFrame, keys: list[pd.Series]) -> pd.Series:
    """For each added row, the ID of an earlier row with the same keys; "" if there is none."""
    first = rows["measurement"].groupby(keys, dropna=False).transform("first")
    return first.where((first != rows["measurement"]) & (rows["sheet"] == ""), "")


def lab_duplicates(rows: pd.DataFrame) -> dict[str, pd.Series | str]:
    """One run may be listed in two series: it then counts in each of them, and once in the direct fits."""
    if (rows["sheet"] != "").all():
        return {"same_run_as": "", "same_row_as": ""}
    run = [
        rows["study"].str.casefold().str.replace(r"\W", "", regex=True),
        rows["catalogue_name"],
        rows["polymer"].replace(POLYMERS),
        rows["experiment"],
        rows["temperature_k"].round(),
        rows["aged"],
        rows["log_kpw"].round(4),
        rows["log_dp_m2_s"].round(4),
    ]
    # The workbook's saturations are unreliable, and a copy of its rows may leave them out.
    recorded = _first_of_equals(rows, run).where(lambda ids: ids.isin(rows["measurement"][rows["sheet"] != ""]), "")
    run.append(rows["saturation"].round(6))
    return {
        name: recorded.where(recorded != "", _first_of_equals(rows, keys))
        for name, keys in (("same_run_as", run), ("same_row_as", [*run, rows["series"]]))
    }


def field_duplicates(rows: pd.DataFrame) -> pd.Series:
    """Neighbours often have equal non-detects. Within one file, different `id`s or sites keep such rows apart."""
    place = rows["location"].where(rows["location"] != "", rows["site"]).map(squash)
    values = [rows[name].map("{:.6g}".format) for name in ("groundwater_ug_l", "drinking_water_ug_l")]
    keys = [place, rows["chemical_id"], rows["sampled"], rows["below_detection"], *values]
    label = pd.Series(pd.factorize(rows["id"] + "|" + rows["site"])[0], rows.index)
    return _first_of_equals(rows, [*keys, label.groupby([rows["file"], *keys]).rank(method="dense")])
