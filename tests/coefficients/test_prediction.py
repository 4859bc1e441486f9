"""Predictions of Kpw and Dp from a set, through `permeon.predict`."""

import numpy as np
import pytest
from pipepermcalc.pipe import Pipe
from pipepermcalc.segment import Segment

from permeon import PermeonError, load_set, predict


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
