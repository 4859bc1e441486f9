"""A site's screenings: the same as those of `screen`, with what the site remembers, over three years."""

import datetime
import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import permeon
from maps import clean_well, line, plumes, register, tap, town, wells
from site_support import PIPES, STATEMENT, actions, causes, round_at_p, saved, small_site
from support import EXAMPLES, snapshot, write

WIJK = EXAMPLES / "wijk"


@pytest.mark.parametrize("options", ["", "--by chemical --lang nl", "--radius-m 12 --set 1 --basis mean --trace-pct 0"])
def test_site_screen_gives_the_rows_of_screen(options, cli):
    reports = sorted(WIJK.glob("certificaat*.csv"))
    contour = saved(plumes((20, 5, 35, 50, 400)))
    site = permeon.Site.new("site")
    site.add("pipes", WIJK / "register.geojson")
    site.add("plumes", contour)
    site.add("tap", WIJK / "kraan.csv")
    site.add("reports", reports[0])
    site.add("reports", reports[1:])
    shared = (*options.split(), "--as-of", "2026-12-25", "--format", "csv")
    alone = cli(
        "screen",
        *reports,
        "--pipes",
        WIJK / "register.geojson",
        "--tap",
        WIJK / "kraan.csv",
        "--plumes",
        contour,
        *shared,
    )
    assert len(alone.table) >= 60
    assert cli("site", "screen", "site", *shared).out == alone.out


@pytest.mark.parametrize("seed", range(2))
def test_a_random_town_gives_the_rows_of_screen_however_its_reports_are_split(seed):
    samples, pipes = town(80, 9, seed=seed)
    parts = [saved(part) for _, part in samples.groupby(samples.index % (2 + seed))]
    site = permeon.Site.new("site")
    site.add("pipes", saved(pipes, "pipes.gpkg"))
    for part in parts:
        site.add("reports", part)
    pd.testing.assert_frame_equal(site.screen(), permeon.screen(parts, "pipes.gpkg"))


def test_the_site_remembers_its_options_until_they_are_reset(cli):
    site = small_site()
    cli("site", "screen", "site", "--radius-m", 30, "--max-age-years", 9, "--set", 1, "--temperature-c", 15)
    run = cli("site", "screen", "site", "--max-depth-m", 3, "--format", "csv")
    assert "--reset: temperature_c 15, max_age_years 9, max_depth_m 3, radius_m 30, set shipped-1." in run.err
    assert site.options["clearance"] == permeon.Clearance(max_age_years=9, max_depth_m=3)
    assert run.table["set"][0].startswith("shipped-1")
    assert "radius_m" not in cli("site", "screen", "site", "--radius-m", 25).err
    assert "remembers" not in cli("site", "screen", "site", "--reset").err
    assert site.reproduce(3)["set"][0].startswith("shipped-1") and not site.reproduce()["set"][0].startswith(
        "shipped-1"
    )


def test_a_site_keeps_one_copy_of_a_projects_release_and_law_and_needs_the_project_no_more(released_project, tmp_path):
    released_project.add("law", write("own law.csv", "name,value,unit\nbenzene,0.001,ug/l\n"))
    site = small_site(folder=tmp_path / "site")
    stored = site.screen(as_of="2020-04-01")
    size = sum(map(len, snapshot(site.root).values()))
    site.screen(as_of="2020-05-01")
    assert sum(map(len, snapshot(site.root).values())) - size < 5000 < size / 10
    assert stored["set"][0].startswith("1@") and stored["norm_ug_l"][0] == 0.001

    released_project.withdraw(1, reason="wrong")
    with permeon.collect_warnings() as warnings:
        chosen = small_site(folder=tmp_path / "chosen")
        chosen.screen(coefficient_set="candidate")
    for name in ("models", "data", "dvc.yaml"):
        shutil.move(name, tmp_path / f"gone {name}")
    outside = permeon.Site(site.root)
    pd.testing.assert_frame_equal(outside.reproduce(3), stored)
    pd.testing.assert_frame_equal(outside.screen(as_of="2020-04-01"), stored)
    assert permeon.Site(chosen.root).screen()["set"][0].startswith("candidate@") and "SYNTHETIC" in " ".join(warnings)


def test_a_remembered_release_that_is_withdrawn_later_gives_a_warning(released_project, tmp_path):
    site = small_site(folder=tmp_path / "site")
    site.screen(coefficient_set=1)
    released_project.withdraw(1, reason="a wrong unit")
    with permeon.collect_warnings() as warnings:
        site.screen()
    assert "Set 1 was WITHDRAWN: a wrong unit" in warnings


