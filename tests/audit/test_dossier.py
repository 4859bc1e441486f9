"""What the dossier of a release says. tests/report/test_set_page.py looks at it in a browser."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import permeon
from permeon.audit.limit_causes import factors_by_cause
from permeon.calculation.limit_changes import compare_limits, inputs_for_comparison
from permeon.calibration.rebuild import inputs_of
from permeon.chemicals.law import NORM, shipped_law
from permeon.report.set_page.proposal import Proposal
from support import DATA, edit, run_stages, write_lab


def text_of(path="dossier.html"):
    return " ".join(re.sub(r"<[^>]*>", " ", Path(path).read_text(encoding="utf-8")).split())


def factors(project, a, b):
    old, new = (inputs_for_comparison(name, project) for name in (a, b))
    limits = compare_limits(old, new, every_chemical=True)
    old_inputs = None if a == "kwr2016" else inputs_of(old.set, a, project)
    found = factors_by_cause(Proposal(old, new, limits), old_inputs, inputs_of(new.set, b, project), project)
    return limits.join(found).set_index(["chemical", "material", "limit"]), list(found)


def test_each_cause_gets_the_factor_that_it_was_given(released_project):
    released_project.add("lab", write_lab("benzene,PE80,sorption,25,0.9,,,,"))
    released_project.add("chemicals", pd.DataFrame([{"name": "styrene", "drinking_water_norm_ug_l": 0.25}]))
    edit(released_project.params, "assessment_factor: 3", "assessment_factor: 3.3 #")
    run_stages(released_project)
    released_project.release()
    found, causes = factors(released_project, 1, 2)
    assert causes == ["properties", "rows", "parameters", "rest"] and found["rest"].to_numpy() == pytest.approx(1)

    # The swelling of the wall makes a limit a little less than proportional to the norm and to the factor.
    benzene, styrene = found.loc["benzene"].droplevel("limit"), found.loc["styrene"]
    assert benzene["parameters"].to_numpy() == pytest.approx(1.1, abs=0.003)
    assert benzene["properties"].to_numpy() == pytest.approx(1)
    assert benzene.loc["PE40", "rows"].tolist() == pytest.approx([1, 1]) and (benzene.loc["PE80", "rows"] > 1.001).all()
    assert styrene["properties"].to_numpy() == pytest.approx(0.25 / shipped_law().value("styrene", NORM), rel=0.05)


def test_against_the_published_set_added_rows_are_a_cause_of_their_own(real_copy):
    real_copy.add("lab", DATA / "refit/three_labs_on_mtbe.csv")
    edit(real_copy.params, "form: joint", "form: published")
    run_stages(real_copy)
    real_copy.release()
    found, causes = factors(real_copy, "kwr2016", 1)
    assert found[causes].prod(axis="columns").to_numpy() == pytest.approx(found["ratio"].to_numpy(), nan_ok=True)
    assert np.abs(np.log(found.loc["methyl tert-butyl ether", "rows"])).max() > 0.01
    assert found.loc["benzene", "rows"].to_numpy() == pytest.approx(1)
    assert real_copy.diff("kwr2016", 1).query("id.str.match('kpw/PE.0/3')")["share_rows"].abs().max() > 0.01


def test_it_is_made_from_the_release_and_not_from_the_project(released_project, cli, tmp_path, monkeypatch):
    assert cli("dossier").status == 0
    first = Path("dossier.html").read_bytes()
    assert "Against set kwr2016" in text_of()
    released_project.add("lab", write_lab("benzene,PE80,sorption,25,0.9,,,,"))
    run_stages(released_project)
    gift = shutil.copytree(released_project.released / "1", tmp_path / "gift" / "1")
    assert "candidate is no release" in cli("dossier", "candidate").err
    assert "There is no set '7'. Give one of" in cli("dossier", 7).err
    assert cli("dossier", "-o", "dossier.pdf").status == cli("dossier", "-o", "reports/report.html").status == 2

    monkeypatch.chdir(tmp_path)
    permeon.dossier("elsewhere.html", gift)
    assert Path("elsewhere.html").read_bytes() == first


def test_a_withdrawn_release_says_so_and_a_set_moves_nothing_against_itself(released_project):
    released_project.withdraw(1, "It was a trial")
    permeon.dossier("dossier.html", 1, against=1)
    assert "This release was withdrawn: It was a trial" in text_of()
    assert re.search(r", 0 of \d+ limits become laxer and 0 stricter", text_of())


@pytest.mark.parametrize("name", ["shipped-1", "shipped-2"])
def test_without_the_workbook_it_says_what_it_lacks(cli, name):
    run = cli("dossier", name)
    assert run.status == 0 and "not at hand" in run.err
    text = text_of()
    assert "This dossier is incomplete" in text and "Mededeling 85" in text and permeon.load_set(name).id in text
    assert ("Against set shipped-1@" if name == "shipped-2" else "Against set kwr2016") in text


@pytest.mark.parametrize(
    "stored", ["format-1/models/released/1", "format-2/models/released/1", "own-synonyms-in-1.0/release"]
)
@pytest.mark.slow
def test_a_release_of_an_earlier_version_gets_a_whole_dossier(stored):
    permeon.dossier("dossier.html", DATA / stored, lang="nl")
    assert "onvolledig" not in text_of() and "Grootste residuen" in text_of() and "hoofdoorzaak" in text_of()
