"""Tests of the stage that compares the model with concentrations measured at the tap."""

import numpy as np
import pandas as pd
import pytest

import permeon
from permeon.calibration.evaluation.field_check import compare, observations, predicted_ug_l
from permeon.calibration.params import FieldCheck
from permeon.calibration.rebuild import rebuild
from support import (
    pipe,
    sample,
    write,
)


def test_an_observation_is_predicted_for_its_own_pipe(project):
    header = (
        "site,chemical,temperature_c,groundwater_ug_l,drinking_water_ug_l,material,length_m,inner_diameter_mm,wall_mm\n"
    )
    project.add("field", write("own.csv", header + "a,benzene,10,800,2,HPE,12,26,3\nb,benzene,10,800,2,,,,\n"))
    rows, chosen = (
        observations(rebuild(project, project).dataset).query("site in ('a', 'b')"),
        project.load_set("candidate"),
    )
    pipes = [pipe({"material": "PE80", "length_m": 12, "inner_diameter_mm": 26, "wall_mm": 3}), pipe()]
    wanted = [
        3 * permeon.assess(sample("benzene", 800, temperature_c=10), each, coefficient_set=chosen)["peak_ug_l"][0]
        for each in pipes
    ]
    assert predicted_ug_l(rows, chosen, "steady") == pytest.approx(wanted)


def test_misses_needless_alarms_and_held_out_sites_are_counted():
    tap, model = np.array([2, 2, 0.5, 0.5, 0.5, 0.5, 0.5]), np.array([1, 30, 30, 2, 2.2, 2.4, 2.6])
    rows = pd.DataFrame(
        {"utility": "", "site": list("abcdefg"), "drinking_water_ug_l": tap, "below_detection": False, "norm_ug_l": 1}
    )
    found = compare(rows, model, 3, FieldCheck(bootstrap_draws=100, seed=0))
    assert [found[name] for name in ("above_norm", "missed", "within_norm", "needless_alarms")] == [2, 1, 5, 1]
    assert found["held_out_sites"] == {"detects": 7, "under_predicted": 1}
