"""The stage `report`, which presents the candidate."""

from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.limit_changes import compare_limits, inputs_for_comparison
from permeon.calibration.evidence import SetEvidence
from permeon.calibration.params import Params
from permeon.coefficients.registry import read_set
from permeon.files import write_json, write_text
from permeon.paths import ProjectPaths
from permeon.report.headlines import headlines
from permeon.report.set_page.page import render_set
from permeon.report.set_page.proposal import Proposal
from permeon.stages import main


def run(project: ProjectPaths, params: Params) -> None:
    """Write `reports/report.html`, and `reports/summary.json` with the figures that DVC shows as metrics."""
    candidate = AssessmentInputs.gather(read_set(project.candidate, "candidate", check_schema=False), None, project)
    write_json(project.reports / "summary.json", headlines(project, candidate))

    published = inputs_for_comparison("kwr2016", project)
    proposal = Proposal(published, candidate, compare_limits(published, candidate, every_chemical=True))
    write_text(project.reports / "report.html", render_set(proposal, SetEvidence.of_candidate(project), "en"))
    print("Wrote reports/report.html")


if __name__ == "__main__":
    main(run)
