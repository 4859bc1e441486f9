"""The stage `evaluate`, which cross-validates the forms and compares the sets with the published one."""

from permeon.calibration.curve_fits.fitted_runs import load_recorded
from permeon.calibration.evaluation.correction_effects import correction_effects
from permeon.calibration.evaluation.cross_validation import cross_validate
from permeon.calibration.evaluation.metrics import comparison, metrics
from permeon.calibration.params import Params
from permeon.calibration.selection.points import Selection, points_of, with_residuals
from permeon.calibration.storage import save_csv
from permeon.coefficients.published import published_set
from permeon.coefficients.registry import read_stage_sets
from permeon.coefficients.terms import QUANTITIES
from permeon.files import METRIC_DIGITS, write_json
from permeon.paths import ProjectPaths
from permeon.stages import main

_HELD_OUT_COLUMNS = ["measurement", "study", "fit", "y", "quantity", "group", "error", "half_width", "experiment"]


def run(project: ProjectPaths, params: Params) -> None:
    """Write the metrics, the comparison, the effects of the corrections and the data of the plots to `reports/`."""
    candidate, as_recorded = read_stage_sets(project)
    selection = Selection.load(project.processed / "selected" / "candidate")
    recorded = load_recorded(project)
    plots = project.reports / "plots"

    held_out = cross_validate(selection.points, recorded, params)
    write_json(project.reports / "metrics.json", metrics(candidate, selection, held_out), METRIC_DIGITS)
    of_form_in_use = held_out.loc[held_out["form"] == params.fit.form, _HELD_OUT_COLUMNS]
    save_csv(of_form_in_use, plots / "held_out.csv", METRIC_DIGITS)

    save_csv(comparison([published_set("kwr2016"), as_recorded, candidate]), project.reports / "comparison.csv")
    effects = correction_effects(recorded, project.corrections, params)
    save_csv(effects, project.reports / "correction_effects.csv", digits=7)

    points = with_residuals(selection.points, candidate)[["fit", "study", "x", "y", "predicted", "residual"]]
    for quantity in QUANTITIES:
        save_csv(points_of(points, quantity), plots / f"{quantity}.csv", METRIC_DIGITS)


if __name__ == "__main__":
    main(run)
