"""Tests of tracing a coefficient back to its studies and measurements."""

import shutil

import pytest

import permeon
from permeon import PermeonError
from support import (
    STAGES,
    edit,
    run_stages,
)


def test_by_study_works_for_a_release_of_format_1(real):
    found = permeon.explain("kpw/PE80/3", "shipped-1", by="study", project=real).by_study
    assert found.loc[0, ["study", "rows"]].tolist() == ["Vonk 1985", 16]
    assert (found["slope"][0], found["slope"][0] - found["move"][0]) == pytest.approx((1.44, 0.92), abs=0.005)
    with pytest.raises(PermeonError, match="Ask for dp/PE40/1"):
        permeon.explain("dp/PE80/1", "shipped-1", by="study", project=real)


def test_excluding_a_study_gives_the_predicted_fit_and_records_the_reason(project, cli):
    without = project.explain("kpw/PE40/1", "candidate", by="study").by_study.set_index("study")
    row = project.explain("dp/PE40/1", "candidate").rows.query("study != 'synthetic study 3'")["measurement"].iloc[0]
    edit(
        project.params,
        "exclude: []\n  # Studies",
        f"exclude: [{{study: Synthetic study 3, reason: leaky vials}}, {{row: '{row}', reason: a typo}}]\n  # Studies",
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


def test_a_set_is_explained_without_its_input_data(cli):
    run = cli("explain", "kpw/PE80/1", "--set", "shipped-1")
    assert run.status == 0 and "only what the set records" in run.err
    assert all(said in run.out for said in ("Chao et al 2007", "kpw-units", "731", "0.9845"))
    assert "derived; dp/PE40/1 with -0.5" in cli("explain", "dp/PE80/1", "--set", "shipped-1").out
    assert "pipepermcalc 0.9.0" in cli("explain", "kpw/SBR/1").out


def test_a_coefficient_is_traced_to_the_raw_readings_in_its_release(project, cli):
    example = project.root / "examples/curves.csv"
    added = project.add("curves", example)
    assert (project.root / added.stored_as).read_bytes() == example.read_bytes()
    rows = added.rows.set_index("run")
    assert rows["fits"]["bath"].startswith("kpw/PE40/1") and rows["fits"]["pipe"] == "dp/PE40/1"
    assert rows["fits"]["short"] == "" and "stopped too early" in rows["left_out"]["short"]

    run_stages(project, STAGES)
    page = (project.reports / "report.html").read_text(encoding="utf-8")
    assert "curves/curves.csv:short" in page and "data/raw/curves/curves.csv row 3</title>" in page
    released = project.release()
    shutil.rmtree(project.raw / "curves")
    assert project.verify(1)

    found = project.explain("kpw/PE40/1", 1)
    alone = permeon.curves(example).set_index("run")
    assert found.rows.set_index("measurement")["y"]["curves/curves.csv:bath"] == alone["log_kpw"]["bath"]
    assert found.runs.set_index("run")["log_kpw_se"].to_dict() == alone["log_kpw_se"][["bath", "vial"]].to_dict()
    assert found.readings.iloc[0][["row", "time_h", "value"]].tolist() == [2, 1, 84.5]
    assert "stopped too early, which fixes only K·√D" in set(found.left_out["reason"])
    assert "Their readings" in cli("explain", "kpw/PE40/1").out

    edit(released.folder / added.stored_as, "84.5", "94.5")
    assert not project.verify(1)
