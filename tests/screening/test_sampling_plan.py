"""Which taps a plan lists, when, and which litre of each."""

import datetime
import math

import openpyxl
import pandas as pd
import pytest

import permeon
from maps import line, plumes, register, tap, town, wells
from permeon import PermeonError
from site_support import PIPES, STATEMENT, actions, first_round, round_at_p, saved, small_site

LITRES_PER_M = math.pi * 0.098**2 * 10  # of the standard bore, 19.6 mm


def street(*names, y=0):
    return [(line((8 * n, y), (8 * n, y + 20)), {"pipe": name}) for n, name in enumerate(names)]


def test_each_plume_gets_a_tap_before_any_gets_a_second_and_no_main_is_listed():
    main = (line((0, -2), (40, -2)), {"pipe": "main", "kind": "main"})
    pipes = register(*street("a1", "a2", "a3", "a4"), *street("b1", "b2", y=300), main)
    report = wells(("A", (0, 10), 9000), ("A2", (40, 10), 5000), ("B", (0, 310), 400))
    site = small_site(pipes, report)
    assert actions(site, "2020-04-01")["main"] == "sample the tap"
    assert site.plan(2)["plume"].tolist() == ["A", "B"]
    assert site.plan(4)["plume"].tolist() == ["A", "A", "A", "B"]
    everything = site.plan(50)
    assert sorted(everything["pipe"]) == ["a1", "a2", "a3", "a4", "b1", "b2"] and everything.attrs["candidates"] == 6
    assert everything["norm_ratio"].is_monotonic_decreasing


def test_the_plan_goes_by_the_chance_where_the_set_has_one(real):
    samples, pipes = town(150, 8, seed=1)
    site = small_site(pipes, samples.assign(groundwater_ug_l=100 * samples["groundwater_ug_l"]))
    screening = site.screen(coefficient_set=real.candidate).set_index("pipe")
    plan = site.plan(12).set_index("pipe")
    to_sample = screening[screening["action"] == "sample the tap"]["chance_at_tap"]
    assert plan["chance_at_tap"].is_monotonic_decreasing and not plan["norm_ratio"].is_monotonic_decreasing
    assert plan["chance_at_tap"].tolist() == pytest.approx(to_sample[plan.index].tolist())
    assert plan["chance_at_tap"].iloc[0] == to_sample.max()


def test_a_pipe_that_is_settled_or_that_a_tap_cannot_settle_is_not_listed():
    site = small_site(
        register(*street("exceeds", "overruled", "asked"), *street("no data", y=100)), round_at_p(900, "2020-03-01")
    )
    site.add("tap", saved(tap(("benzene", 5), name="exceeds")))
    site.record("overruled", "overruled", action="none", date="2020-04-01", **STATEMENT)
    assert site.plan(9, as_of="2020-04-01")["pipe"].tolist() == ["asked"]
    site.record("no data", "overruled", action="sample the tap", date="2020-04-01", **STATEMENT)
    assert site.plan(9, as_of="2020-04-01", output=["a.html", "a.xlsx"])["pipe"].tolist() == ["asked", "no data"]


def test_a_site_with_nothing_to_sample_gives_an_empty_plan(cli):
    small_site(PIPES.assign(material="Cu"))
    run = cli("site", "plan", "site", "--samples", 3, "-o", "a.html", "-o", "a.xlsx", "--format", "csv")
    assert run.table.empty and list(run.table)[:6] == [
        *("pipe", "chemical", "chance_at_tap", "not_before", "discard_litres", "analyse_for")
    ]
    assert "samples is 0" in cli("site", "plan", "site", "--samples", 0).err


def test_a_clean_sample_counts_from_the_day_that_the_plan_gives_and_not_before():
    site = small_site()
    row = site.plan(1, as_of="2020-03-02").iloc[0]
    day = datetime.date.fromisoformat(row["not_before"])
    lag_days = permeon.simulate("benzene").summary["time_lag_days"][0]
    assert (day - datetime.date(2020, 3, 1)).days == math.ceil(2 * lag_days) and row["best_from"] == "2020-08-01"
    for sampled, action in ((day - datetime.timedelta(1), "sample the tap"), (day, "none")):
        sample = tap(("benzene", "<0.1")).assign(date=str(sampled))
        assert permeon.screen(first_round(), PIPES[:1], tap=sample, as_of="2020-12-01")["action"][0] == action
    assert site.plan(1, as_of="2020-09-30").loc[0, ["not_before", "best_from"]].tolist() == ["2020-09-30"] * 2
    assert site.plan(1, as_of="2020-10-01")["best_from"][0] == "2021-08-01"


def test_a_new_pipe_must_fill_again():
    site = small_site()
    site.record("p", "replaced", material="PE40", date="2021-01-01", **STATEMENT)
    assert site.plan(1, as_of="2021-01-02")["not_before"][0] > "2021-02-15"


