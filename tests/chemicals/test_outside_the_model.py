"""Acids and bases, which are calculated with a flag, and PFAS, which are not calculated."""

import pandas as pd
import pytest

import permeon
from maps import NEAR_WELL, decision, tap
from permeon import PermeonError, PermeonWarning
from permeon.chemicals.catalogue import shipped
from permeon.chemicals.code_lists import DATA as CODES
from permeon.chemicals.pfas import is_pfas, name_in_sum_of_pfas
from support import well, write

OWN = pd.DataFrame({"name": ["own"], "molar_mass_g_mol": 414, "solubility_g_m3": 3400, "log_kow": 4.8, "group": 3})


@pytest.mark.parametrize(
    "name",
    [
        *("PFOA", "PFOS lineair", "som PFOA", "PFHxS", "PFUnDA", "PFBA", "L_PFOS", "PFAS (som 4)", "GenX", "HFPO-DA"),
        *("Perfluoroctaanzuur", "perfluor-n-butaanzuur", "6:2 FTS", "8:2 diPAP", "N-MeFOSAA", "ADONA"),
    ],
)
def test_a_pfas_is_not_assessed_and_says_why(name):
    row = permeon.assess(well({name: 5})).iloc[0]
    assert (row["verdict"], row["action"]) == ("not assessed", "investigate")
    assert "a PFAS, which is outside the model" in row["flags"] and "chemicals table" not in row["flags"]


def test_no_other_known_name_passes_for_a_pfas():
    frame = shipped().frame
    official = pd.read_csv(CODES / "parameters.csv").dropna()["official_name"]
    names = [*frame["name"], *frame["name_nl"], *frame["synonyms"], *official]
    assert list(filter(is_pfas, names)) == []


def test_properties_do_not_bring_a_pfas_into_the_model():
    own = OWN.assign(synonyms="perfluorooctanoic acid", drinking_water_norm_ug_l=1)
    row = permeon.assess(well({"own": 0.001}), chemicals=own).iloc[0]
    assert (row["verdict"], row["action"]) == ("not assessed", "investigate")
    assert "PFAS are outside the model" in row["flags"]
    with pytest.raises(PermeonError, match="a PFAS, which is outside the model"):
        permeon.limits("PFOS")


def test_a_pka_gives_a_flag_and_changes_no_number():
    flagged = permeon.limits(["pentachlorophenol", "aniline", "benzene"], "PE40")["flags"].str.contains("neutral form")
    assert flagged.tolist() == [True, True, False]
    plain, acid = (permeon.predict("own", "PE40", chemicals=own).iloc[0] for own in (OWN, OWN.assign(pKa=3.5)))
    assert plain["log_kpw"] == acid["log_kpw"]
    assert ["neutral form" in row["flags"] for row in (plain, acid)] == [False, True]


def test_a_stored_table_with_text_under_pka_stays_usable(project):
    write(project.raw / "chemicals/own.csv", OWN.assign(pka="4.2 and 9.1").to_csv(index=False))
    with pytest.warns(PermeonWarning, match="read without pka"):
        assert permeon.predict("own", "PE40", project=project)["log_kpw"].notna().all()


@pytest.mark.parametrize(
    ("name", "written"),
    [
        (
            "PFOA",
            ["Perfluoroctaanzuur (PFOA) lineair", "Perfluorooctanoic acid", "perfluoro-n-octanoic acid", "L-PFOA"],
        ),
        ("PFOS (branched)", ["PFOS vertakt", "som vertakte PFOS-isomeren", "br-PFOS"]),
        ("PFOS (total)", ["Som PFOS (0,7 factor)", "som lineair en vertakte perfluoroctylsulfonaat"]),
        ("PFHxS", ["Perfluorohexane sulfonic acid (PFHxS)", "L_PFHxS"]),
        ("PFDA", ["perfluordecaanzuur"]),
        ("PFDoDA", ["perfluordodecaanzuur", "PFDoA"]),
        ("PFAS (sum of 20)", ["Som van PFAS", "PFAS-20"]),
        (
            "",
            ["PFTeDA", "PFOSA", "GenX", "6:2 FTS", "PFAS (som 4)", "Sum of PFHxS and PFOS", "PFOA (PFOS)", "13C4-PFOA"],
        ),
    ],
)
def test_the_members_of_the_sum_of_pfas_are_known_in_their_spellings(name, written):
    assert list(map(name_in_sum_of_pfas, written)) == [name] * len(written)


@pytest.mark.parametrize(
    ("found", "action"),
    [
        ({"PFOA": 0.11}, "replace or protect"),
        ({"PFOA": 0.06, "PFBS": 0.05}, "replace or protect"),
        ({"PFOA": 0.06, "PFOA vertakt": 0.05}, "replace or protect"),
        ({"PFOA": 0.05, "PFOA vertakt": 0.01, "som PFOA": 0.06, "PFBS": 0.03, "Som van PFAS": 0.09}, "none"),
        ({"PFOA": "<0.5"}, "investigate"),
        ({"GenX": 0.01}, "investigate"),
    ],
)
def test_pfas_at_the_tap_are_held_against_their_sum_of_a_tenth_microgram(found, action):
    assert (
        permeon.assess(
            well(found).assign(matrix="drinking water").rename(columns={"groundwater_ug_l": "result (ug/l)"})
        )["action"][0]
        == action
    )


def test_a_sample_at_the_tap_settles_a_pfas_in_the_ground():
    ground = [NEAR_WELL.assign(chemical="perfluoroctaanzuur"), NEAR_WELL.assign(groundwater_ug_l="<0.2")]
    actions = [decision(ground, tap=samples)["action"] for samples in (None, tap(("PFOA", 0.01)), tap(("PFOA", 0.2)))]
    assert actions == ["investigate", "none", "replace or protect"]
