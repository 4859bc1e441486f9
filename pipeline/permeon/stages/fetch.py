"""The stage `fetch`, which finds or downloads the KWR workbook."""

from permeon.calibration.params import Params
from permeon.calibration.sources.copies import fetch
from permeon.errors import PermeonError
from permeon.paths import ProjectPaths
from permeon.stages import main


def run(project: ProjectPaths, params: Params) -> None:
    """Put the workbook that the parameters pin in `data/raw/`."""
    if params.workbook is None:
        raise PermeonError(
            "params.yaml has `workbook: null`. Restore that section, or take the workbook out of dvc.yaml."
        )
    fetch(project, params.workbook)


if __name__ == "__main__":
    main(run)
