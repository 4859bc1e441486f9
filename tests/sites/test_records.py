"""Replacements, overrulings and notes."""

import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

import permeon
from maps import clean_well, line, plumes, register, tap, wells
from permeon import PermeonError
from site_support import PIPES, STATEMENT, actions, first_round, round_at_p, saved, small_site
from support import MARKUP, snapshot

TOMORROW = str(datetime.date.today() + datetime.timedelta(1))
NUMBERS = ["pipe", "verdict", "action", "norm_ratio", "pipe_materials", "flags"]


def overruled_site(action="none", **options):
    site = small_site(**options)
    site.screen(as_of="2020-04-01")
    site.record("p", "overruled", action=action, date="2020-04-01", **STATEMENT)
    return site


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("pp note", "has no pipe 'pp'. Give its name or its address"),
        (f"p note --date {TOMORROW}", "lies in the future. Correct it"),
        ("p note --date 1-2-2020", "with its year first"),
        ("p note --date=", "Say with --date"),
        ("p note --reason=", "Say with --reason"),
        ("p note --by=", "Say with --by"),
        (f"p note --reason {'x' * 2001}", "Shorten it"),
        ("p note --material Cu", "--material does not apply"),
        ("p replaced", "Say with --material"),
        ("p replaced --material cheese", "material is 'cheese'"),
        ("p replaced --material PE100 --joint tape", "--joint is 'tape'"),
        ("p replaced --material PE100 --outer-diameter-mm 25 --wall-mm 20", "could not be assessed"),
        ("p overruled", "Say with --action"),
        ("p overruled --action maybe", "Say with --action"),
        ("p overruled --action none --date 2019-01-01", "no screened results from 2019-01-01 or before"),
    ],
)
def test_a_faulty_record_says_what_to_do_and_is_not_stored(arguments, message, cli):
    before = snapshot(small_site().root)
    run = cli("site", "record", "site", "--date", "2020-04-01", "--by", "me", "--reason", "why", *arguments.split())
    assert run.status == 2 and message in run.err and snapshot(permeon.Site("site").root) == before


def test_a_pipe_is_named_by_its_address_and_a_second_click_stores_nothing():
    site = small_site()
    assert [site.record(name, "note", date="2020-04-01", **STATEMENT) for name in ("kade  2", "Q")] == [3, 3]
    assert site.log()["subject"].tolist()[2:] == ["q"]


def test_a_pipe_without_a_name_of_its_own_takes_no_record():
    with pytest.raises(PermeonError, match="'feature 1' has no name of its own"):
        small_site(PIPES.drop(columns="pipe")).record("feature 1", "note", date="2020-04-01", **STATEMENT)


def test_of_two_pipes_with_one_name_only_the_named_one_is_replaced():
    hot = pd.concat([round_at_p(900, "2020-03-01"), wells(("b", (10, 202), 900))])
    site = small_site(PIPES.drop(columns="address").assign(pipe="p", site=["north", "south"]), hot)
    with pytest.raises(PermeonError, match=r"fits several pipes: p \(north\), p \(south\)"):
        site.record("p", "replaced", material="Cu", date="2020-04-01", **STATEMENT)
    site.record("p (north)", "replaced", material="Cu", date="2020-04-01", **STATEMENT)
    assert site.screen().set_index("site (own)")["action"].to_dict() == {"north": "none", "south": "sample the tap"}


def test_a_register_in_which_a_replaced_name_has_become_two_pipes_is_refused():
    site = small_site()
    site.record("p", "replaced", material="Cu", date="2020-04-01", **STATEMENT)
    for layer in ("north", "south"):
        PIPES.to_file("two.gpkg", layer=layer)
    with pytest.raises(PermeonError, match="several layers of the register have a pipe of that name"):
        site.add("pipes", "two.gpkg")


@pytest.mark.parametrize(("new_site", "action"), [("north", "none"), ("south", "sample the tap")])
def test_a_record_goes_with_the_name_and_the_site_of_its_pipe(new_site, action):
    pipes = PIPES.drop(columns="address").assign(pipe="p", site=["north", "south"])
    site = small_site(pipes)
    site.record("p (north)", "replaced", material="Cu", date="2020-04-01", **STATEMENT)
    with permeon.collect_warnings() as warnings:
        site.add("pipes", saved(pipes[:1].assign(site=new_site)))
    assert actions(site, "2020-05-01") == {"p": action} and ("NOT applied" in " ".join(warnings)) == (action != "none")


OLD_MAIN = {"inner_diameter_mm": 100, "wall_mm": 5}


