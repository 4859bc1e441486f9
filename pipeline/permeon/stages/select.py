"""The stage `select`, which selects the rows of each fit."""

from permeon.calibration.curve_fits.fitted_runs import load_recorded
from permeon.calibration.dataset import Dataset
from permeon.calibration.params import JOINT_FORM, Params
from permeon.calibration.selection.rules import select
from permeon.errors import warn
from permeon.paths import ProjectPaths
from permeon.stages import main


def run(project: ProjectPaths, params: Params) -> None:
    """Write two selections to `data/processed/selected/`: of the rows as recorded, and of the corrected rows."""
    as_recorded = select(load_recorded(project), params.as_recorded())
    as_recorded.save(project.processed / "selected" / "as_recorded")
    candidate = select(Dataset.load(project.processed / "validated"), params)
    candidate.save(project.processed / "selected" / "candidate")

    log = candidate.selection_log
    duplicates = log.loc[log["reason"].str.startswith("duplicate"), "measurement"].nunique()
    if duplicates:
        warn(f"Added rows that repeat another row, and are not counted again: {duplicates}.")
    selected = log.loc[log["reason"] == "", "quantity"]
    print(f"Selected {(selected == 'kpw').sum()} rows for Kpw and {(selected == 'dp').sum()} for Dp.")
    of_other_type = ((log["quantity"] == "dp") & (log["reason"] == "other type of experiment")).sum()
    if of_other_type and params.fit.form == JOINT_FORM:
        print(f"select.experiments.dp leaves out {of_other_type} values of Dp. With `by-form`, every type counts.")


if __name__ == "__main__":
    main(run)
