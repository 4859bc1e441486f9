"""Show, for each added row, which fits it enters and why it is left out of others."""

from collections.abc import Sequence

import pandas as pd

from permeon.calibration.checks.duplicates import field_duplicates
from permeon.calibration.rebuild import RebuiltData
from permeon.coefficients.terms import QUANTITIES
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
    duplicate_note = field_duplicates(field).map(lambda original: original and f"duplicate of {original}")
    left_out = field["left_out"].mask(field["left_out"] == "", duplicate_note)
    fits = left_out.map(lambda reason: "" if reason else "field validation")
    is_added = field["file"] == file

    _warn_of_field_rows(field[is_added])
    table = field[_FIELD_COLUMNS].assign(fits=fits, left_out=left_out)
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


def fit_columns(trial: RebuiltData, measurements: Sequence[str]) -> dict[str, list[str]]:
    """List the fits that some measurements enter, and the reasons why they are left out of others.

    Parameters
    ----------
    trial
        The project's inputs together with the addition.
    measurements
        The IDs of the measurements.

    Returns
    -------
    dict
        The columns `fits` and `left_out`, each with one text for each measurement.
    """
    # This imports statsmodels and scikit-learn, which is slow.
    from permeon.calibration.fitting.entries import unused_points

    log = trial.selection.selection_log
    log = log[log["measurement"].isin(measurements)]
    is_selected = log["reason"] == ""
    # A selected row can still go unused, if the fit that it was selected for is not made.
    why_unused = log["fit"].map(unused_points(trial.dataset, trial.selection, trial.params))
    why_unused = why_unused.astype(str).where(is_selected)

    # A series varies temperature, saturation or age. That it is left out of the other two effects need not be said.
    is_effect = ~log["quantity"].isin([*QUANTITIES, "kpw_solubility"])
    is_in_series = log["measurement"].isin(log["measurement"][is_effect & is_selected])
    is_worth_telling = log["quantity"].isin(QUANTITIES) | (is_effect & (~is_in_series | why_unused.notna()))

    log = log.assign(reason=why_unused.fillna(log["reason"]))
    used = log[log["reason"] == ""]
    left_out = log[is_worth_telling & (log["reason"] != "")]

    # Nor need it be said that a run without a Kpw gives no Kpw, unless there is nothing else to say about that run.
    lacks_value = left_out["reason"].isin(["no log_kpw", "no log_dp_m2_s"])
    has_other_entry = left_out["measurement"].isin([*used["measurement"], *left_out["measurement"][~lacks_value]])
    left_out = left_out[~(lacks_value & has_other_entry)]

    def join_by_measurement(texts: pd.Series, separator: str) -> list[str]:
        joined = texts.groupby(log["measurement"]).agg(separator.join).to_dict()
        return [joined.get(measurement, "") for measurement in measurements]

    return {
        "fits": join_by_measurement(used["fit"], ", "),
        "left_out": join_by_measurement(left_out["quantity"] + ": " + left_out["reason"], "; "),
    }
