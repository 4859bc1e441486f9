"""Points to fit, which the tests of the forms, the fitting and the evaluation share."""

import numpy as np
import pandas as pd

from permeon.calibration.dataset import Dataset
from permeon.calibration.forms.conditions import SeriesPoint
from permeon.calibration.forms.partition import partition_cells
from permeon.calibration.forms.plan import FitPlan
from permeon.calibration.params import read_params
from permeon.chemicals.properties import DESCRIPTORS, VOLUME
from permeon.coefficients.terms import ROOT_OF_VOLUME

PLAN = FitPlan(
    ("molar_mass_g_mol",),
    materials=("PE40", "PE80"),
    concentration_series=(SeriesPoint(frozenset({"other"}), np.nan, 0.8),),
)


def generate_points(seed, studies=12, rows=8):
    """Generate log Dp = -11 - 1.2·V - 0.5·[PE80] + 0.8·x, where each study has an offset and its own range of V."""
    rng = np.random.default_rng(seed)
    study = np.repeat(np.arange(studies), rows)
    count = studies * rows
    volume = rng.uniform(0.8, 2, studies)[study] + rng.uniform(-0.3, 0.3, count)
    is_pe80 = rng.random(count) < 0.4
    saturation = rng.uniform(0, 1, count)
    y = (
        -11
        - 1.2 * volume
        - 0.5 * is_pe80
        + 0.8 * saturation
        + rng.normal(0, 0.25, studies)[study]
        + rng.normal(0, 0.15, count)
    )
    points = pd.DataFrame(dict.fromkeys(DESCRIPTORS, np.nan) | {VOLUME: volume, "molar_mass_g_mol": 130 * volume})
    points = points.assign(log_molar_mass_g_mol=np.log10(130 * volume), **{ROOT_OF_VOLUME: np.sqrt(volume)})
    names = {
        "measurement": np.arange(count).astype(str),
        "study": [f"s{number}" for number in study],
        "study_group": [f"s{number}" for number in study],
        "chemical_key": [f"chemical {number}" for number in range(count)],
        "corrections": "",
        "experiment": "permeation",
        "in_selection_of_2016": True,
        "temperature_k": 298.0,
        "standard_error": np.nan,
    }
    return points.assign(fit=np.where(is_pe80, "dp/PE80/1", "dp/PE40/1"), x=volume, y=y, saturation=saturation, **names)


def partition_of(project, points, quantity):
    """Partition the cells of a quantity with the dataset and the parameters of a project."""
    return partition_cells(points, quantity, Dataset.load(project.processed / "validated"), read_params(project.params))
