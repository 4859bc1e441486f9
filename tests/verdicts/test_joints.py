"""Tests of mains, their joints and what they feed."""

import pandas as pd
import pytest

import permeon
from maps import clean_well, line, register, screened, tap, wells
from permeon import Clearance, PermeonWarning
from support import sample

MAIN = {"inner_diameter_mm": 100, "wall_mm": 5, "water_use_m3_day": 50}


def main(material, length_m=25, **fields):
    return register((line((0, 0), (length_m, 0)), MAIN | {"material": material} | fields))


def around(chemical, groundwater_ug_l):
    return wells(("a", (10, 2), groundwater_ug_l, {"chemical": chemical, "date": "2026-03-17"}))


def solubility_ug_l(name):
    return 1000 * permeon.list_chemicals().set_index("name")["solubility_g_m3"][name]


@pytest.mark.parametrize(
    ("material", "fields", "materials"),
    [
        ("PVC", {}, "PVC+EPDM"),
        ("AC", {}, "AC+EPDM"),
        ("gietijzer", {}, "metal+EPDM"),
        ("NGIJ", {"joint": "SBR"}, "NGIJ+SBR"),
        ("GIJ", {"inner_diameter_mm": 50}, "GIJ+EPDM"),
        ("PVC", {"inner_diameter_mm": 40, "kind": "hoofdleiding"}, "PVC+EPDM"),
        ("Cu", {"joint": "ring"}, "Cu+EPDM"),
        ("NGIJ", {"kind": "service", "joint": "geen"}, "NGIJ+EPDM"),
        ("PVC", {"inner_diameter_mm": 53}, "PVC"),
        ("PVC", {"kind": "service"}, "PVC"),
        ("PVC", {"joint": "gelijmd"}, "PVC"),
        ("staal", {}, "metal"),
        ("PE80", {}, "PE80"),
    ],
    ids=str,
)
def test_which_pipes_have_rings(material, fields, materials):
    row = screened(clean_well(), main(material, **fields)).loc["p"]
    assert (row["pipe_materials"], row["pipe_length_m"], row["action"]) == (materials, 25, "none")


def test_a_joint_that_is_not_known_has_rings():
    with pytest.warns(PermeonWarning, match="the joint 'Tyton' is not known, so it is taken to have rubber rings"):
        assert screened(clean_well(), main("ST", joint="Tyton")).loc["p", "pipe_materials"] == "ST+EPDM"


@pytest.mark.parametrize(("spacing_m", "ring_count"), [(None, 4), (2, 13)])
def test_the_rings_equal_those_of_a_pipes_table(spacing_m, ring_count):
    wall = MAIN | {"pipe": "p", "material": "NGIJ", "length_m": 25}
    ring = {"material": "EPDM", "direction": "parallel", "length_m": 0.005, "wall_mm": None, "outer_diameter_mm": 106}
    theirs = permeon.assess(sample("benzene", 900), pd.DataFrame([wall, *[wall | ring] * ring_count])).iloc[0]
    ours = screened(around("benzene", 900), main("NGIJ", joint_spacing_m=spacing_m)).loc["p"]
    numbers = ["mean_ug_l", "peak_ug_l", "peak_litre_ug_l"]
    assert ours[numbers].tolist() == pytest.approx(theirs[numbers].tolist())
    assert ours["peak_ug_l"] > 0


def test_a_whole_ring_lies_in_the_shortest_stretch_that_is_reached():
    inside, touched = (
        screened(around("benzene", 900).assign(x=145_000 + x), main("NGIJ", 400)).loc["p"] for x in (200, -24)
    )
    assert touched["peak_litre_ug_l"] == pytest.approx(inside["peak_litre_ug_l"])


@pytest.mark.parametrize(("share", "may_swell"), [(0.049, False), (0.051, True)])
def test_rings_may_swell_from_a_tenth_of_the_solubility_summed_over_the_solvents(share, may_swell):
    solvents = pd.concat(around(name, share * solubility_ug_l(name)) for name in ("toluene", "tetrachloroethene"))
    rows = screened(solvents, main("NGIJ"), by="chemical")
    assert rows["flags"].str.contains("may swell").any() == may_swell
    assert (
        permeon.materials(solvents).query("material == 'cast iron'")["flags"].str.contains("swell").any() <= may_swell
    )


@pytest.mark.parametrize(("share", "verdict"), [(0.33, "below norm"), (0.34, "inconclusive"), (1.01, "pipe fails")])
def test_pvc_is_in_doubt_from_a_third_of_its_softening_point(share, verdict):
    toluene = around("toluene", share * 0.1 * solubility_ug_l("toluene"))
    assert screened(toluene, main("PVC", joint="glued")).loc["p", "verdict"] == verdict
    lenient = screened(toluene, main("PVC", joint="glued"), clearance=Clearance(pvc_softening_pct=50))
    assert (lenient.loc["p", "verdict"] == "below norm") == (share < 0.5)


@pytest.mark.parametrize(
    "ground", [clean_well(date="2009"), clean_well(at=(10, 200)), around("unobtainium", 5), around("benzene", ">30")]
)
def test_a_pipe_that_is_tight_with_its_joints_needs_no_evidence(ground):
    assert screened(ground, main("Cu")).loc["p", ["action", "evidence_needed"]].tolist() == ["none", ""]
    assert screened(ground, main("NGIJ")).loc["p", "action"] == "investigate"


def test_a_failing_main_reaches_all_that_it_feeds():
    def copper(name, y, fed_by):
        return line((0, y), (9, y)), {"pipe": name, "material": "Cu", "fed_by": fed_by}

    pipes = register(
        (line((0, 0), (20, 0)), MAIN | {"pipe": "M1", "material": "PVC", "fed_by": "m2"}),
        *(copper("M2", 300, "M1"), copper("house", 400, "other; M2"), copper("other", 500, None)),
    )
    failing = screened(around("toluene", 3e5), pipes)
    assert failing["action"].to_dict() == {
        "M1": "replace or protect",
        "M2": "investigate",
        "house": "investigate",
        "other": "none",
    }
    assert failing.loc["house", "evidence_needed"] == "settle the main M1"
    assert "a main that feeds it fails" in failing.loc["house", "reason"]
    assert set(screened(clean_well(), pipes)["action"]) == {"none"}
    with pytest.warns(PermeonWarning, match="fed_by names M1, which the register does not have"):
        without_main = screened(clean_well(at=(0, 300)), pipes[1:])
    assert without_main.loc["M2", "evidence_needed"] == "check and correct its entry in the register"

    found = screened(clean_well(), pipes, tap=tap(("benzene", 14), name="M2"))
    assert found.loc[["M1", "house"], "action"].tolist() == ["sample the tap", "investigate"]


def test_a_main_is_not_called_a_service_pipe_and_its_default_water_use_is_flagged(tmp_path):
    page = tmp_path / "page.html"
    row = screened(clean_well(), main("PE80", water_use_m3_day=None), output=page, lang="nl").loc["p"]
    assert "the water use of one household" in row["flags"]
    assert "aansluitleiding" not in page.read_text(encoding="utf-8").lower()
    assert "household" not in screened(clean_well(), main("PE80")).loc["p", "flags"]


@pytest.mark.parametrize(("acetone_ug_l", "action"), [(9e6, "none"), (2e7, "investigate")])
def test_pvc_is_in_doubt_in_a_strong_solution_of_any_other_solvent(acetone_ug_l, action):
    ground = [clean_well(), around("acetone", acetone_ug_l)]
    assert screened(ground, main("PVC", joint="glued")).loc["p", "action"] == action
