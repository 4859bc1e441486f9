"""The stage `report`, which presents the candidate."""

from permeon.calculation.inputs import AssessmentInputs
from permeon.calibration.params import Params
from permeon.coefficients.registry import read_stage_sets
from permeon.files import write_json, write_text
from permeon.paths import ProjectPaths
from permeon.report.headlines import headlines
from permeon.report.page import render
from permeon.stages import main


def run(project: ProjectPaths, params: Params) -> None:
    """Write `reports/report.html`, and `reports/summary.json` with the figures that DVC shows as metrics."""
    candidate = AssessmentInputs.gather(read_stage_sets(project)[0], None, project)
    write_json(project.reports / "summary.json", headlines(project, candidate), digits=3)
    write_text(project.reports / "report.html", render(project, candidate))
    print("Wrote reports/report.html")


if __name__ == "__main__":
    main(run)
