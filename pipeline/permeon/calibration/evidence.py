"""The rows behind a set, and the checks that tell how far to trust it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import pandas as pd

from permeon.calibration.checks.corrections import Correction, read_corrections
from permeon.calibration.curve_fits.fitted_runs import FittedRuns
from permeon.calibration.dataset import Dataset
from permeon.calibration.selection.points import Selection
from permeon.calibration.storage import load_csv
from permeon.files import read_json
from permeon.paths import ProjectPaths


@dataclass(frozen=True)
class SetEvidence:
    """What a report or a dossier shows beside the set itself.

    Parameters
    ----------
    dataset, selection
        The corrected rows, and the points of every fit.
    curves
        The fitted runs of raw readings, if there are any.
    held_out, scores
        The cross-validation: each row in the form in use, and the result of `scores` for all forms.
    field, field_predictions
        The two results of `validate_in_field`.
    corrections, correction_effects
        All corrections, whether applied or not, and the effect of each.
    doubts
        The findings that the corrections leave open.
    workbook
        The path of the workbook, if the set rests on one.
    """

    dataset: Dataset
    selection: Selection
    curves: FittedRuns | None
    held_out: pd.DataFrame
    scores: dict[str, Any]
    field: dict[str, Any]
    field_predictions: pd.DataFrame
    corrections: list[Correction]
    correction_effects: pd.DataFrame
    doubts: pd.DataFrame
    workbook: Path | None

    @classmethod
    def of_candidate(cls, project: ProjectPaths) -> Self:
        """Read what the stages before `report` have written."""
        dataset = Dataset.load(project.processed / "validated")
        reports = project.reports
        return cls(
            dataset=dataset,
            selection=Selection.load(project.processed / "selected" / "candidate"),
            curves=None if dataset.readings.empty else FittedRuns.load(project.processed / "curves"),
            held_out=load_csv(reports / "plots" / "held_out.csv", dtype={"measurement": str}),
            scores=read_json(reports / "metrics.json")["cv"],
            field=read_json(reports / "field.json"),
            field_predictions=load_csv(reports / "plots" / "field.csv", dtype={"measurement": str}),
            corrections=read_corrections(project.corrections),
            correction_effects=load_csv(reports / "correction_effects.csv", dtype={"correction": str}),
            doubts=load_csv(reports / "findings.csv").query("status == 'open'").drop(columns="status"),
            workbook=project.workbook if "workbook" in dataset.provenance["inputs"] else None,
        )
