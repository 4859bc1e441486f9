"""The stage `field`, which compares each set and transport method with the field data."""

from permeon.calibration.dataset import Dataset
from permeon.calibration.evaluation.field_check import observations, validate_in_field
from permeon.calibration.params import Params
from permeon.calibration.storage import save_csv
from permeon.coefficients.published import PUBLISHED_SET_NAMES, published_set
from permeon.coefficients.registry import read_stage_sets
from permeon.files import METRIC_DIGITS, write_json
from permeon.paths import ProjectPaths
from permeon.stages import main


def run(project: ProjectPaths, params: Params) -> None:
    """Write the metrics to `reports/field.json`, and the candidate's predictions to `reports/plots/field.csv`."""
    rows = observations(Dataset.load(project.processed / "validated"))
    candidate, as_recorded = read_stage_sets(project)
    published = [published_set(name) for name in PUBLISHED_SET_NAMES]
    metrics, predictions = validate_in_field(rows, [candidate, as_recorded, *published], params.field)
    write_json(project.reports / "field.json", {"synthetic": candidate.synthetic} | metrics, METRIC_DIGITS)
    save_csv(predictions, project.reports / "plots" / "field.csv", METRIC_DIGITS)


if __name__ == "__main__":
    main(run)
