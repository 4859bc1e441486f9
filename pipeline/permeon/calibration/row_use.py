"""Tell for each measurement which fits it enters, and why it is left out of others."""

from collections.abc import Sequence

import pandas as pd

from permeon.calibration.checks.duplicates import field_duplicates
from permeon.calibration.rebuild import RebuiltData
from permeon.coefficients.terms import QUANTITIES


def fit_columns(trial: RebuiltData, measurements: Sequence[str]) -> dict[str, list[str]]:
    """List the fits that some measurements enter, and the reasons why they are left out of others.

    Parameters
    ----------
    trial
        The inputs of a fit.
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


def field_columns(field: pd.DataFrame) -> dict[str, pd.Series]:
    """Return the columns `fits` and `left_out` for all field observations of a dataset."""
    duplicate_note = field_duplicates(field).map(lambda original: original and f"duplicate of {original}")
    left_out = field["left_out"].mask(field["left_out"] == "", duplicate_note)
    return {"fits": left_out.map(lambda reason: "" if reason else "field validation"), "left_out": left_out}
