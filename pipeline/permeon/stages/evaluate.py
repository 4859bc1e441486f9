"""Cross-validates the forms, and compares the sets with the published one."""

import pandas as pd

from permeon.calibration.dataset import Dataset, save
from permeon.calibration.evaluate import comparison, correction_effects, metrics
from permeon.calibration.holdout import cross_validate
from permeon.calibration.params import Params
from permeon.calibration.selection import Selection, points_of, with_residuals
from permeon.coefficients.registry import load_set, stage_sets
from permeon.files import METRIC_DIGITS, write_json
from permeon.project import Project
from permeon.stages import main


def run(project: Project, params: Params) -> None:
    candidate, as_recorded = stage_sets(project)
    selection = Selection.load(project.processed / "selected" / "candidate")
    held_out = pd.concat(cross_validate(selection.points, quantity, params.fit) for quantity in ("kpw", "dp"))
    write_json(project.reports / "metrics.json", metrics(candidate, selection, held_out), METRIC_DIGITS)
    save(comparison([load_set("kwr2016"), as_recorded, candidate]), project.reports / "comparison.csv")
    effects = correction_effects(Dataset.load(project.processed / "ingested"), project.corrections, params)
    save(effects, project.reports / "correction_effects.csv", 7)
    points = with_residuals(selection.points, candidate)[["fit", "study", "x", "y", "predicted", "residual"]]
    for quantity in ("kpw", "dp"):
        save(points_of(points, quantity), project.reports / "plots" / f"{quantity}.csv", METRIC_DIGITS)


if __name__ == "__main__":
    main(run)
