"""The few figures that `dvc metrics show` and `dvc exp show` print: what a change means, on one screen."""

from typing import Any

from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.limits import limits_on
from permeon.files import read_json
from permeon.paths import ProjectPaths
from permeon.transport import DEFAULT

KEY_CHEMICALS = {"benzene": "benzene", "toluene": "toluene", "tri": "trichloroethene", "per": "tetrachloroethene"}


def headlines(project: ProjectPaths, candidate: AssessmentInputs) -> dict[str, Any]:
    """Held-out error and coverage of the form in use, misses in the field, and peak limits in PE40 in µg/L."""
    form = candidate.set.provenance["parameters"]["fit"]["form"]
    scores = read_json(project.reports / "metrics.json")["cv"].get(form, {})
    field = read_json(project.reports / "field.json")["sets"][candidate.set.name][DEFAULT]
    peaks = limits_on(candidate, list(KEY_CHEMICALS.values()), "PE40")["limit_peak_ug_l"]
    return {
        **({"synthetic": True} if candidate.set.synthetic else {}),
        **{quantity: {"rmse": found["rmse"], "cover": found["coverage"]} for quantity, found in scores.items()},
        "field": {"under": field["under_predicted"], "missed": field["missed"], "alarms": field["needless_alarms"]},
        "ug_l": dict(zip(KEY_CHEMICALS, peaks.tolist(), strict=True)),
    }
