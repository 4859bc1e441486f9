"""A release gives the same results wherever it is used, and whatever a later Permeon adds."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from pydantic import create_model

import permeon
from permeon import PermeonError, PermeonWarning
from permeon.calibration import params
from permeon.calibration.params import Fit, Params
from permeon.chemicals import catalogue, frozen
from support import edit, run_stages, sample, write

OWN = pd.DataFrame({"name": ["styrene", "toluene"], "drinking_water_norm_ug_l": [0.5, None], "log_kow": [None, 3.1]})


def peaks(names=("styrene", "toluene", "benzene"), **options):
    return permeon.limits(list(names), "PE40", **options)["limit_peak_ug_l"].tolist()


@pytest.fixture
def released(project):
    project.add("chemicals", OWN)
    run_stages(project)
    project.release()
    return project


def test_it_gives_the_same_limits_in_other_hands(released, tmp_path, monkeypatch):
    at_home, gift = peaks(), shutil.copytree(released.released / "1", tmp_path / "gift")
    monkeypatch.chdir(tmp_path)
    assert peaks(coefficient_set=gift) == peaks(coefficient_set=gift / "coefficients.json") == at_home
    with pytest.warns(PermeonWarning, match="fitted with data/raw/chemicals/chemicals.csv.* not at hand"):
        assert peaks(coefficient_set=shutil.copy(gift / "coefficients.json", "bare.json"))[:2] != at_home[:2]


@pytest.mark.parametrize("name", ["catalogue.csv", "data/raw/chemicals/chemicals.csv"])
def test_it_is_refused_once_its_chemicals_are_changed(released, name):
    edit(released.released / "1" / name, "styrene", "styreen")
    with pytest.raises(PermeonError, match=f"{Path(name).name} is missing or changed"):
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


def test_a_lax_norm_that_comes_with_a_release_shows_in_every_result(project, tmp_path, monkeypatch):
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
    monkeypatch.setattr(frozen, "shipped", lambda: catalogue.Catalogue(records))
    monkeypatch.setattr("permeon.calculation.inputs.released_catalogue", frozen.released_catalogue.__wrapped__)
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


def test_a_table_slipped_into_a_release_is_found(released):
    write(released.released / "1/data/raw/chemicals/more.csv", "name,log_kd\nbenzene,3\n")
    assert released.verify().faults == ("data/raw/chemicals/more.csv is not as the set recorded it",)
