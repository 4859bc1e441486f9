"""Writes the HTML report."""

from permeon.calibration.params import Params
from permeon.files import write_text
from permeon.paths import ProjectPaths
from permeon.report.page import render
from permeon.stages import main


def run(project: ProjectPaths, params: Params) -> None:
    write_text(project.reports / "report.html", render(project))
    print("Wrote reports/report.html")


if __name__ == "__main__":
    main(run)
