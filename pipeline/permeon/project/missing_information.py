"""Tell the user what the rows of an added lab table lack to be of full use."""

from collections.abc import Iterator

import pandas as pd

from permeon.calibration.evaluation.holdout import FEWEST_STUDIES
from permeon.calibration.fitting.intervals import count_studies
from permeon.calibration.forms import FORMS
from permeon.calibration.forms.by_descriptors import POLYETHYLENES, ByDescriptors
from permeon.calibration.forms.joint import Joint
from permeon.calibration.forms.partition import partition_cells
from permeon.calibration.params import JOINT_FORM
from permeon.calibration.rebuild import RebuiltData
from permeon.calibration.selection.points import points_of
from permeon.chemicals.properties import VOLUME
from permeon.coefficients.terms import ACTIVATION_ENERGIES, MEAN_EFFECTS, QUANTITIES, quantity_of, split_cell
from permeon.tables.problems import row_ranges

_WHAT_MAKES_A_SERIES = (
    "Runs make a series if they share a study, a `series` label, a chemical, a material and a type of experiment, and "
    "differ in one condition alone: by 5 K, by 0.05 in saturation, or in being aged."
)


def describe_missing_information(trial: RebuiltData, file: str) -> Iterator[str]:
    """Describe what added rows lack to form a series, to be checked against other studies, or to enter a fit.

    Parameters
    ----------
    trial
        The project's inputs together with the addition.
    file
        The path of the added table in the project.

    Yields
    ------
    str
        One message for each thing that is missing.
    """
    rows = trial.dataset.measurements.query("file == @file")
    log = trial.selection.selection_log
    selected = log[log["measurement"].isin(rows["measurement"]) & (log["reason"] == "")]
    yield from _missing_series(rows, selected)
    if trial.params.fit.form == JOINT_FORM:
        yield from _missing_evidence(trial, selected)
    else:
        yield from _missing_studies(trial, selected)
    yield from _missing_molar_volumes(trial, rows)


def _missing_series(rows: pd.DataFrame, selected: pd.DataFrame) -> Iterator[str]:
    """Name the runs that look like a series but have no label, and report labels that give no series."""
    experiments = rows.groupby(["study", "chemical_id", "polymer", "experiment"])
    condition_varies = (experiments[["temperature_k", "saturation", "aged"]].transform("nunique") > 1).any(axis=1)
    has_label = rows["series"] != ""
    unlabelled = rows["row"][condition_varies & ~has_label]
    if len(unlabelled):
        yield f"{row_ranges(unlabelled)} differ in a condition, but have no label in `series`. {_WHAT_MAKES_A_SERIES}"
    if has_label.any() and not selected["quantity"].isin([*ACTIVATION_ENERGIES, *MEAN_EFFECTS]).any():
        yield f"no series was found. {_WHAT_MAKES_A_SERIES}"


def _missing_studies(trial: RebuiltData, selected: pd.DataFrame) -> Iterator[str]:
    """Name the cells of the added rows that have too few studies for a check on held-out studies."""
    form_pools_cells = FORMS[trial.params.fit.form].pools_cells
    for cell in sorted(set(selected["fit"][selected["quantity"].isin(QUANTITIES)])):
        is_pooled = form_pools_cells and split_cell(cell).material in trial.params.select.materials
        points = points_of(trial.selection.points, quantity_of(cell) if is_pooled else cell)
        count = count_studies(points)
        if count < FEWEST_STUDIES:
            studies = "1 study" if count == 1 else f"{count} studies"
            yield (
                f"{cell} has rows of {studies}. A check on held-out studies, and errors by study, "
                f"need {FEWEST_STUDIES - count} more; until then its interval stays wide."
            )


def _missing_evidence(trial: RebuiltData, selected: pd.DataFrame) -> Iterator[str]:
    """Name the new materials that rest on few studies, and the cells that do not get the slope that was asked for."""
    for quantity in QUANTITIES:
        cells = sorted(set(selected["fit"][selected["quantity"] == quantity]))
        if not cells:
            continue
        partition = partition_cells(trial.selection.points, quantity, trial.dataset, trial.params)
        for cell in filter(partition.shortfalls.__contains__, cells):
            yield f"{cell} gets no slope of its own, since it {partition.shortfalls[cell]}. Its rows move its offset."
        for material in sorted({split_cell(cell).material for cell in cells}.difference(POLYETHYLENES)):
            points = partition.points[partition.points["fit"].str.startswith(f"{quantity}/{material}/")]
            if 0 < (count := count_studies(points)) < FEWEST_STUDIES:
                studies = "1 study" if count == 1 else f"{count} studies"
                start = trial.dataset.materials[material].like or "its published line"
                yield (
                    f"{quantity} of {material} is that of {start} plus an offset. That rests on {studies}, so it moves "
                    f"only part of the way. It is checked on held-out studies once it has 2."
                )


def _missing_molar_volumes(trial: RebuiltData, rows: pd.DataFrame) -> Iterator[str]:
    """Name the added chemicals whose Dp cannot enter a line on descriptors."""
    points = points_of(trial.selection.points, "dp")
    lacking = points[points["measurement"].isin(rows["measurement"]) & points[VOLUME].isna()]
    if len(lacking) and issubclass(FORMS[trial.params.fit.form], ByDescriptors | Joint):
        names = ", ".join(lacking["chemical"].unique()[:5])
        yield f"the Dp of {names} enters only the line on molar mass. Give {VOLUME} in a chemicals table to mend that."
