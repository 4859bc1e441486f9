"""Puts the workbook in data/raw/."""

from permeon.calibration.fetch import fetch
from permeon.calibration.params import Params
from permeon.errors import PermeonError
from permeon.project import Project
from permeon.stages import main


def run(project: Project, params: Params) -> None:
    if params.workbook is None:
        raise PermeonError(
            "params.yaml has `workbook: null`. Restore that section, or take the workbook out of dvc.yaml."
        )
    fetch(project, params.workbook)


if __name__ == "__main__":
    main(run)
