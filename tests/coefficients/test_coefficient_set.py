"""What a coefficient set holds, and what it says about itself."""

import numpy as np
import pytest

import permeon
from permeon import CoefficientSet, load_set


@pytest.mark.parametrize("name", ["kwr2016", "pipepermcalc-0.9", "shipped-1"])
def test_changing_a_loaded_set_changes_only_that_copy(name):
    mine, before = load_set(name), permeon.limits("benzene", "PE40", coefficient_set=name)["limit_mean_ug_l"].item()
    mine.coefficients["kpw/PE40/1"]["intercept"] += 1
    mine.coefficients["kpw/PE40/1"]["x_range"][0] = 0
    mine.materials["PE40"]["wall_mm"] = 2.7
    assert load_set(name) != mine and load_set(name).coefficients["kpw/PE40/1"]["x_range"][0] == 1.25
    assert permeon.limits("benzene", "PE40", coefficient_set=name)["limit_mean_ug_l"].item() == before
    rebuilt = CoefficientSet("mine", "0", mine.coefficients, {})
    changed = permeon.limits("benzene", "PE40", coefficient_set=rebuilt)["limit_mean_ug_l"].item()
    assert changed == pytest.approx(before / 10, rel=0.01)


def test_every_cell_describes_itself(example):
    candidate = load_set(example.candidate)
    permeable = [name for name, record in candidate.materials.items() if record["kind"] in ("polyethylene", "rubber")]
    assert candidate.format == 3 and {"PE100", "PE100-RC", "PEX", "PP"} < set(permeable)
    for cell in (
        f"{kind}/{name}/{group}" for kind in ("kpw", "dp") for name in permeable for group in candidate.groups
    ):
        entry = candidate.coefficients[cell]
        assert list(entry["terms"].values()) == [entry["slope"], entry["intercept"]]
        assert entry["reference"].keys() == {"temperature_k", "saturation"}
        assert entry["covariance"] is None or np.shape(entry["covariance"]) == (2, 2)
        assert entry["origin"] != "fitted" or entry["covariance"]


def test_changes_since_names_each_changed_input_and_parameter():
    def with_provenance(inputs, parameters):
        return CoefficientSet("a", "0", {}, {"inputs": inputs, "parameters": parameters})

    old = with_provenance({"a.csv": "1", "b.csv": "2", "c.csv": "3"}, {"fit": {"form": "pooled", "fitted": ["ek"]}})
    new = with_provenance({"a.csv": "1", "b.csv": "9", "d.csv": "4"}, {"fit": {"form": "mixed", "fitted": ["ed"]}})
    assert new.changes_since(old) == [
        "b.csv changed",
        "c.csv removed",
        "d.csv added",
        "fit.form from pooled to mixed",
        "fit.fitted +ed -ek",
    ]
    assert new.changes_since(new) == new.changes_since(load_set("kwr2016")) == []


def test_only_a_line_on_other_predictors_than_those_of_2016_has_its_own():
    assert load_set("shipped-2").has_own_predictors("dp/PE40/1")
    assert not load_set("shipped-2").has_own_predictors("conc/d")
    assert not load_set("kwr2016").has_own_predictors("dp/PE40/1")
