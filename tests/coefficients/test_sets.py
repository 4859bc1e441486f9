"""What a set says of itself, and what `predict` makes of it."""

import numpy as np
import pytest
from pipepermcalc.pipe import Pipe
from pipepermcalc.segment import Segment

import permeon
from permeon import CoefficientSet, PermeonError, load_set, predict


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


def test_every_cell_of_format_2_describes_itself(example):
    candidate = load_set(example.candidate)
    permeable = [name for name, record in candidate.materials.items() if record["kind"] in ("polyethylene", "rubber")]
    assert candidate.format == 2 and {"PE100", "PE100-RC", "PEX", "PP"} < set(permeable)
    for cell in (
        f"{kind}/{name}/{group}" for kind in ("kpw", "dp") for name in permeable for group in candidate.groups
    ):
        entry = candidate.coefficients[cell]
        assert list(entry["terms"].values()) == [entry["slope"], entry["intercept"]]
        assert entry["reference"].keys() == {"temperature_k", "saturation"}
        assert entry["covariance"] is None or np.shape(entry["covariance"]) == (2, 2)
        assert entry["origin"] != "fitted" or entry["covariance"]


@pytest.mark.parametrize("material", ["PE40", "PE80", "EPDM"])
@pytest.mark.parametrize(("celsius", "g_m3"), [(12, 1.8), (25, 300), (5, 0.001)])
def test_predict_agrees_with_pipepermcalc(material, celsius, g_m3):
    segment = Segment("s", material, 25, 0.0196, 0.0027)
    pipe = Pipe([segment])
    pipe.set_conditions("Tolueen", g_m3, temperature_groundwater=celsius, flow_rate=0.5, suppress_print=True)
    options = {"temperature_c": celsius, "saturation": g_m3 / pipe.solubility, "coefficient_set": "pipepermcalc-0.9"}
    ours = predict("toluene", material, **options).iloc[0]
    assert (ours["log_kpw"], ours["log_dp_m2_s"]) == pytest.approx((segment.log_Kpw, segment.log_Dp), abs=1e-7)


def test_the_interval_is_the_lines_at_its_reference_and_widens_away_from_it():
    entries = load_set("shipped-1").coefficients
    near, far = (
        predict("toluene", "PE40", coefficient_set="shipped-1", **conditions).iloc[0]
        for conditions in ({"temperature_c": 25, "saturation": 0.5}, {})
    )
    line = entries["dp/PE40/1"]["interval_90"]
    assert near["log_dp_m2_s_high"] - near["log_dp_m2_s"] == pytest.approx(line)
    assert near["log_dp_m2_s"] - near["log_dp_m2_s_low"] == pytest.approx(line)
    cooling = entries["ed"]["interval_90"] * (1 / 285 - 1 / 298) / (0.008314 * np.log(10))
    dilution = 1.645 * entries["conc/d"]["sd"] * 0.5
    assert far["log_dp_m2_s_high"] - far["log_dp_m2_s"] == pytest.approx(
        np.linalg.norm([line, cooling, dilution]), 1e-4
    )


def test_the_command_gives_the_agreed_columns(cli):
    table = cli("predict", "benzeen", "MTBE", "--material", "pe100-rc", "--temperature-c", 60, "--format", "csv").table
    values = [f"{name}{end}" for name in ("log_kpw", "log_dp_m2_s") for end in ("", "_low", "_high")]
    assert list(table.columns[:10]) == ["chemical", "material", *values, "flags", "set"]
    assert table["flags"].str.contains("temperature effect extrapolated.*PE100-RC taken as PE80").all()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"materials": "PVC"}, "no Kpw or Dp for PVC"),
        ({"materials": "wood"}, "permeon add materials"),
        ({"saturation": 20}, "saturation is 20"),
        ({"temperature_c": 298}, "temperature_c is 298"),
    ],
)
def test_predict_refuses(options, said):
    with pytest.raises(PermeonError, match=said):
        predict("benzene", **options)
