"""Compares each set and method with the field data."""

from permeon.calibration.dataset import Dataset, save
from permeon.calibration.evaluation.field_check import observations, validate_in_field
from permeon.calibration.params import Params
from permeon.coefficients.published import NAMES, published_set
from permeon.coefficients.registry import stage_sets
from permeon.files import METRIC_DIGITS, write_json
from permeon.paths import ProjectPaths
from permeon.stages import main


def run(project: ProjectPaths, params: Params) -> None:
    rows = observations(Dataset.load(project.processed / "validated"))
    sets = [*stage_sets(project), *map(published_set, NAMES)]
    metrics, table = validate_in_field(rows, sets, params.field)
    write_json(project.reports / "field.json", {"synthetic": sets[0].synthetic} | metrics, METRIC_DIGITS)
    save(table, project.reports / "plots" / "field.csv", METRIC_DIGITS)


if __name__ == "__main__":
    main(run)
