"""Tests of releasing a set. A release gives the same results wherever it is used, whatever is added later."""

import datetime
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pydantic import create_model

import permeon
from permeon import PermeonError, PermeonWarning, load_set
from permeon.calibration import params
from permeon.calibration.params import Fit, Params
from permeon.chemicals import catalogue, frozen
from permeon.files import read_json, sha256
from support import (
    edit,
    run_stages,
    run_until_killed,
    sample,
    shell,
    write,
    write_lab,
)

OWN_CHEMICALS = pd.DataFrame(
    {"name": ["styrene", "toluene"], "drinking_water_norm_ug_l": [0.5, None], "log_kow": [None, 3.1]}
)
DUTCH_LAB_TABLE = (
    "Proeven najaar;;;;;\r\n\r\nStudie;Stof;Materiaal;Proef;Temperatuur (°C);log Kpw\r\n"
    "Lab Zuid;Benzeen;HDPE;Sorptie;20,5;1,62\r\nLab Zuid;1,2-dichloorethaan;HDPE;Sorptie;23;0,95\r\n"
)


def peaks(names=("styrene", "toluene", "benzene"), **options):
    """Return the peak limits in PE40."""
    return permeon.limits(list(names), "PE40", **options)["limit_peak_ug_l"].tolist()


def release_with_own_chemicals(project):
    project.add("chemicals", OWN_CHEMICALS)
    run_stages(project)
    project.release()


@pytest.fixture
def released(shared_project, example, working_copy):
    """Return a copy of a project whose release 1 has its own norm for styrene and log Kow for toluene."""
    return working_copy(shared_project("own chemicals", release_with_own_chemicals, copy_of=example))


def test_from_dutch_excel_to_a_verified_release(project, cli):
    assert cli("release").status == 0
    original = write("../proeven najaar.csv", DUTCH_LAB_TABLE, "cp1252")
    assert cli("add", "lab", original).status == 0
    stored = project.raw / "lab/proeven najaar.csv"
    assert stored.read_bytes() == original.read_bytes()
    assert read_json(Path(f"{stored}.origin.json")) == {
        "format": 1,
        "original_name": original.name,
        "sha256": sha256(original),
    }
    assert "stale: data/raw/lab/proeven najaar.csv added" in cli("release").err

    assert shell("permeon", "repro").status == 0
    moved = (
        cli("diff", "1", "candidate", "--format", "csv").table.query("id == 'kpw/PE80/1' and term == 'slope'").iloc[0]
    )
    assert moved["why"] == "2 rows added (proeven najaar.csv:4, proeven najaar.csv:5); rows 100%"
    assert moved["standard_errors"] == pytest.approx(
        moved["change"] / load_set(1).coefficients["kpw/PE80/1"]["slope_se_by_study"]
    )
    assert cli("release", "--note", "autumn").status == 0
    assert "unchanged since release 2" in cli("release").err
    assert cli("sets", "--format", "csv").table.query("default")[["name", "note"]].to_numpy().tolist() == [
        ["2", "autumn"]
    ]
    assert [cli("verify", number).status for number in (1, 2)] == [0, 0]

    rows, entry = cli("explain", "kpw/PE80/1", "--format", "csv").table, load_set(2).coefficients["kpw/PE80/1"]
    assert np.polyfit(rows["x"], rows["y"], 1) == pytest.approx([entry["slope"], entry["intercept"]], abs=1e-8)
    assert "data/raw/lab/proeven najaar.csv row 5" in set(rows["source"])
    assert len(cli("explain", "kpw/PE80/1", "--set", "1", "--format", "csv").table) == len(rows) - 2


def test_a_release_gives_the_same_limits_outside_its_project(released, tmp_path, monkeypatch):
    at_home, gift = peaks(), shutil.copytree(released.released / "1", tmp_path / "gift")
    monkeypatch.chdir(tmp_path)
    assert peaks(coefficient_set=gift) == peaks(coefficient_set=gift / "coefficients.json") == at_home
    with pytest.warns(PermeonWarning, match="fitted with data/raw/chemicals/chemicals.csv.* not at hand"):
        assert peaks(coefficient_set=shutil.copy(gift / "coefficients.json", "bare.json"))[:2] != at_home[:2]


