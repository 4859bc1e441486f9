"""Tests of the legal values, and of the tables with which a company overrides them."""

import pandas as pd
import pytest

import permeon
from permeon import PermeonError
from permeon.chemicals.catalogue import shipped
from permeon.chemicals.law import shipped_law
from permeon.chemicals.pfas import is_pfas
from support import sample, well, write
from with_set_1 import assess, verdicts


@pytest.mark.parametrize(
    ("name", "norm", "source"),
    [
        ("benzene", 1, "Benzeen (drinking water norm): Drinkwaterbesluit (BWBR0030111), 2024-01-01, annex A table II"),
        ("tetrachloroethene", 10, "for a sum"),
        ("trichloroethene", 1, "stricter than the law"),
        ("pyrene", 0.1, "for a sum"),
        ("p,p'-DDT", 0.1, "Pesticiden (individueel)"),
        ("1,2,4-trimethylbenzene", 1, "signal"),
        ("chloroform", 1, "signal"),  # 25 holds only where water is chlorinated
        ("acetone", 1, "Overige antropogene stoffen"),
    ],
)
def test_the_norm_is_the_strictest_that_covers_it(name, norm, source):
    listed, result = permeon.list_chemicals(name).iloc[0], assess(sample(name, 0.001)).iloc[0]
    assert listed["drinking_water_norm_ug_l"] == result["norm_ug_l"] == norm
    assert source in listed["drinking_water_norm_source"]
    assert (result["verdict"], result["law"]) == ("below norm", "NL 2024-01-01")
    assert ("signal value" in result["flags"]) == ("signal" in listed["drinking_water_norm_source"])


def test_every_chemical_has_a_norm_and_few_members_of_the_law_are_missing():
    assert permeon.list_chemicals()["drinking_water_norm_ug_l"].notna().all()
    members = {name for rule in shipped_law().sums_at_the_tap() for name in rule.members}
    without_properties = {"tributyltin", "triphenyltin", "maneb", "dibromoacetic acid"}
    members = {name for name in members if not is_pfas(name)}
    assert members - set(shipped().frame["name"]) == without_properties | {"cyanide (free)", "cyanide (complex)"}


def test_a_company_overrides_the_law_sums_included(project):
    rules = ['BTEX;"benzeen;tolueen";1;ug/l', "Tetra- en trichlooretheen (som);;20;ug/l", "styreen;;0,005;mg/l"]
    own = write("ours.csv", "\n".join(["name;members;value;unit", *rules]))
    case = well({"benzene": 80, "toluene": 80, "tri": 218, "per": 2434, "styrene": 200})
    assert verdicts(case) == ["below norm"] * 2 + ["exceeds"] * 3
    result = assess(case, law=own)
    assert result["verdict"].tolist() == ["exceeds"] * 2 + ["below norm"] * 3
    assert result["law"][0].startswith("NL 2024-01-01 + ours.csv@")
    assert ["laxer" in text for text in result["flags"]] == [False, False, False, True, True]
    assert project.add("law", own).stored_as == "data/raw/law/ours.csv"
    pd.testing.assert_frame_equal(assess(case)[["verdict", "law"]], result[["verdict", "law"]])


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("benzeeen;1;ug/l", "Did you mean"),
        ("benzeen;1;", "column unit"),
        ("benzeen;1;mg/kg", "column unit"),
        ("tolueen;;", "no rule"),
    ],
)
def test_a_bad_table_of_law_is_refused(row, said):
    with pytest.raises(PermeonError, match=said):
        assess(sample(), law=write("ours.csv", f"name;value;unit\n{row}\n"))
