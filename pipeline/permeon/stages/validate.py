"""Applies the corrections and the schemas, and lists what looks doubtful."""

import pandas as pd

from permeon.calibration.checks.corrections import correct
from permeon.calibration.checks.findings import findings, warn_of_unit_errors
from permeon.calibration.curve_fits.fitted_runs import load_recorded
from permeon.calibration.dataset import save
from permeon.calibration.params import Params
from permeon.calibration.schemas import check_dataset
from permeon.chemicals.catalogue import shipped
from permeon.paths import ProjectPaths
from permeon.stages import main


def run(project: ProjectPaths, params: Params) -> None:
    recorded = load_recorded(project)
    corrected = correct(recorded, project.corrections, params.corrections)
    check_dataset(corrected)
    corrected.save(project.processed / "validated")

    remaining = findings(corrected, shipped())
    every = pd.concat([remaining.assign(status="open"), findings(recorded, shipped()).assign(status="corrected")])
    save(every.drop_duplicates(list(remaining.columns)), project.reports / "findings.csv")
    warn_of_unit_errors(remaining)
    applied = len(corrected.provenance["corrections"])
    print(f"Applied {applied} corrections. {len(remaining)} doubts remain open in reports/findings.csv.")


if __name__ == "__main__":
    main(run)
