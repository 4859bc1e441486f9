"""The few figures that `dvc metrics show` and `dvc exp show` print, so that the effect of a change fits one screen."""

from typing import Any

from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.limits import calculate_limits
from permeon.files import read_json
from permeon.paths import ProjectPaths
from permeon.transport import DEFAULT

KEY_CHEMICALS = {"benzene": "benzene", "toluene": "toluene", "tri": "trichloroethene", "per": "tetrachloroethene"}


def headlines(project: ProjectPaths, candidate: AssessmentInputs) -> dict[str, Any]:
    """Collect the content of `reports/summary.json`.

    Parameters
    ----------
    project
        The project, in which the stages `evaluate` and `field` have run.
    candidate
        The inputs of an assessment with the candidate set.

    Returns
    -------
    dict
        The held-out error and the coverage of the form in use, the misses in the field, and the peak limits of four
        chemicals in the standard PE40 pipe, in µg/L.
    """
    form = candidate.set.provenance["parameters"]["fit"]["form"]
    scores = read_json(project.reports / "metrics.json")["cv"].get(form, {})
    field = read_json(project.reports / "field.json")["sets"][candidate.set.name][DEFAULT]
    peaks = calculate_limits(candidate, list(KEY_CHEMICALS.values()), "PE40")["limit_peak_ug_l"]

    summary: dict[str, Any] = {"synthetic": True} if candidate.set.synthetic else {}
    for quantity, score in scores.items():
        summary[quantity] = {"rmse": score["rmse"], "cover": score["coverage"], "n": score["n"]}
    summary["field"] = {
        "under": field["under_predicted"],
        "missed": field["missed"],
        "alarms": field["needless_alarms"],
    }
    summary["ug_l"] = dict(zip(KEY_CHEMICALS, peaks.tolist(), strict=True))
    return summary