@pytest.mark.parametrize("name", ["catalogue.csv", "data/raw/chemicals/chemicals.csv"])
def test_a_release_with_changed_chemicals_is_refused(released, name):
    edit(released.released / "1" / name, "styrene", "styreen")
    with pytest.raises(PermeonError, match=f"Release 1 is damaged, and is not used: .*{Path(name).name} was changed"):
        peaks()


def test_later_tables_add_chemicals_and_norms_but_change_no_property(released):
    before = peaks()
    new = {"name": "later", "molar_mass_g_mol": 90, "solubility_g_m3": 900, "log_kow": 2, "group": 1}
    released.add("chemicals", pd.DataFrame([{"name": "benzene", "log_kow": 3}, new | {"drinking_water_norm_ug_l": 1}]))
    with pytest.warns(PermeonWarning, match="NOT used for log_kow of benzene"):
        assert peaks() == before and peaks(["later"])[0] > 0
    assert "the release's properties" in permeon.limits("benzene", "PE40")["flags"].item()
    assert peaks(coefficient_set="candidate")[2] < before[2]
    for norm, used in ((0.1, 0.1), (2, 0.5)):
        write(released.raw / "chemicals/chemicals.csv", f"name,drinking_water_norm_ug_l\nstyrene,{norm}\n")
        assert permeon.limits("styrene", "PE40")["norm_ug_l"].item() == used


def test_a_laxer_norm_in_a_release_is_flagged_in_the_results(project, tmp_path, monkeypatch):
    project.add("chemicals", pd.DataFrame([{"name": "toluene", "drinking_water_norm_ug_l": 1000}]))
    run_stages(project)
    gift = shutil.copytree(project.release().folder, tmp_path / "shipped-gift")
    monkeypatch.chdir(tmp_path)
    assert "laxer than the package's" in permeon.assess(sample("toluene", 2000), coefficient_set=gift)["flags"].item()


def test_other_properties_for_one_call_are_flagged(released):
    result = permeon.limits(["benzene", "toluene"], "PE40", chemicals=pd.DataFrame([{"name": "benzene", "log_kow": 3}]))
    assert result["flags"].str.contains("own properties").tolist() == [True, False]


def test_a_later_catalogue_adds_chemicals_but_changes_no_property(released, monkeypatch):
    before, records = peaks(), catalogue.shipped().records()
    benzene = records[catalogue.shipped().find("benzene")]
    records.append(benzene | {"name": "newcomer", "name_nl": "", "cas": "", "synonyms": ""})
    benzene |= {"log_kow": 4}
    later = catalogue.Catalogue(records)
    monkeypatch.setattr(frozen, "shipped", lambda: later)
    monkeypatch.setattr("permeon.calculation.set_catalogue.released_catalogue", frozen.released_catalogue.__wrapped__)
    assert peaks() == before and peaks(["newcomer"]) == before[2:]


def test_other_chemicals_alone_make_a_new_release(released):
    released.add("chemicals", pd.DataFrame([{"name": "benzene", "log_kd": 0.1}]))
    run_stages(released)
    assert released.release().name == "2"


def test_a_new_parameter_with_a_default_changes_no_id_and_breaks_no_release(released, monkeypatch):
    later = create_model("Later", __base__=Params, fit=(create_model("LaterFit", __base__=Fit, new=(int, 7)), ...))
    before = released.load_set("candidate").id
    monkeypatch.setattr(params, "Params", later)
    assert params.read_params(released.params).fit.new == 7
    run_stages(released)
    assert released.verify(1) and released.load_set("candidate").id == before


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_windows_line_ends_change_no_id(project, encoding):
    before = project.load_set("candidate").id
    for path in (project.corrections, project.params):
        write(path, path.read_text(encoding="utf-8").replace("\n", "\r\n"), encoding)
    run_stages(project)
    assert project.load_set("candidate").id == before
    project.release()
    assert project.verify() and peaks()


def test_a_table_added_to_a_release_is_detected(released):
    write(released.released / "1/data/raw/chemicals/more.csv", "name,log_kd\nbenzene,3\n")
    assert released.verify().faults == ("data/raw/chemicals/more.csv is not as the set recorded it",)


def test_no_output_is_written_into_a_release(released_project, cli):
    assert cli("export", "-o", "models/released/1/catalogue.csv").status == 2
    assert cli("verify").status == 0