@pytest.mark.parametrize(
    ("old", "record", "new"),
    [
        ({}, {"material": "PE100"}, {"material": "PE100"}),
        ({}, {"material": "koper"}, {"material": "koper"}),
        (
            {},
            {"material": "PE80", "outer_diameter_mm": 32, "wall_mm": 3},
            {"material": "PE80", "inner_diameter_mm": 26, "wall_mm": 3},
        ),
        ({"material": "Cu", "wall_mm": None}, {"material": "PE40"}, {"material": "PE40"}),
        (OLD_MAIN | {"joint": "welded"}, {"material": "PVC"}, {"material": "PVC", "joint": ""}),
        (OLD_MAIN, {"material": "PVC", "joint": "glued"}, {"material": "PVC", "joint": "glued"}),
    ],
)
@pytest.mark.parametrize("as_table", [False, True])
def test_a_replacement_gives_what_a_register_with_the_new_pipe_gives(old, record, new, as_table):
    def pipes(fields):
        layer = register((line((0, 0), (20, 0)), fields))
        return pd.DataFrame(layer.drop(columns="geometry")).assign(site="a", length_m=20) if as_table else layer

    exceedance = saved(tap(("benzene", 14)).assign(date="2020-05-01"))
    site = small_site(pipes(old))
    site.add("tap", exceedance)
    site.record("p", "replaced", date="2020-06-01", **record, **STATEMENT)
    assert actions(site, "2020-05-31") == {"p": "replace or protect"}
    expected = permeon.screen(
        first_round(), pipes(old | new | {"replaced_on": "2020-06-01"}), tap=exceedance, as_of="2020-06-01"
    )
    assert expected["action"][0] != "replace or protect"
    pd.testing.assert_frame_equal(site.screen(as_of="2020-06-01")[NUMBERS], expected[NUMBERS])


def test_a_replacement_holds_until_a_register_knows_of_it():
    site = small_site()
    site.record("p", "replaced", material="Cu", date="2020-06-01", **STATEMENT)
    site.add("pipes", saved(PIPES.assign(replaced_on="2019-01-01")))
    assert actions(site, "2022-01-01")["p"] == "none"
    site.add("pipes", saved(PIPES.assign(replaced_on="2021-01-01")))
    assert actions(site, "2022-01-01")["p"] == "sample the tap"


def test_an_overruled_pipe_keeps_its_calculation_in_view():
    row = overruled_site().screen(as_of="2020-05-01").set_index("pipe").loc["p"]
    assert (row["verdict"], row["action"], row["calculated_action"]) == ("exceeds", "none", "sample the tap")
    assert row["site_log"] == "2020-04-01, Beheer: overruled to ‘none’ (Seen on the spot)"
    assert "overruled" in row["flags"] and row["evidence_needed"] == ""


@pytest.mark.parametrize(
    ("kind", "table", "action"),
    [
        ("reports", round_at_p(900, "2021-03-01"), "none"),
        ("reports", round_at_p(600, "2021-03-01"), "none"),
        ("reports", wells(("b", (10, 202), 5000, {"date": "2021-03-01"})), "none"),
        ("reports", round_at_p(0.3, "2021-03-01").assign(chemical="toluene"), "none"),
        ("tap", tap(("benzene", 0.4)).assign(date="2020-04-10"), "none"),
        ("reports", round_at_p(901, "2021-03-01"), "sample the tap"),
        ("reports", round_at_p(800, "2021-03-01").assign(chemical="trichloroethene"), "sample the tap"),
        ("reports", round_at_p(5, "2021-03-01").assign(chemical="unobtainium"), "sample the tap"),
        ("reports", round_at_p(">900", "2021-03-01"), "sample the tap"),
        ("reports", pd.concat([round_at_p(9000, "2020-09-01"), round_at_p(800, "2021-03-01")]), "sample the tap"),
        ("reports", wells(("near", (10, 40), 800, {"date": "2021-03-01"})), "none"),
        ("reports", wells(("near", (10, 40), 800, {"date": "2021-03-01", "chemical": "tri"})), "sample the tap"),
        ("plumes", plumes((0, -5, 20, 5, 800)), "sample the tap"),
        ("pipes", PIPES.assign(owner="us"), "none"),
        ("pipes", PIPES.assign(wall_mm=2), "sample the tap"),
        ("pipes", PIPES.set_geometry(PIPES.translate(5)), "sample the tap"),
        ("tap", tap(("benzene", 0.95)).assign(date="2021-03-01", sample_type="flushed"), "sample the tap"),
        ("tap", tap(("benzene", 40), ("benzene", 0.9)).assign(date=["2021-03-01", "2021-03-11"]), "sample the tap"),
        ("tap", tap(("benzene", 2)).assign(date="2021-03-01"), "replace or protect"),
    ],
)
def test_an_overruling_lapses_on_worse_results_and_on_no_others(kind, table, action):
    site = overruled_site()
    site.add(kind, saved(table))
    assert actions(site, "2021-04-01")["p"] == action


