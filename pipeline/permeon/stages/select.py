"""Selects the rows of each fit, as recorded and corrected."""

from permeon.calibration.dataset import Dataset
from permeon.calibration.params import Params
from permeon.calibration.select import select
from permeon.errors import warn
from permeon.project import Project
from permeon.stages import main


def run(project: Project, params: Params) -> None:
    for name, folder in (("as_recorded", "ingested"), ("candidate", "validated")):
        selection = select(Dataset.load(project.processed / folder), params.select)
        selection.save(project.processed / "selected" / name)
    fates = selection.fates
    if doubles := fates["measurement"][fates["reason"].str.startswith("duplicate")].nunique():
        warn(f"Added rows that repeat another row, and are not counted again: {doubles}.")
    used = fates["quantity"][fates["reason"] == ""]
    print(f"Selected {(used == 'kpw').sum()} rows for Kpw and {(used == 'dp').sum()} for Dp.")


if __name__ == "__main__":
    main(run)
