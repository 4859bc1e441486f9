"""Show, for each added row, which fits it enters and why it is left out of others."""

import pandas as pd

from permeon.calibration.rebuild import RebuiltData
from permeon.calibration.row_use import field_columns, fit_columns
from permeon.errors import warn
from permeon.tables.problems import row_ranges

_FIELD_COLUMNS = [
    "row",
    "site",
    "chemical_id",
    "sampled",
    "temperature_c",
    "groundwater_ug_l",
    "drinking_water_ug_l",
    "below_detection",
]
# What tells one run or sample from another, apart from what was measured.
_IDENTIFYING_COLUMNS = {
    "lab": ["study", "chemical_id", "polymer", "experiment", "temperature_k", "saturation", "aged", "replicate"],
    "curves": ["study", "chemical_id", "run"],
    "field": ["site", "location", "id", "chemical_id", "sampled"],
}


def describe_lab_rows(trial: RebuiltData, file: str) -> pd.DataFrame:
    """Return the study, the chemical and the fits of each row of an added lab table."""
    rows = trial.dataset.measurements.query("file == @file")
    return rows[["row", "study"]].assign(
        chemical=rows["chemical_id"], **fit_columns(trial, rows["measurement"].tolist())
    )


def describe_runs(trial: RebuiltData, file: str) -> pd.DataFrame:
    """Return the same for each run of an added table of readings, with the Kpw and Dp that were fitted to it."""
    runs = trial.dataset.measurements.query("file == @file")
    values = runs[["log_kpw", "log_kpw_se", "log_dp_m2_s", "log_dp_se"]].assign(flags=runs["run_flags"])
    return pd.concat([runs["run"], describe_lab_rows(trial, file), values], axis="columns")


def describe_field_rows(trial: RebuiltData, file: str) -> pd.DataFrame:
    """Return each row of an added field table with whether it is used, and warn of rows that are unused or suspect."""
    field = trial.dataset.field
    is_added = field["file"] == file

    _warn_of_field_rows(field[is_added])
    table = field[_FIELD_COLUMNS].assign(**field_columns(field))
    return table[is_added].rename(columns={"chemical_id": "chemical"})


def _warn_of_field_rows(rows: pd.DataFrame) -> None:
    """Warn of field rows that cannot be used, and of those whose concentrations suggest a wrong unit."""
    is_unusable = rows["left_out"] != ""
    if is_unusable.any():
        warn(f"{row_ranges(rows['row'][is_unusable])}: NOT used, for the reason in `left_out`.")
    tap_exceeds_ground = (rows["drinking_water_ug_l"] > rows["groundwater_ug_l"]) & ~rows["below_detection"]
    if tap_exceeds_ground.any():
        warn(
            f"{row_ranges(rows['row'][tap_exceeds_ground])}: more at the tap than in the ground. "
            "Is one of the two in mg/L, a factor 1000?"
        )


def repeated_table(trial: RebuiltData, kind: str, file: str) -> str | None:
    """Return the stored table that describes the same runs or samples as most rows of a file, whatever their values."""
    rows = trial.dataset.field if kind == "field" else trial.dataset.measurements
    rows = rows[rows["file"].str.startswith(f"data/raw/{kind}/")]
    identity = rows[_IDENTIFYING_COLUMNS[kind]].astype(str).apply(lambda cells: cells.str.casefold())
    keys = identity.groupby(list(identity), dropna=False).ngroup()
    new_keys = keys[rows["file"] == file]
    shares = {table: new_keys.isin(stored).mean() for table, stored in keys.groupby(rows["file"]) if table != file}
    return next((table for table in sorted(shares, key=shares.__getitem__, reverse=True) if shares[table] > 0.5), None)
