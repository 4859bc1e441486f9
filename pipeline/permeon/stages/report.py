"""Writes the HTML report."""

from permeon.calibration.params import Params
from permeon.files import write_text
from permeon.project import Project
from permeon.report.page import render
from permeon.stages import main


def run(project: Project, params: Params) -> None:
    write_text(project.reports / "report.html", render(project))
    print("Wrote reports/report.html")


if __name__ == "__main__":
    main(run)
