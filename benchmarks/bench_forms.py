"""Other equations for Dp in the form `joint`, on held-out studies, and the error if the choice is made in each fold."""

from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np

from permeon.calibration.evaluation.cross_validation import COMPARED, validate_forms
from permeon.calibration.evaluation.metrics import scores
from permeon.calibration.forms import FORMS
from permeon.calibration.forms.joint import Joint
from permeon.calibration.forms.partition import partition_cells
from permeon.calibration.rebuild import rebuild
from permeon.chemicals.properties import VOLUME
from permeon.coefficients.terms import ROOT_OF_VOLUME
from permeon.paths import ProjectPaths
from result import Result

ROOT = Path(__file__).resolve().parents[1]
VARIANTS = {
    "the root of V, as in the form": (ROOT_OF_VOLUME,),
    "V": (VOLUME,),
    "log V": ("log_volume",),
    "log M": ("log_molar_mass_g_mol",),
    "the root of V, and log M": (ROOT_OF_VOLUME, "log_molar_mass_g_mol"),
    "an offset for polar chemicals": (ROOT_OF_VOLUME, "is_polar"),
    "swelling by polar chemicals too": (ROOT_OF_VOLUME, "polar_saturation"),
    "a slope of its own for PE80": (ROOT_OF_VOLUME, "root_of_volume_in_pe80"),
}


def measure():
    project = ProjectPaths(ROOT)
    inputs = rebuild(project, project)
    partition = partition_cells(inputs.selection.points, "dp", inputs.dataset, inputs.params)
    points = partition.points
    is_polar = points["fit"].str.endswith("/3")
    points = points.assign(
        log_volume=np.log10(points[VOLUME]),
        is_polar=is_polar.astype(float),
        polar_saturation=is_polar * points["saturation"].fillna(0),
        root_of_volume_in_pe80=points["fit"].str.contains("/PE80/") * points[ROOT_OF_VOLUME],
    )
    partitions = {
        name: replace(partition, plan=replace(partition.plan, predictors=predictors), points=points)
        for name, predictors in VARIANTS.items()
    }
    tested = points[points["fit"].str.contains("/PE[48]0/")].assign(purpose=COMPARED)
    with patch.dict(FORMS, dict.fromkeys(VARIANTS, Joint)):
        held_out = validate_forms(partitions, tested, form_in_use="")
    for name, result in scores(held_out.assign(quantity="dp")).items():
        for rows in (result["dp"], result["dp"]["selection_of_2016"]):
            yield Result(f"{name}: RMSE of log Dp on {rows['n']} rows", rows["rmse"])
        yield Result(f"{name}: bias for V above 2.3", result["dp"]["large_molecules"]["bias"])
