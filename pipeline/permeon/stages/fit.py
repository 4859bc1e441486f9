"""Writes the set as recorded, and the corrected candidate."""

from permeon.calibration.curve_fits.fitted_runs import load_recorded
from permeon.calibration.dataset import Dataset
from permeon.calibration.fitting.build import build_set
from permeon.calibration.params import Params
from permeon.calibration.selection.points import Selection
from permeon.coefficients.coefficient_set import write_set
from permeon.paths import ProjectPaths
from permeon.stages import main


def run(project: ProjectPaths, params: Params) -> None:
    for path, dataset, settings in (
        (project.candidate, Dataset.load(project.processed / "validated"), params),
        (project.as_recorded, load_recorded(project), params.as_recorded()),
    ):
        selection = Selection.load(project.processed / "selected" / path.stem)
        built = build_set(path.stem, dataset, selection, settings)
        write_set(built, path)
        print(f"Wrote {project.relative(path)}: {built.label}")


if __name__ == "__main__":
    main(run)
