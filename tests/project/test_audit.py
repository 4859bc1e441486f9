"""From a limit or a coefficient down to the studies, and the causes of a move."""

import numpy as np
import pandas as pd
import pytest

import permeon
from permeon import PermeonError, PermeonWarning
from permeon.audit.causes import SHARES
from permeon.calibration.evaluation.field_check import compare, observations, predicted_ug_l
from permeon.calibration.params import FieldCheck
from permeon.calibration.rebuild import rebuild
from support import LAB_HEADER, edit, pipe, run_stages, sample, write


def test_the_fit_without_each_study_of_a_release_of_format_1(real):
    found = permeon.explain("kpw/PE80/3", "shipped-1", by="study", project=real).by_study
    assert found.loc[0, ["study", "rows"]].tolist() == ["Vonk 1985", 16]
    assert (found["slope"][0], found["slope"][0] - found["move"][0]) == pytest.approx((1.44, 0.92), abs=0.005)
    with pytest.raises(PermeonError, match="Ask for dp/PE40/1"):
        permeon.explain("dp/PE80/1", "shipped-1", by="study", project=real)


def test_excluding_a_study_gives_that_fit_and_the_set_says_why(project, cli):
    without = project.explain("kpw/PE40/1", "candidate", by="study").by_study.set_index("study")
    row = project.explain("dp/PE40/1", "candidate").rows.query("study != 'synthetic study 3'")["measurement"].iloc[0]
    edit(
        project.params,
        "exclude: []\n\nfit",
        f"exclude: [{{study: Synthetic study 3, reason: leaky vials}}, {{row: '{row}', reason: a typo}}]\n\nfit",
    )
    run_stages(project)
    found = project.explain("kpw/PE40/1", "candidate")
    assert found.set.coefficients["kpw/PE40/1"]["slope"] == pytest.approx(without.loc["synthetic study 3", "slope"])
    assert found.facts["excluded Synthetic study 3"] == "leaky vials"
    assert "excluded in params.yaml: leaky vials" in found.left_out["reason"].tolist()
    assert row not in found.set.coefficients["dp/PE40/1"]["rows"]
    assert "without each study" in cli("explain", "conc/k", "--by", "study", "--set", "candidate").out.lower()
    edit(project.params, "Synthetic study 3", "synthetic stdy 3")
    with pytest.raises(PermeonError, match="Did you mean 'synthetic study 3'"):
        run_stages(project)


@pytest.mark.parametrize(("chemical", "material"), [("benzene", "PE80"), ("MTBE", "PE40"), ("naphthalene", "EPDM")])
def test_the_terms_of_a_limit_multiply_out_to_it(real, chemical, material):
    trail = permeon.explain_limit(chemical, material, coefficient_set="candidate", project=real)
    terms = trail.terms["value"].set_axis(trail.terms["term"])
    limit = permeon.limits(chemical, material, coefficient_set="candidate", project=real)["limit_peak_ug_l"][0]
    assert terms["norm (ug/L)"] * terms["stagnation factor"] * terms["assessment factor"] / terms[
        "night's ratio"
    ] == pytest.approx(limit)
    assert (terms.iloc[2:5].sum(), terms.iloc[6:9].sum()) == pytest.approx(
        (terms["= log Kpw"], terms["= log Dp (m²/s)"])
    )
    papers = trail.coefficients["conc/d"].papers.set_index("study")["reference"]
    assert "geomembranes" in papers["Sangam Rowe 2001"]


def test_added_data_keeps_its_doi_and_hears_what_it_lacks(project, cli):
    runs = "".join(
        f"new,{name},PEX,sorption,{celsius},{log_k},,,,,10.1000/xyz\n"
        for name, celsius, log_k in [
            ("benzene", 20, 1.6),
            ("benzene", 35, 1.8),
            ("toluene", 20, 2.2),
            ("pyrene", 20, 4.5),
        ]
    )
    with pytest.warns(PermeonWarning) as said:
        project.add("lab", write("new.csv", LAB_HEADER.replace("\n", ",doi\n") + runs))
    assert "rows 2-3 differ in a condition, but have no label in `series`" in str([str(item.message) for item in said])
    assert "kpw/PEX/1 has rows of 1 study" in str([str(item.message) for item in said])
    run_stages(project)
    assert project.explain("kpw/PEX/1", "candidate").papers["doi"].tolist() == ["10.1000/xyz"]
    shown = cli("explain", "--limit", "benzene", "--material", "PEX", "--set", "candidate").out
    assert "10.1000/xyz" in shown
    assert "data/raw/lab/new.csv rows 2, 4-5" in shown


def test_diff_gives_each_cause_its_share_and_names_no_other(project):
    project.release("before")
    run = "new,synthetic 1a,PE40,permeation,25,,-11,0.5,,\n"
    project.add("lab", write("new.csv", LAB_HEADER + run))
    project.add("chemicals", pd.DataFrame({"name": ["benzene"], "log_kow": [2.5]}))  # it has no rows here
    edit(project.params, "pe80_log_dp_offset: -0.5", "pe80_log_dp_offset: -0.6")
    run_stages(project)
    moves = project.diff("1", "candidate").set_index(["id", "term"])
    assert moves.loc[("dp/PE40/1", "intercept"), SHARES].tolist() == pytest.approx([1, 0, 0, 0, 0, 0], abs=1e-5)
    assert "parameters" not in moves.loc[("dp/PE40/1", "intercept"), "why"]
    both = moves.loc[("dp/PE80/1", "intercept")]
    assert both["share_parameters"] * both["change"] == pytest.approx(-0.1, abs=1e-5)
    assert both["share_rows"] + both["share_parameters"] == pytest.approx(1, abs=1e-5)
    assert not moves["why"].str.contains("properties").any()
    slope, before = moves.loc[("dp/PE40/1", "slope")], project.load_set("1").coefficients["dp/PE40/1"]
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


def test_gaps_ranks_what_is_far_from_the_data_first_and_says_what_it_cannot_rank(real):
    table = permeon.gaps(["vinyl chloride", "naphthalene", "MTBE"], "PE40", coefficient_set="candidate", project=real)
    assert table.loc[0, ["chemical", "quantity"]].tolist() == ["vinyl chloride", "dp"]
    assert table["narrowing_pct"][:-1].between(0, 100).all()
    assert table.iloc[-1][["chemical", "quantity"]].tolist() == ["methyl tert-butyl ether", "kpw"]
    assert "published" in table["note"].iloc[-1]


def test_the_field_check_takes_the_real_pipe(project):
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


def test_misses_needless_alarms_and_the_factor_on_sites_that_were_left_out():
    tap, model = np.array([2, 2, 0.5, 0.5, 0.5, 0.5, 0.5]), np.array([1, 30, 30, 2, 2.2, 2.4, 2.6])
    rows = pd.DataFrame(
        {"utility": "", "site": list("abcdefg"), "drinking_water_ug_l": tap, "below_detection": False, "norm_ug_l": 1}
    )
    found = compare(rows, model, 3, FieldCheck(bootstrap_draws=100, seed=0))
    assert [found[name] for name in ("above_norm", "missed", "within_norm", "needless_alarms")] == [2, 1, 5, 1]
    assert found["held_out_sites"] == {"detects": 7, "under_predicted": 1}
