"""Compares each set and method with the field data."""

from permeon.calibration.dataset import Dataset, save
from permeon.calibration.field import observations, validate_in_field
from permeon.calibration.params import Params
from permeon.coefficients.published import NAMES
from permeon.coefficients.registry import load_set, stage_sets
from permeon.files import METRIC_DIGITS, write_json
from permeon.project import Project
from permeon.stages import main


def run(project: Project, params: Params) -> None:
    rows = observations(Dataset.load(project.processed / "validated"))
    sets = [*stage_sets(project), *map(load_set, NAMES)]
    metrics, table = validate_in_field(rows, sets, params.field)
    write_json(project.reports / "field.json", {"synthetic": sets[0].synthetic} | metrics, METRIC_DIGITS)
    save(table, project.reports / "plots" / "field.csv", METRIC_DIGITS)


if __name__ == "__main__":
    main(run)