def test_only_one_of_two_simultaneous_releases_succeeds(project):
    with ThreadPoolExecutor() as pool:
        runs = list(pool.map(lambda _: shell("permeon", "release"), range(2)))
    assert sorted(run.status for run in runs) == [0, 2]
    assert [path.name for path in project.released.iterdir()] == ["1"]


@pytest.mark.parametrize("step", [2, 9])
def test_a_killed_release_leaves_no_partial_folder(project, cli, step):
    assert run_until_killed(step, "release") == 9
    assert not project.releases()
    assert cli("release").status == cli("verify").status == 0
    assert [path.name for path in project.released.iterdir()] == ["1"]


def test_a_release_lists_and_records_every_limit_that_becomes_laxer(released_project, cli):
    released_project.add("lab", write_lab("benzene,PE80,sorption,25,0.9,,,,", "toluene,PE80,sorption,25,1.5,,,,"))
    run_stages(released_project)
    candidate = released_project.load_set("candidate")
    run = cli("release", "--by", "The lab team")
    assert load_set(2).id == candidate.id
    listed = cli("sets", "--format", "csv").table.set_index("name").loc["2"]
    assert (listed["by"], listed["date"]) == ("The lab team", datetime.date.today().isoformat())

    before, after = (
        permeon.limits(None, ["PE40", "PE80", "SBR", "EPDM"], coefficient_set=number).set_index(
            ["chemical", "material"]
        )
        for number in (1, 2)
    )
    expected = {
        (*key, measure)
        for measure in ("mean", "peak")
        for key, ratio in (after[f"limit_{measure}_ug_l"] / before[f"limit_{measure}_ug_l"]).items()
        if ratio > 1.00001
    }
    recorded = released_project.laxer_limits(2)
    assert set(recorded[["chemical", "material", "limit"]].itertuples(index=False, name=None)) == expected
    assert ("benzene", "PE80", "mean") in expected and f"(synthetic): {len(expected)}." in run.out


def test_a_withdrawn_release_verifies_but_is_no_default_and_warns_wherever_it_goes(
    released, cli, tmp_path, monkeypatch
):
    released.add("chemicals", pd.DataFrame([{"name": "benzene", "log_kow": 3}]))
    run_stages(released)
    loaded = released.release()
    assert "It has 1, 2." in cli("withdraw", 3, "--reason", "x").err
    assert "default set is 1" in cli("withdraw", 2, "--reason", "A wrong log Kow").out
    assert load_set().name == "1" and "already withdrawn" in cli("withdraw", 2, "--reason", "x").err
    assert cli("sets", "--format", "csv").table["withdrawn"].dropna().tolist() == ["A wrong log Kow"]
    uses = [
        ("verify", 2),
        ("limits", "benzene", "--set", 2),
        ("export", 2),
        ("explain", "ek", "--set", 2),
        ("diff", 1, 2),
    ]
    for run in (cli(*use) for use in uses):
        assert run.status == 0 and "WITHDRAWN: A wrong log Kow" in run.err

    gift = shutil.copytree(loaded.folder, tmp_path / "gift")
    monkeypatch.chdir(tmp_path)
    for source in (loaded, gift):
        with pytest.warns(PermeonWarning, match="WITHDRAWN"):
            permeon.assess(sample(), coefficient_set=source)


@pytest.mark.parametrize("name", ["params.yaml", "data/raw/lab/synthetic.csv", "laxer_limits.csv", "release.json"])
def test_a_damaged_release_is_never_used(released_project, cli, name):
    edit(released_project.released / "1" / name, "e", "E")
    for use in (("limits", "benzene"), ("export",), ("dossier",)):
        run = cli(*use)
        assert run.status == 2 and "Release 1 is damaged" in run.err and Path(name).name in run.err
    assert cli("verify", 1).status == 1
    assert cli("withdraw", 1, "--reason", "Damaged").status == cli("limits", "benzene").status == 0


def test_a_laxer_norm_in_a_table_of_chemicals_is_listed_against_the_published_set(project):
    project.add("chemicals", pd.DataFrame([{"name": "toluene", "drinking_water_norm_ug_l": 1000}]))
    run_stages(project)
    project.release()
    assert project.laxer_limits().query("chemical == 'toluene'")["ratio"].min() > 100
