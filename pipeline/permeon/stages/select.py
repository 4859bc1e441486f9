"""Selects the rows of each fit, as recorded and corrected."""

from permeon.calibration.curve_fits.fitted_runs import load_recorded
from permeon.calibration.dataset import Dataset
from permeon.calibration.params import Params
from permeon.calibration.selection.rules import select
from permeon.errors import warn
from permeon.paths import ProjectPaths
from permeon.stages import main


def run(project: ProjectPaths, params: Params) -> None:
    for name, dataset, settings in (
        ("as_recorded", load_recorded(project), params.as_recorded()),
        ("candidate", Dataset.load(project.processed / "validated"), params),
    ):
        selection = select(dataset, settings.select)
        selection.save(project.processed / "selected" / name)
    selection_log = selection.selection_log
    if doubles := selection_log["measurement"][selection_log["reason"].str.startswith("duplicate")].nunique():
        warn(f"Added rows that repeat another row, and are not counted again: {doubles}.")
    used = selection_log["quantity"][selection_log["reason"] == ""]
    print(f"Selected {(used == 'kpw').sum()} rows for Kpw and {(used == 'dp').sum()} for Dp.")


if __name__ == "__main__":
    main(run)
