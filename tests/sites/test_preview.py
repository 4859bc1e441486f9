"""Tests of what a front end is told about files before they are added, and about where a site stands."""

import pandas as pd
import pytest

import permeon
from maps import plumes
from permeon.api.presentation import wording
from permeon.api.site_views import preview, site_status
from permeon.app.column_roles import OF_ONE_CHEMICAL, name_roles
from site_support import PIPES, STATEMENT, round_at_p, saved, small_site
from support import EXAMPLES

EXPORT = EXAMPLES / "export.csv"
ROLES = {
    "Station Code": "site",
    "Collected": "date",
    "Analyte Name": "chemical",
    "Reported Result": "value",
    "UoM": "unit",
}


def test_a_refused_report_has_its_columns_with_their_cells_and_proposals():
    site = permeon.Site.new("site")
    seen = preview(site.root, "reports", [EXPORT], {})
    assert seen.error.startswith("export.csv cannot be used") and seen.row_count == 0
    assert {column.header: column.proposal for column in seen.columns} == ROLES | {"Purpose": "", "Aquifer": ""}
    assert seen.columns[3].examples == ["4100", "900", "<0.2"]


def test_a_settled_report_is_listed_as_samples_lists_it_and_nothing_is_stored():
    site = permeon.Site.new("site")
    options = {"columns": ROLES, "keep": {"Purpose": ["Routine"]}}
    seen = preview(site.root, "reports", [EXPORT], options)
    listed = permeon.samples(EXPORT, **options)
    assert (seen.error, seen.not_understood, seen.layouts) == (
        "",
        ["Purpose", "Aquifer"],
        {"export.csv": "a row per result"},
    )
    assert [column.header for column in seen.columns] == pd.read_csv(EXPORT).columns.tolist()
    assert seen.rows.sort_index()["value"].tolist() == pytest.approx(listed["value"].tolist(), nan_ok=True)
    assert seen.remarks == {"left out by --keep Purpose=Routine": 1} and seen.rows["remark"].iloc[0]
    assert list(site.root.iterdir()) == [site.root / "site.json"]


def test_the_roles_of_an_earlier_file_are_proposed_and_not_applied():
    site = permeon.Site.new("site")
    site.add("reports", EXPORT, columns=ROLES | {"Aquifer": "filter"})
    seen = preview(site.root, "reports", [saved(pd.read_csv(EXPORT).head(2))], {})
    assert seen.error and seen.columns[-1].proposal == "filter"
    assert preview(site.root, "reports", [EXPORT], {"columns": ROLES | {"Aquifer": "filter"}}).known_entry == 1


def test_a_register_lists_its_own_fields_and_its_faulty_pipes_first():
    site = permeon.Site.new("site")
    seen = preview(site.root, "pipes", [saved(PIPES.assign(wall_mm=[2.7, 1e9], laid=1975))], {})
    roles = {"pipe": "pipe", "material": "material", "inner_diameter_mm": "inner_diameter_mm", "wall_mm": "wall_mm"}
    assert {column.header: column.role for column in seen.columns} == roles | {"address": "site", "laid": ""}
    faulty, sound = seen.rows.itertuples()
    assert faulty.pipe == "q" and "out of range" in faulty.remark
    assert (sound.place, sound.length_m, sound.inner_diameter_mm, sound.wall_mm) == ("Kade 1", 20, 19.6, 2.7)


def test_a_screening_is_outdated_by_whatever_it_has_not_used():
    site = small_site()
    assert site_status(site.root).can_be_screened and not site_status(site.root).is_outdated
    site.screen(as_of="2020-06-01")
    assert site_status(site.root).counts() == {
        "replace or protect": 0,
        "sample the tap": 1,
        "investigate": 0,
        "none": 1,
    }
    site.record("p", "note", date="2021-01-01", **STATEMENT)
    outdated = [site_status(site.root).is_outdated]
    for as_of in ("2020-07-01", "2021-01-01"):
        site.screen(as_of=as_of)
        outdated.append(site_status(site.root).is_outdated)
    assert outdated == [True, True, False]


@pytest.mark.parametrize("kind", ["reports", "tap", "pipes", "plumes"])
def test_every_role_on_offer_is_one_that_the_readers_know(kind):
    site = small_site()
    tables = {
        "reports": round_at_p(5, "2021-01-01"),
        "tap": pd.DataFrame([{"pipe": "p", "chemical": "benzene", "drinking_water_ug_l": 0.1}]),
        "pipes": PIPES,
    }
    path = saved((tables | {"plumes": plumes((0, 0, 5, 5, 100))})[kind].assign(other="1"))
    roles = set(name_roles(kind, wording("en"))) - {OF_ONE_CHEMICAL}
    errors = {
        role: preview(site.root, kind, [path], {"columns": {"other": role}}).error for role in (*roles, "nonsense")
    }
    assert [role for role, error in errors.items() if "is no column of" in error] == ["nonsense"]


def test_a_register_that_lacks_a_pipe_with_an_action_gets_a_warning():
    site = small_site()
    site.screen(as_of="2020-06-01")
    without_p, without_q = (preview(site.root, "pipes", [saved(PIPES.iloc[[row]])], {}).warnings for row in (1, 0))
    assert [each[:36] for each in without_p] == ["This register has no pipe called p. "] and without_q == []


def test_plumes_are_listed_without_the_other_results_and_soil_gas_is_no_fault():
    site = small_site()
    seen = preview(site.root, "plumes", [saved(plumes((0, 0, 5, 5, 100), (0, 0, 9, 9, 70)))], {})
    assert seen.rows[["chemical", "value"]].to_numpy().tolist() == [["benzene", 100], ["benzene", 70]]
    for cells, has_faults in (({"matrix": "soil gas"}, False), ({"groundwater_ug_l": "see annex"}, True)):
        report = pd.concat([round_at_p(5, "2021-01-01"), round_at_p(6, "2022-01-01").assign(**cells)])
        seen = preview(site.root, "reports", [saved(report)], {})
        assert (sum(seen.remarks.values()), seen.has_faults) == (1, has_faults)
