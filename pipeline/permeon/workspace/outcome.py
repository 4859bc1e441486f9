"""What an addition does: where each row goes, and how the coefficients move."""

from dataclasses import dataclass, field

import pandas as pd

from permeon.calibration.checks.duplicates import field_duplicates
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.compare import compare_sets
from permeon.coefficients.registry import find_set
from permeon.coefficients.terms import DIRECT
from permeon.errors import PermeonError, warn
from permeon.paths import ProjectPaths
from permeon.tables.problems import row_ranges
from permeon.workspace.rebuild import Rebuilt, rebuild


@dataclass(frozen=True)
class Addition:
    """What `Project.add` did, or would do.

    Parameters
    ----------
    stored_as
        The path in the project. None after a dry run, or if the project already has all of it.
    rows
        Each row as it was understood; for measurements with its `fits`, and why it is `left_out` of others.
        For a workbook: the rows that are new, changed or gone.
    moves
        How the coefficients move, as from `diff`. It is worked out for a dry run and for a workbook.
    lapsed
        For a workbook: the cells of `corrections.yaml` that no longer apply.
    """

    stored_as: str | None
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    moves: pd.DataFrame | None = None
    lapsed: pd.DataFrame | None = None


def current_set(project: ProjectPaths) -> CoefficientSet:
    """The set to hold new rows against."""
    return find_set(project.candidate if project.candidate.exists() else None, project)


def moves_to(project: ProjectPaths, after: CoefficientSet) -> pd.DataFrame | None:
    try:
        return compare_sets(rebuild(project, project).fit("now"), after)
    except PermeonError as error:
        warn(f"Without this file there is no fit to compare with. {error}")
        return None


def destinations(after: Rebuilt, measurements: pd.Series) -> dict[str, list[str]]:
    """The columns `fits` and `left_out` for the rows with these IDs."""
    from permeon.calibration.fitting.entries import unused_points  # statsmodels and scikit-learn are slow to import

    fates = after.selection.fates[after.selection.fates["measurement"].isin(measurements)]
    unused = (
        fates["fit"]
        .map(unused_points(after.dataset, after.selection, after.params))
        .astype(str)
        .where(fates["reason"] == "")
    )
    # A series varies one condition; that it says nothing on the other two is no news.
    is_effect = ~fates["quantity"].isin([*DIRECT, "kpw_solubility"])
    in_series = fates["measurement"].isin(fates["measurement"][is_effect & (fates["reason"] == "")])
    news = fates["quantity"].isin(DIRECT) | (is_effect & (~in_series | unused.notna()))
    fates = fates.assign(reason=unused.fillna(fates["reason"]))
    used, out = fates[fates["reason"] == ""], fates[news & (fates["reason"] != "")]
    # Neither is it news that a run without a Kpw gives no Kpw, unless it gives nothing at all.
    empty = out["reason"].isin(["no log_kpw", "no log_dp_m2_s"])
    out = out[~empty | ~out["measurement"].isin([*used["measurement"], *out["measurement"][~empty]])]

    def per_row(texts: pd.Series, separator: str) -> list[str]:
        joined = texts.groupby(fates["measurement"]).agg(separator.join).to_dict()
        return [joined.get(measurement, "") for measurement in measurements]

    return {"fits": per_row(used["fit"], ", "), "left_out": per_row(out["quantity"] + ": " + out["reason"], "; ")}


def lab_rows(after: Rebuilt, name: str) -> pd.DataFrame:
    rows = after.dataset.measurements.query("file == @name")
    return rows[["row", "study"]].assign(chemical=rows["chemical_id"], **destinations(after, rows["measurement"]))


def field_rows(after: Rebuilt, name: str) -> pd.DataFrame:
    rows = after.dataset.field
    twin = field_duplicates(rows)
    left_out = rows["left_out"].mask(rows["left_out"] == "", twin.map(lambda other: other and f"duplicate of {other}"))
    shown = [
        "row",
        "site",
        "chemical_id",
        "sampled",
        "temperature_c",
        "groundwater_ug_l",
        "drinking_water_ug_l",
        "below_detection",
    ]
    table = rows[shown].assign(
        fits=left_out.map(lambda reason: "" if reason else "field validation"), left_out=left_out
    )
    mine = table[rows["file"] == name].rename(columns={"chemical_id": "chemical"})
    if len(unread := rows["row"][(rows["file"] == name) & (rows["left_out"] != "")]):
        warn(f"{row_ranges(unread)}: NOT used, for the reason in `left_out`.")
    if len(odd := mine["row"][(mine["drinking_water_ug_l"] > mine["groundwater_ug_l"]) & ~mine["below_detection"]]):
        warn(f"{row_ranges(odd)}: more at the tap than in the ground. Is one of the two in mg/L, a factor 1000?")
    return mine
