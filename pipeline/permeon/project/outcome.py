"""What an addition does: where each row goes, and how the coefficients move."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import pandas as pd

from permeon.calibration.checks.duplicates import field_duplicates
from permeon.calibration.rebuild import Rebuilt, rebuild
from permeon.calibration.selection.points import points_of
from permeon.chemicals.properties import VOLUME
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.compare import compare_sets
from permeon.coefficients.registry import find_set
from permeon.coefficients.terms import ENERGIES, MEANS, QUANTITIES, quantity_of, split_cell
from permeon.errors import PermeonError, warn
from permeon.paths import ProjectPaths
from permeon.tables.problems import row_ranges

_A_SERIES = (
    "Runs make a series if they share a study, a `series` label, a chemical, a material and a type of experiment, and "
    "differ in one condition alone: by 5 K, by 0.05 in saturation, or in being aged."
)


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

    selection_log = after.selection.selection_log[after.selection.selection_log["measurement"].isin(measurements)]
    unused = (
        selection_log["fit"]
        .map(unused_points(after.dataset, after.selection, after.params))
        .astype(str)
        .where(selection_log["reason"] == "")
    )
    # A series varies temperature, saturation or age. That it is left out of the other two effects need not be said.
    is_effect = ~selection_log["quantity"].isin([*QUANTITIES, "kpw_solubility"])
    in_series = selection_log["measurement"].isin(
        selection_log["measurement"][is_effect & (selection_log["reason"] == "")]
    )
    news = selection_log["quantity"].isin(QUANTITIES) | (is_effect & (~in_series | unused.notna()))
    selection_log = selection_log.assign(reason=unused.fillna(selection_log["reason"]))
    used, out = selection_log[selection_log["reason"] == ""], selection_log[news & (selection_log["reason"] != "")]
    # Neither is it news that a run without a Kpw gives no Kpw, unless it gives nothing at all.
    empty = out["reason"].isin(["no log_kpw", "no log_dp_m2_s"])
    out = out[~empty | ~out["measurement"].isin([*used["measurement"], *out["measurement"][~empty]])]

    def per_row(texts: pd.Series, separator: str) -> list[str]:
        joined = texts.groupby(selection_log["measurement"]).agg(separator.join).to_dict()
        return [joined.get(measurement, "") for measurement in measurements]

    return {"fits": per_row(used["fit"], ", "), "left_out": per_row(out["quantity"] + ": " + out["reason"], "; ")}


def lab_rows(after: Rebuilt, name: str) -> pd.DataFrame:
    rows = after.dataset.measurements.query("file == @name")
    return rows[["row", "study"]].assign(chemical=rows["chemical_id"], **destinations(after, rows["measurement"]))


def run_rows(after: Rebuilt, name: str) -> pd.DataFrame:
    rows = after.dataset.measurements.query("file == @name")
    values = rows[["log_kpw", "log_kpw_se", "log_dp_m2_s", "log_dp_se"]].assign(flags=rows["run_flags"])
    return pd.concat([rows["run"], lab_rows(after, name), values], axis="columns")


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


def what_is_missing(after: Rebuilt, name: str) -> Iterator[str]:
    """What the rows of a lab table lack to make a series, to be checked on other studies, or to enter a fit."""
    # These import scikit-learn, which is slow.
    from permeon.calibration.evaluation.holdout import FEWEST_STUDIES
    from permeon.calibration.forms import FORMS
    from permeon.calibration.forms.by_descriptors import ByDescriptors

    rows, points, selection_log = (
        after.dataset.measurements.query("file == @name"),
        after.selection.points,
        after.selection.selection_log,
    )
    mine = selection_log[selection_log["measurement"].isin(rows["measurement"]) & (selection_log["reason"] == "")]
    runs = rows.groupby(["study", "chemical_id", "polymer", "experiment"])
    varies = (runs[["temperature_k", "saturation", "aged"]].transform("nunique") > 1).any(axis=1)
    if len(unlabelled := rows["row"][varies & (rows["series"] == "")]):
        yield f"{row_ranges(unlabelled)} differ in a condition, but have no label in `series`. {_A_SERIES}"
    if (rows["series"] != "").any() and not mine["quantity"].isin([*ENERGIES, *MEANS]).any():
        yield f"no series was found. {_A_SERIES}"

    pools = FORMS[after.params.fit.form].pools_cells
    for cell in sorted(set(mine["fit"][mine["quantity"].isin(QUANTITIES)])):
        is_pooled = pools and split_cell(cell)[1] in after.params.select.materials
        if (
            studies := points_of(points, quantity_of(cell) if is_pooled else cell)["study"].str.casefold().nunique()
        ) < FEWEST_STUDIES:
            yield (
                f"{cell} has rows of {studies} stud{'y' if studies == 1 else 'ies'}. A check on held-out studies, and "
                f"errors by study, need {FEWEST_STUDIES - studies} more; until then its interval stays wide."
            )
    diffusing = points_of(points, "dp")
    lacking = diffusing[diffusing["measurement"].isin(rows["measurement"]) & diffusing[VOLUME].isna()]
    if len(lacking) and issubclass(FORMS[after.params.fit.form], ByDescriptors):
        names = ", ".join(lacking["chemical"].unique()[:5])
        yield f"{names} has no {VOLUME}, so its Dp enters only the line on molar mass. Give it in a chemicals table."
