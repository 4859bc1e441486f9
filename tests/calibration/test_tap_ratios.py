"""The chance that a tap exceeds the norm: its fit to field data, and its use in an assessment."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import permeon
from permeon.calibration.evaluation.tap_ratios import LOG_PEAK_OVER_NORM, fit_ratio, with_log_ratios
from permeon.calibration.rebuild import rebuild
from permeon.files import read_json
from support import EXAMPLES, well


def observe(sites, seed=0):
    """Generate taps at 10 ** N(-1.5, 1) times a peak of 10 µg/L. A third lies below the detection limit."""
    tap_ug_l = 10 * 10 ** np.random.default_rng(seed).normal(-1.5, 1, sites)
    rows = pd.DataFrame({"drinking_water_ug_l": np.maximum(tap_ug_l, 0.1), "below_detection": tap_ug_l < 0.1})
    return rows.assign(site=rows.index.astype(str), utility="", aerobic_degradation="")


def fit(rows):
    return fit_ratio(with_log_ratios(rows, np.full(len(rows), 10.0)))


@pytest.fixture(scope="module")
def candidate(real):
    return permeon.load_set(real.candidate)


def test_many_sites_give_the_true_distribution_and_few_a_wider_one():
    many = fit(observe(400))
    assert (many.mean, many.sd) == pytest.approx((-1.5, 1), abs=0.12)
    assert many.chances == pytest.approx(norm.cdf(LOG_PEAK_OVER_NORM - 1.5), abs=0.04)
    far_below_the_norm = LOG_PEAK_OVER_NORM == -2
    assert fit(observe(3)).chances[far_below_the_norm] > 10 * many.chances[far_below_the_norm]


def test_a_site_counts_once():
    rows = observe(6)
    repeated = pd.concat([rows, *[rows.head(1)] * 9], ignore_index=True)
    assert fit(repeated).chances == pytest.approx(fit(rows).chances)


def test_held_out_towns_agree_with_the_independent_recomputation(real):
    found = read_json(real.reports / "field.json")["chance_at_tap"]
    assert (found["n"], found["exceedances"], found["flagged"]) == (60, 3, 48)
    assert found["expected"] == pytest.approx(6.3, abs=0.3)
    assert found["ranks_by_chance"] == pytest.approx([1, 8, 15], abs=2)


def test_the_chance_orders_the_work_and_changes_no_verdict(candidate):
    entries = {key: entry for key, entry in candidate.coefficients.items() if not key.startswith("chance_at_tap")}
    without = replace(candidate, coefficients=entries)
    samples = pd.concat([well({"benzene": 3000}, "a"), well({"per": 3000}, "b"), well({"per": 1}, "c")])
    found, before = (permeon.assess(samples, coefficient_set=each) for each in (candidate, without))
    assert (found["site"].tolist(), before["site"].tolist()) == (["b", "a", "c"], ["a", "b", "c"])
    assert found["chance_at_tap"].is_monotonic_decreasing and before["chance_at_tap"].isna().all()
    assert found.columns[-1] == "chance_at_tap"

    arguments = (EXAMPLES / "wijk/certificaat.csv", EXAMPLES / "wijk/register.geojson")
    found, before = (
        permeon.screen(*arguments, coefficient_set=each).set_index("pipe").sort_index() for each in (candidate, without)
    )
    assert found["chance_at_tap"].between(0, 1).sum() > 20
    assert found[["verdict", "action"]].equals(before[["verdict", "action"]])


def test_the_chance_needs_the_model_that_it_was_fitted_with_and_an_unknown_class_is_persistent(candidate):
    def chance(**options):
        return permeon.assess(well({"benzene": 3000}), coefficient_set=candidate, **options)["chance_at_tap"].item()

    assert np.isnan([chance(method="practical"), chance(settings=permeon.Settings(log_k=1))]).all()
    assert chance(settings=permeon.Settings(assessment_factor=1)) == pytest.approx(chance())
    assert chance(chemicals=pd.DataFrame({"name": ["benzene"], "aerobic_degradation": "persistent"})) > 3 * chance()
    assert permeon.list_chemicals("chloroform")["aerobic_degradation"].item() == ""


def test_added_field_data_move_the_chance(real_copy, candidate):
    taps = {"chemical": "benzene", "temperature_c": 12, "groundwater_ug_l": 1000, "drinking_water_ug_l": 20}
    real_copy.add("field", pd.DataFrame({"site": list("abcdefghij"), **taps}))
    key = "chance_at_tap/degradable"
    after = rebuild(real_copy, real_copy).fit("new").coefficients[key]
    assert after["sites"] == candidate.coefficients[key]["sites"] + 10
    assert after["value"] > candidate.coefficients[key]["value"] + 1


def test_without_field_data_a_persistent_chemical_takes_the_chance_of_the_priors(real):
    inputs = rebuild(real, real)
    field = inputs.dataset.field
    only_benzene = replace(inputs.dataset, field=field[field["chemical_id"] == "benzene"])
    fitted = replace(inputs, dataset=only_benzene).fit("new")
    assert fitted.coefficients["chance_at_tap/persistent"]["value"] == pytest.approx(-1, abs=0.1)
    assert 0 < permeon.assess(well({"per": 3000}), coefficient_set=fitted)["chance_at_tap"].item() < 1
