"""Pipes as water companies keep them."""

import numpy as np
import pandas as pd
import pytest

import permeon
from permeon import PermeonWarning
from support import pipe, sample, write


def one(pipes, groundwater_ug_l=500):
    return permeon.assess(sample(groundwater_ug_l=groundwater_ug_l), pipes).iloc[0]


@pytest.mark.parametrize(
    ("code", "like", "said"),
    [
        ("PE", "PE40", "most permeable"),
        ("onbekend", "PE40", "not known"),
        ("pe 50", "PE40", "PE50 taken as PE40"),
        ("PE63", "PE40", "PE63 taken as PE40"),
        ("MDPE", "PE40", "PE40"),
        ("ZPE", "PE40", ""),
        ("HPE", "PE80", ""),
        ("PE100-RC", "PE80", "PE80"),
        *((code, "metal", "rubber rings") for code in ("AC", "GIJ", "NGIJ")),
        *((code, "metal", "nothing permeates") for code in ("ST", "Cu")),
    ],
)
def test_each_code_is_assessed_as_its_material_and_says_so(code, like, said):
    result = one(pipe({"material": code}))
    assert result["peak_ug_l"] == one(pipe({"material": like}))["peak_ug_l"]
    assert said in result["flags"]


@pytest.mark.parametrize("code", ["PE8O", ""])
def test_a_code_that_is_not_known_takes_the_most_permeable_reading(code):
    ring = {"direction": "ring", "length_m": 0.005, "outer_diameter_mm": 25}
    with pytest.warns(PermeonWarning, match=f"'{code}' in rows 1-2"):
        result = one(pipe({"material": code}, ring | {"material": code}))
    assert result["peak_ug_l"] == one(pipe({}, ring | {"material": "EPDM"}))["peak_ug_l"]
    assert result["peak_ug_l"] == one(pipe({}, ring | {"material": "NBR"}))["peak_ug_l"]
    assert "not known" in result["flags"]


def test_a_barrier_holds_within_its_class_and_is_doubted_beyond():
    verdicts = [one(pipe({"material": "SLA"}), ug_l) for ug_l in (30, 60, 5000)]  # the intervention value is 30
    assert [row["verdict"] for row in verdicts] == ["below norm", "below norm", "inconclusive"]
    assert [row["peak_ug_l"] for row in verdicts] == [0, one(pipe(), 60)["peak_ug_l"], one(pipe(), 5000)["peak_ug_l"]]
    assert one(pipe({"material": "SLA"}, {}), 5000)["verdict"] == "exceeds"
    assert [one(pipe({"material": "GVK"}), ug_l)["verdict"] for ug_l in (1e6, 3e6)] == ["below norm", "inconclusive"]


def test_the_limit_of_a_barrier_is_its_class_or_that_of_the_bare_pipe():
    limits = permeon.limits(["benzene", "toluene"], ["SLA", "PE40"]).set_index(["material", "chemical"])
    bare = limits.loc["PE40"]
    wanted = np.maximum(bare["limit_peak_ug_l"], bare["intervention_value_ug_l"])
    np.testing.assert_allclose(limits.loc["SLA", "limit_peak_ug_l"], wanted)
    assert (wanted > bare["limit_peak_ug_l"]).tolist() == [False, True]


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("buitendiameter (mm);SDR", "32;SDR 8"),
        ("buitendiameter (mm);wanddikte (mm)", "32;4"),
        ("binnendiameter (mm);sdr", "24;8"),
        ("binnendiameter (mm);buitendiameter (cm)", "24;3,2"),
    ],
)
def test_sizes_as_a_register_gives_them(headers, cells):
    register = write("in.csv", f"leiding;materiaal;lengte (m);{headers}\np; PE40 ;25;{cells}\n")
    assert one(register)["peak_ug_l"] == pytest.approx(one(pipe({"inner_diameter_mm": 24, "wall_mm": 4}))["peak_ug_l"])


def test_a_bare_diameter_is_the_outer_one():
    register = pd.DataFrame({"pipe": ["a"], "material": "PE40", "length_m": 25, "diameter (mm)": 25, "wall_mm": 2.7})
    with pytest.warns(PermeonWarning, match="taken as the outer"):
        assert one(register)["peak_ug_l"] == pytest.approx(one(pipe())["peak_ug_l"])
