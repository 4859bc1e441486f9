"""Writes the set as recorded, and the corrected candidate."""

from permeon.calibration.build import build_set
from permeon.calibration.dataset import Dataset
from permeon.calibration.params import Params
from permeon.calibration.selection import Selection
from permeon.coefficients.model import write_set
from permeon.project import Project
from permeon.stages import main


def run(project: Project, params: Params) -> None:
    for path, folder, settings in (
        (project.candidate, "validated", params),
        (project.as_recorded, "ingested", params.as_recorded()),
    ):
        selection = Selection.load(project.processed / "selected" / path.stem)
        built = build_set(path.stem, Dataset.load(project.processed / folder), selection, settings)
        write_set(built, path)
        print(f"Wrote {project.relative(path)}: {built.label}")


if __name__ == "__main__":
    main(run)