@pytest.mark.parametrize(
    ("pipes", "boxes", "centres_m"),
    [
        ([line((0, 0), (40, 0))], [(-5, 45)], [20]),
        ([line((0, 0), (40, 0))], [(10, 25)], [20]),
        ([line((0, 0), (40, 0))], [(28, 45)], [6, 34]),
        ([line((40, 0), (0, 0))], [(28, 45)], [6, 34]),
        ([(line((10, 0), (40, 0)), {"material": "Cu"}), line((10, 0), (0, 0))], [(-5, 45)], [5, 35]),
        ([line((0, 0), (19, 0)), line((21, 0), (40, 0))], [(-5, 45)], []),
        ([line((0, 0), (40, 0))], [(0, 10), (30, 40)], []),
    ],
)
def test_the_sample_is_a_litre_that_stood_in_the_contamination(pipes, boxes, centres_m):
    site = permeon.Site.new("site")
    site.add("pipes", saved(register(*pipes)))
    layer = plumes(*((west, -5, east, 5, 9000) for west, east in boxes), chemical=["benzene", "toluene"][: len(boxes)])
    site.add("plumes", saved(layer))
    row = site.plan(1, output="sheet.xlsx").iloc[0]
    litres = row[["discard_litres", "second_sample_after_litres"]].dropna().tolist()
    assert litres == pytest.approx([LITRES_PER_M * centre - 0.5 for centre in centres_m], abs=0.08)
    assert sorted(set(pd.read_excel("sheet.xlsx", engine="openpyxl")["discard_litres"])) == (
        litres or list(range(0, math.ceil(row["pipe_litres"]), 3))
    )


def test_a_pipe_in_a_plain_table_is_sampled_in_its_polyethylene():
    pipes = pd.DataFrame(PIPES[["inner_diameter_mm", "wall_mm"]]).assign(pipe="p", site="a", length_m=[30, 10])
    row = small_site(pipes.assign(material=["Cu", "PE40"])).plan(1).iloc[0]
    assert [row["discard_litres"], row["pipe_litres"]] == pytest.approx([5 * LITRES_PER_M - 0.5, 12.1], abs=0.08)


@pytest.mark.parametrize("lang", ["en", "nl"])
def test_the_sheet_comes_back_without_options_and_its_empty_rows_change_nothing(lang):
    pipes = register(*street("a", "b")).assign(adres=["Spuistraat 1", "Spuistraat 3"])
    report = pd.concat([round_at_p(900, "2020-03-01").assign(chemical=name) for name in ("benzene", "toluene")])
    site = small_site(pipes, report)
    before = site.screen(as_of="2020-12-01").set_index("pipe")
    site.plan(2, output="sheet.xlsx", lang=lang)
    with pytest.raises(PermeonError, match="none of its results counts"):
        site.add("tap", "sheet.xlsx")

    book = openpyxl.load_workbook("sheet.xlsx")
    stagnation = book.active.data_validations.dataValidation[-1].formula1.strip('"').split(",")[0]
    for row in book.active.iter_rows(min_row=2):
        if row[0].value == "a":
            row[5].value, row[6].value, row[7].value = "<0,1", datetime.date(2020, 9, 1), stagnation
    book.save("sheet.xlsx")
    with permeon.collect_warnings() as warnings:
        site.add("tap", "sheet.xlsx")
        after = site.screen(as_of="2020-12-01").set_index("pipe")
    assert after.loc["a", "action"] == "none" and warnings == []
    assert after.loc["b"].astype(str).equals(before.loc["b"].astype(str))


def test_of_two_contours_with_one_name_the_deciding_one_is_sampled_from_both_ends():
    site = permeon.Site.new("site")
    site.add("pipes", saved(register(line((0, 0), (60, 0)))))
    site.add("plumes", saved(plumes((-5, -5, 10, 5, 3000), (-9, -9, 70, 9, 0.1)).assign(plume="A")))
    row = site.plan(1, output="sheet.xlsx").iloc[0]
    assert [row["discard_litres"], row["second_sample_after_litres"]] == [1.0, 16.1]

    book = openpyxl.load_workbook("sheet.xlsx")
    book.active["F2"] = "<0.1"
    book.save("sheet.xlsx")
    with pytest.raises(PermeonError, match="has results in it"):
        site.plan(1, output="sheet.xlsx")
    with permeon.collect_warnings() as warnings:
        entry = site.add("tap", "sheet.xlsx")
    assert "only some are filled in" in warnings[0] and actions(site, "2020-04-01") == {"p": "sample the tap"}
    book.active["F3"] = "<0.1"
    book.save("sheet.xlsx")
    site.withdraw(entry, **STATEMENT)
    site.add("tap", "sheet.xlsx")
    assert actions(site, "2020-04-01") == {"p": "none"}


def test_a_plan_from_an_old_screening_says_so_and_looks_ahead():
    site = small_site()
    site.screen(as_of="2020-04-01")
    with permeon.collect_warnings() as warnings:
        assert site.plan(1)["best_from"][0] >= str(datetime.date.today())
    assert "The plan is as of 2020-04-01" in warnings[0]


def test_a_plan_warns_of_taps_whose_results_could_not_come_back():
    site = small_site(PIPES.drop(columns=["pipe", "address"]))
    with permeon.collect_warnings() as warnings:
        site.plan(1)
    assert "no name or address for feature 1" in " ".join(warnings)