def test_the_reason_of_an_overruled_pipe_is_that_of_its_calculation():
    oil = round_at_p(2000, "2020-03-01").assign(chemical="mineral oil")
    reasons = overruled_site(report=oil).screen(as_of="2020-05-01").set_index("pipe")["reason"]
    assert reasons["p"] == permeon.screen(oil, PIPES, as_of="2020-05-01")["reason"][0]


def test_a_lower_result_that_reaches_more_of_the_pipe_is_worse():
    site = overruled_site(pipes=register(line((0, 0), (100, 0))))
    site.add("reports", saved(wells(("c", (80, 2), 500, {"date": "2021-03-01"}))))
    assert actions(site, "2021-04-01")["p"] == "sample the tap"


@pytest.mark.parametrize("seed", range(6))
def test_an_overruling_holds_exactly_while_no_later_round_is_higher(seed):
    later_ug_l = np.random.default_rng(seed).integers(300, 1100, 3)
    site = overruled_site()
    site.add("reports", saved(pd.concat(map(round_at_p, later_ug_l, ["2021-03-01", "2022-03-01", "2023-03-01"]))))
    assert (actions(site, "2023-04-01")["p"] == "none") == (later_ug_l.max() <= 900)


def test_a_second_well_that_rises_is_worse_though_the_first_is_higher():
    site = overruled_site(
        report=pd.concat([round_at_p(900, "2020-03-01"), wells(("c", (5, 2), 1, {"date": "2020-03-01"}))])
    )
    site.add("reports", saved(wells(("c", (5, 2), 800, {"date": "2021-03-01"}))))
    assert actions(site, "2021-04-01")["p"] == "sample the tap"


def test_an_overruling_does_not_rest_on_a_report_that_was_withdrawn():
    site = overruled_site(report=round_at_p(900_000, "2020-03-01"))
    site.withdraw(2, **STATEMENT)
    site.add("reports", saved(round_at_p(100_000, "2021-03-01")))
    assert actions(site, "2021-04-01")["p"] == "sample the tap"


@pytest.mark.parametrize(
    ("overruled", "kind", "table"),
    [
        ("p", "reports", wells(("m", (10, 202), 9000, {"date": "2021-03-01"}))),
        ("p", "tap", tap(("benzene", 5), name="q").assign(date="2021-03-01")),
        ("q", "tap", tap(("benzene", 5)).assign(date="2021-03-01")),
    ],
)
def test_worse_results_along_the_same_water_end_an_overruling(overruled, kind, table):
    pipes = PIPES.assign(material=["Cu", "PE40"], fed_by=["q", ""])
    site = small_site(pipes, wells(("m", (10, 202), 900, {"date": "2020-03-01"})))
    site.record(overruled, "overruled", action="none", date="2020-04-01", **STATEMENT)
    assert actions(site, "2020-04-01")[overruled] == "none"
    site.add(kind, saved(table))
    assert actions(site, "2021-04-01")[overruled] != "none"


def test_a_replacement_from_before_an_overruling_does_not_end_it():
    site = overruled_site("replace or protect")
    site.record("p", "replaced", material="Cu", date="2010-01-01", **STATEMENT)
    assert actions(site, "2020-05-01")["p"] == "replace or protect"


def test_a_source_nearby_that_rises_is_worse():
    def source(value, date):
        return wells(("far", (10, 40), value, {"date": date}))

    site = overruled_site(report=pd.concat([clean_well("a", (10, -2), date="2020-03-01"), source(5000, "2020-03-01")]))
    site.add("reports", saved(source(4000, "2020-09-01")))
    assert actions(site, "2020-10-01")["p"] == "none"
    site.add("reports", saved(source(6000, "2021-01-01")))
    assert actions(site, "2021-02-01")["p"] == "investigate"


