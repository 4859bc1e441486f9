"""Which of a project's tables of legal values holds."""

import pytest

import permeon
from permeon import PermeonWarning
from support import write


def law(name, value, chemical="benzene"):
    return write(name, f"name,value,unit\n{chemical},{value},ug/l\n")


def norm():
    return permeon.limits("benzene", "PE40", coefficient_set="kwr2016")["norm_ug_l"].item()


@pytest.mark.parametrize("names", [("law.csv", "law.csv", "law.csv"), ("z.csv", "m.csv", "a.csv")])
def test_the_table_that_was_added_last_holds_and_says_what_it_overrides(project, names):
    before = ("NL", 1)
    for name, value, spelling in zip(names, (0.5, 0.8, 0.2), ("benzene", "Benzeen", "71-43-2"), strict=True):
        added = project.add("law", law(f"../{name}", value, spelling))
        assert norm() == value and added.rows["old_value"].item() == before[1]
        assert added.rows["overrides"].item() == before[0] or value == 0.5
        before = (added.stored_as.rpartition("/")[2], value)


def test_an_earlier_table_holds_again_if_it_is_added_again_or_the_later_one_is_removed(project):
    first = law("../first.csv", 0.5)
    project.add("law", first)
    project.add("law", law("../second.csv", 0.8))
    assert project.add("law", first).stored_as == "data/raw/law/first-2.csv" and norm() == 0.5
    project.remove("first-2.csv", "The proposal was dropped")
    assert norm() == 0.8


def test_tables_from_before_the_order_was_recorded(project):
    law(project.raw / "law/law.csv", 0.5)
    law(project.raw / "law/law-2.csv", 0.8)
    assert norm() == 0.8
    law(project.raw / "law/other.csv", 0.3)
    with pytest.warns(PermeonWarning, match="not known which was added last"):
        norm()