def test_field_data_have_no_address_and_the_same_codes_each_time(project, tmp_path):
    site = small_site(
        PIPES.assign(pipe=["Kade 1", "q"]), round_at_p(900, "2020-03-01").assign(site="Kade 1a"), tmp_path / "s"
    )
    site.add("tap", saved(tap(("benzene", 0.4), name="Kade 1").assign(date="2020-09-01")))
    for name in ("first.csv", "second.csv"):
        site.screen(as_of="2020-10-01", save_field=name)
    text = Path("first.csv").read_text(encoding="utf-8")
    assert (
        "Kade" not in text and "145" not in text.replace("0.145", "") and text == Path("second.csv").read_text("utf-8")
    )
    assert pd.read_csv("first.csv")[["groundwater_ug_l", "drinking_water_ug_l"]].to_numpy().tolist() == [[900, 0.4]]
    project.add("field", "first.csv")
    assert "first.csv" in [path.name for path in project.tables("field")]


def test_three_years_of_a_site():
    names = ["fails", "clean tap", "overruled", "forgotten", "marginal"]
    pipes = register(*((line((0, 200 * n), (25, 200 * n)), {"pipe": name}) for n, name in enumerate(names)))
    limits = [permeon.limits("tri", "PE40", coefficient_set=name)["limit_peak_ug_l"][0] for name in (1, 2)]

    def monitoring(date, overruled_ug_l=300):
        amounts = {"fails": 3000, "clean tap": 600, "overruled": overruled_ug_l, "marginal": sum(limits) / 2}
        results = [(name, (12, 200 * names.index(name) + 2), amount) for name, amount in amounts.items()]
        return wells(*results).assign(date=date, chemical=["benzene"] * 3 + ["tri"])

    # The first year: a screening, a plan, and the sheet that comes back.
    site = small_site(pipes, pd.concat([monitoring("2023-03-01"), clean_well("old", (12, 602), date="2020-02-01")]))
    first = actions(site, "2023-04-01", coefficient_set=1, contaminated_since="2000-01-01")
    assert first == dict.fromkeys(names[:3], "sample the tap") | dict.fromkeys(names[3:], "none")
    assert site.plan(2, output="sheet.xlsx")["pipe"].tolist() == ["fails", "clean tap"]
    book = openpyxl.load_workbook("sheet.xlsx")
    for row, result in zip(book.active.iter_rows(min_row=2), (14, "<0.1"), strict=True):
        row[5].value, row[6].value, row[7].value = result, datetime.date(2023, 9, 5), "stagnation"
    book.save("sheet.xlsx")
    site.add("tap", "sheet.xlsx")
    assert actions(site, "2023-10-01") == first | {"fails": "replace or protect", "clean tap": "none"}
    assert causes(site) == {"fails": "new results", "clean tap": "new results"}

    # The second year: a replacement and an overruling.
    site.record("fails", "replaced", material="Cu", date="2024-02-01", **STATEMENT)
    site.record("overruled", "overruled", action="none", date="2024-02-01", **STATEMENT)
    assert set(actions(site, "2024-04-01").values()) == {"none"}
    assert causes(site) == {"fails": "entry in the log", "overruled": "entry in the log"}

    # The third year: worse results, results that grow too old, and a new set.
    site.add("reports", saved(monitoring("2025-03-01", overruled_ug_l=700).query("site != 'clean tap'")))
    last = actions(site, "2025-04-01", coefficient_set=2)
    assert last == dict(zip(names, ["none", "none", "sample the tap", "investigate", "sample the tap"], strict=True))
    assert causes(site) == {"overruled": "new results", "forgotten": "age", "marginal": "another set"}

    screenings = site.log().query("kind == 'screening'")["entry"].tolist()
    assert [site.reproduce(number).attrs["differing"] for number in screenings] == [[]] * 4
    assert site.reproduce(screenings[0]).set_index("pipe")["action"].to_dict() == first


@pytest.mark.slow
def test_the_example_has_a_history(cli):
    assert cli("site", "new", "wijk", "--example").status == 0
    assert cli("site", "changes", "wijk", "--format", "csv").table["pipe"].tolist() == ["A09", "A49"]
    assert set(cli("site", "wells", "wijk", "--rising", "--format", "csv").table["well"]) == {"PB03"}
    assert cli("site", "log", "wijk", "--format", "csv").table["status"].value_counts().to_dict() == {"lapsed": 1}


def test_without_repeat_only_a_screening_that_differs_is_stored():
    site = small_site()
    options = [
        {},
        {},
        {"radius_m": 10},
        {"radius_m": 10},
        {"as_of": "2021-01-02"},
        {"contaminated_since": "1990-01-01"},
    ]
    entries = [site.screen(**{"as_of": "2021-01-01"} | each, repeat=False).attrs["entry"] for each in options]
    assert entries == [3, 3, 4, 4, 5, 6]
    site.screen(as_of="2021-01-01", contaminated_since="", repeat=False)
    assert (len(site.log()), site.options["contaminated_since"], site.options["radius_m"]) == (7, None, 10)


def test_the_page_of_a_screening_says_so_if_the_log_has_gone_on():
    site = small_site()
    site.screen()
    site.reproduce(output="before.html")
    site.record("p", "note", date="2021-01-01", **STATEMENT)
    site.reproduce(output="after.html")
    assert ["OUT OF DATE" in Path(name).read_text("utf-8") for name in ("before.html", "after.html")] == [False, True]
