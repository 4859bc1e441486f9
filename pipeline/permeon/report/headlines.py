"""The few figures that `dvc metrics show` and `dvc exp show` print, so that the effect of a change fits one screen."""

from typing import Any

import numpy as np
import pandas as pd

from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.limit_changes import all_chemicals, materials_with_data
from permeon.calculation.limits import calculate_limits
from permeon.files import read_json, rounded
from permeon.paths import ProjectPaths
from permeon.transport import DEFAULT

KEY_CHEMICALS = {"benzene": "benzene", "toluene": "toluene", "tri": "trichloroethene", "per": "tetrachloroethene"}
_DIGITS = 3
# With so many digits, the mean of some 700 limits still shows that one of them moved by 1%.
_DIGITS_OF_THE_MEAN = 7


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
        The held-out error and the coverage of the form in use, the misses in the field, and the limits in µg/L
        for the standard pipe of each material that has data of its own.
    """
    form = candidate.set.provenance["parameters"]["fit"]["form"]
    scores = read_json(project.reports / "metrics.json")["cv"].get(form, {})
    field = read_json(project.reports / "field.json")["sets"][candidate.set.name][DEFAULT]

    summary: dict[str, Any] = {"synthetic": True} if candidate.set.synthetic else {}
    for quantity, score in scores.items():
        summary[quantity] = {"rmse": score["rmse"], "cover": score["coverage"], "n": score["n"]}
    summary["field"] = {
        "under": field["under_predicted"],
        "missed": field["missed"],
        "alarms": field["needless_alarms"],
    }
    summary = rounded(summary, _DIGITS)
    limits = calculate_limits(candidate, all_chemicals(candidate), materials_with_data(candidate.set))
    for material, in_material in limits.groupby("material", observed=True, sort=False):
        summary["ug_l" if material == "PE40" else f"ug_l_{material}"] = _main_limits(in_material)
    return summary


def _main_limits(limits: pd.DataFrame) -> dict[str, float]:
    """Pick the peak limits of the key chemicals in one material, and take the geometric mean of all its limits."""
    peaks = limits.set_index("chemical")["limit_peak_ug_l"]
    of_key_chemicals = rounded({key: float(peaks.get(name, np.nan)) for key, name in KEY_CHEMICALS.items()}, _DIGITS)
    logs = np.log(limits[["limit_mean_ug_l", "limit_peak_ug_l"]].to_numpy())
    return of_key_chemicals | {"all": rounded(float(np.exp(logs[np.isfinite(logs)].mean())), _DIGITS_OF_THE_MEAN)}