def test_another_set_neither_ends_an_overruling_nor_hides_worse_results():
    site = overruled_site()
    ratios = [site.screen(as_of="2020-05-01", coefficient_set=name)["norm_ratio"].max() for name in (1, 2, "kwr2016")]
    assert len(set(ratios)) == 3 and site.log()["status"][3] == ""
    site.add("reports", saved(round_at_p(950, "2021-03-01")))
    assert actions(site, "2021-04-01", settings=permeon.Settings(temperature_c=5))["p"] == "sample the tap"


def test_a_lapsed_overruling_does_not_come_back_but_can_be_renewed():
    site = overruled_site()
    site.add("reports", saved(round_at_p(2000, "2021-03-01")))
    with permeon.collect_warnings() as warnings:
        site.screen(as_of="2021-04-01")
    assert "The overruling of p has LAPSED" in warnings[0] and site.log()["status"][3] == "lapsed"
    site.add("reports", saved(round_at_p(500, "2022-03-01")))
    assert actions(site, "2022-04-01")["p"] == "sample the tap"
    site.record("p", "overruled", action="none", date="2022-04-01", **STATEMENT)
    assert actions(site, "2022-04-01")["p"] == "none"


@pytest.mark.parametrize(("is_screened", "date"), [(True, "2020-04-01"), (False, "2021-04-01")])
def test_an_overruling_does_not_cover_results_that_came_later_or_that_no_screening_showed(is_screened, date):
    site = small_site()
    site.screen(as_of="2020-04-01")
    site.add("reports", saved(round_at_p(2000, "2021-03-01")))
    if is_screened:
        site.screen(as_of="2021-04-01")
    site.record("p", "overruled", action="none", date=date, **STATEMENT)
    assert actions(site, "2021-04-01")["p"] == "sample the tap"


def test_a_stricter_overruling_outlasts_worse_results_and_age():
    site = overruled_site("replace or protect")
    site.add("reports", saved(round_at_p(2000, "2021-03-01")))
    assert actions(site, "2026-04-01")["p"] == "replace or protect"


def test_a_milder_overruling_grows_old_and_any_ends_with_its_pipe():
    site = overruled_site()
    assert [actions(site, day)["p"] for day in ("2025-04-05", "2025-03-30")] == ["sample the tap", "none"]
    site.record("p", "replaced", material="PE40", date="2020-04-01", **STATEMENT)
    assert actions(site, "2020-05-01")["p"] == "sample the tap"


def test_only_files_and_records_are_withdrawn_and_only_once():
    site = overruled_site()
    site.withdraw(4, **STATEMENT)
    assert actions(site, "2020-05-01")["p"] == "sample the tap"
    for number, message in ((3, "is a screening"), (4, "already withdrawn"), (0, "no entry 0"), (99, "no entry 99")):
        with pytest.raises(PermeonError, match=message):
            site.withdraw(number, **STATEMENT)


def test_names_and_reasons_stay_text_in_the_page_and_the_workbooks(tmp_path):
    site = permeon.Site.new("site", MARKUP)
    site.add("pipes", saved(PIPES.assign(pipe=["=A1", "NA"], address=MARKUP)))
    site.add("reports", saved(first_round()))
    site.screen(as_of="2020-04-01")
    site.record("NA", "overruled", action="sample the tap", date="2020-04-01", by="=1+1", reason=f"@{MARKUP}\n{{x}}")
    site.screen(as_of="2020-04-01", output=["a.html", "a.xlsx"])
    site.plan(5, output=["b.html", "b.xlsx"])
    for name in "ab":
        assert "<img" not in (tmp_path / f"{name}.html").read_text(encoding="utf-8")
        book = openpyxl.load_workbook(f"{name}.xlsx")
        assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert [cell.value for cell in openpyxl.load_workbook("a.xlsx")["Log"][2][4:]] == ["=1+1", f"@{MARKUP}\n{{x}}"]
    assert site.changes()["pipe"].tolist() == ["NA"] and site.reproduce().attrs["differing"] == []


def test_overruling_a_tap_that_exceeds_gives_a_warning_and_so_does_recording_that_twice():
    site = small_site()
    site.add(
        "tap",
        saved(pd.DataFrame([{"pipe": "p", "chemical": "benzene", "drinking_water_ug_l": 9, "date": "2020-09-01"}])),
    )
    site.screen(as_of="2020-10-01")
    with permeon.collect_warnings() as warnings:
        entries = [site.record("p", "overruled", action="none", date="2020-10-01", **STATEMENT) for _ in range(2)]
    assert entries == [5, 5] and warnings[0].startswith("This overrules ‘replace or protect’ for p.")
    assert warnings[1:] == ["Entry 5 already records this, so nothing is stored."]
