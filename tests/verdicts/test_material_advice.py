"""Tests of the evidence that the choice of material needs, and of its advice for a whole site."""

import numpy as np
import pandas as pd
import pytest

import permeon
from maps import AS_OF
from support import sample

VERDICTS = ["suitable", "needs calculation", "unsuitable"]
TIGHT = {("steel", "welded"), ("copper", "soldered or compression"), ("concrete", "welded core")}


def suitable(table):
    return set(table.query("verdict == 'suitable'")[["material", "joint"]].itertuples(index=False, name=None))


@pytest.mark.parametrize(
    ("samples", "need"),
    [
        (sample("lead", 40), "analyse a for volatile"),
        (sample("naphthalene", "<0.01"), "analyse a for volatile"),
        (sample("benzene", "<0.2", sample_type="TB"), "analyse a for volatile"),
        (sample("benzene", "<0.2", date="2009-03-17"), "sample a again"),
        (sample("benzene", "<0.2", top_m=24), "sample the shallow groundwater at a"),
    ],
)
def test_without_evidence_only_what_is_tight_with_its_joints_is_suitable(samples, need):
    table = permeon.materials(samples, as_of=AS_OF)
    assert suitable(table) == TIGHT
    assert table.query("site == 'a' and material == 'PE40'")["evidence_needed"].str.startswith(need).all()
    assert "Needs calculation, since" in permeon.summarise(table)


def test_pe_is_never_rated_above_pvc():
    rng = np.random.default_rng(0)
    names = permeon.list_chemicals()["name"].to_numpy()
    results = [sample(name, 10 ** rng.uniform(-2, 5), site=str(number)) for number, name in enumerate(names[::3])]
    results += [
        sample("per", 200, site="per"),
        *(each.assign(chemical="tri", groundwater_ug_l=0.01) for each in results),
    ]
    table = permeon.materials(pd.concat(results))
    rank = table.assign(rank=table["verdict"].map(VERDICTS.index)).pivot(
        index="site", columns=["material", "joint"], values="rank"
    )
    for material in ("PE40", "PE80 or PE100"):
        assert (rank[material, "welded"] >= rank["PVC", "glued"]).all()
        assert (rank[material, "clamped with ring"] >= rank["PVC", "clamped with ring"]).all()
    assert set(rank["PE40", "welded"]) == {0, 1, 2}


def test_asbestos_cement_is_not_offered():
    assert "asbestos cement" not in set(permeon.materials(sample())["material"])


def test_the_worst_sample_decides_the_advice_and_one_of_metals_does_not_hold_it_up():
    clean, metals = sample("benzene", "<0.2", site="PB1"), sample("lead", 40, site="MM1")
    lines = permeon.summarise(permeon.materials([clean, metals])).splitlines()
    assert "PE40 (welded or clamped with ring)" in lines[1] and lines[-1].endswith("volatile chemical for MM1.")
    lines = permeon.summarise(permeon.materials([clean, metals, sample("per", 200, site="PB2")])).splitlines()
    assert lines[0] == "Advice for the whole site, from MM1, PB1, PB2:" and "PE40" not in lines[1]
    assert any(
        line.startswith("  Unsuitable, because of tetrachloroethene at PB2") and "PE40" in line for line in lines
    )


def test_the_page_is_in_dutch_and_keeps_the_users_text_as_text(cli, tmp_path):
    sample("per", 200, site="<b>PB2</b>").to_csv("in.csv", index=False)
    assert (
        "Advice for the whole site"
        in cli("materials", "in.csv", "--as-of", AS_OF, "--lang", "nl", "-o", "advies.html").err
    )
    page = (tmp_path / "advies.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("<li>staal (gelast)</li>", "tetrachlooretheen", "&lt;b&gt;PB2", AS_OF))
    assert "<li>PE40" not in page and "suitable" not in page
