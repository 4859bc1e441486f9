"""The stage `validate`, which applies the corrections, checks the schemas and lists doubtful values."""

import pandas as pd

from permeon.calibration.checks.corrections import correct
from permeon.calibration.checks.findings import find_inconsistencies, warn_of_unit_errors
from permeon.calibration.curve_fits.fitted_runs import load_recorded
from permeon.calibration.params import Params
from permeon.calibration.schemas import check_dataset
from permeon.calibration.storage import save_csv
from permeon.chemicals.catalogue import shipped
from permeon.paths import ProjectPaths
from permeon.stages import main


def run(project: ProjectPaths, params: Params) -> None:
    """Write the corrected rows to `data/processed/validated/`, and the doubts to `reports/findings.csv`."""
    recorded = load_recorded(project)
    corrected = correct(recorded, project.corrections, params.corrections)
    check_dataset(corrected)
    corrected.save(project.processed / "validated")

    remaining = find_inconsistencies(corrected, shipped())
    before_corrections = find_inconsistencies(recorded, shipped())
    # A finding that is in both tables keeps its first row, and so stays open.
    all_findings = pd.concat([remaining.assign(status="open"), before_corrections.assign(status="corrected")])
    save_csv(all_findings.drop_duplicates(list(remaining.columns)), project.reports / "findings.csv")
    warn_of_unit_errors(remaining)
    applied = len(corrected.provenance["corrections"])
    print(f"Applied {applied} corrections. {len(remaining)} doubts remain open in reports/findings.csv.")


if __name__ == "__main__":
    main(run)
