"""Tests of comparing two sets, and of attributing each change to its causes."""

import pandas as pd
import pytest

import permeon
from permeon.audit.causes import SHARES
from support import (
    LAB_HEADER,
    edit,
    run_stages,
    write,
)


def test_each_cause_gets_its_share_and_no_other_is_named(released_project):
    run = "new,synthetic 1a,PE40,permeation,25,,-11,0.5,,\n"
    released_project.add("lab", write("new.csv", LAB_HEADER + run))
    released_project.add("chemicals", pd.DataFrame({"name": ["benzene"], "log_kow": [2.5]}))  # it has no rows here
    edit(released_project.params, "pe80_log_dp_offset: -0.5", "pe80_log_dp_offset: -0.6")
    run_stages(released_project)
    moves = released_project.diff("1", "candidate").set_index(["id", "term"])
    assert moves.loc[("dp/PE40/1", "intercept"), SHARES].tolist() == pytest.approx([1, 0, 0, 0, 0, 0], abs=1e-5)
    assert "parameters" not in moves.loc[("dp/PE40/1", "intercept"), "why"]
    both = moves.loc[("dp/PE80/1", "intercept")]
    assert both["share_parameters"] * both["change"] == pytest.approx(-0.1, abs=1e-5)
    assert both["share_rows"] + both["share_parameters"] == pytest.approx(1, abs=1e-5)
    assert not moves["why"].str.contains("properties").any()
    slope, before = moves.loc[("dp/PE40/1", "slope")], released_project.load_set("1").coefficients["dp/PE40/1"]
    assert slope["standard_errors"] == pytest.approx(slope["change"] / before["slope_se_by_study"])


def test_sets_of_different_forms_are_compared_by_their_predictions(real):
    moves = permeon.diff("shipped-1", "candidate", project=real).set_index(["id", "term"])
    per = moves.loc[("dp/PE40/1", "prediction for tetrachloroethene")]
    wanted = [
        permeon.predict("per", "PE40", coefficient_set=name, project=real)["log_dp_m2_s"][0]
        for name in ("shipped-1", "candidate")
    ]
    assert per[["a", "b"]].tolist() == pytest.approx(wanted)
    assert (per["share_form"], per["share_rows"]) == pytest.approx((1, 0), abs=0.01)


def test_a_changed_parameter_is_named(released_project, cli):
    edit(released_project.params, "pe80_log_dp_offset: -0.5", "pe80_log_dp_offset: -0.4")
    assert "stale: fit.pe80_log_dp_offset from -0.5 to -0.4" in cli("release").err
    run_stages(released_project, ["fit"])
    moved = cli("diff", "1", "candidate", "--format", "csv").table.query("term != 'interval_90'")
    assert moved["id"].tolist() == ["dp/PE80/1"] and "fit.pe80_log_dp_offset" in moved["why"].item()
