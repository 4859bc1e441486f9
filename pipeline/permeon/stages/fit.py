"""The stage `fit`, which fits the coefficient sets."""

from pathlib import Path

from permeon.calibration.curve_fits.fitted_runs import load_recorded
from permeon.calibration.dataset import Dataset
from permeon.calibration.fitting.build import build_set
from permeon.calibration.params import Params
from permeon.calibration.selection.points import Selection
from permeon.coefficients.coefficient_set import write_set
from permeon.paths import ProjectPaths
from permeon.stages import main


def run(project: ProjectPaths, params: Params) -> None:
    """Write the candidate, which has the corrections, and the set as recorded, which does not."""
    _fit_and_write(project, project.candidate, Dataset.load(project.processed / "validated"), params)
    _fit_and_write(project, project.as_recorded, load_recorded(project), params.as_recorded())


def _fit_and_write(project: ProjectPaths, path: Path, dataset: Dataset, params: Params) -> None:
    """Fit the set that is named after its file on the selection of that name."""
    selection = Selection.load(project.processed / "selected" / path.stem)
    coefficient_set = build_set(path.stem, dataset, selection, params)
    write_set(coefficient_set, path)
    print(f"Wrote {project.relative(path)}: {coefficient_set.label}")


if __name__ == "__main__":
    main(run)
