"""What `site add` stores, and what it refuses."""

from pathlib import Path

import pandas as pd
import pytest

import permeon
from maps import plumes, tap, wells
from permeon import PermeonError
from site_support import PIPES, STATEMENT, actions, first_round, round_at_p, saved, small_site
from support import snapshot, write


@pytest.mark.parametrize(
    ("kind", "make", "options", "message"),
    [
        ("reports", lambda: write("bad.csv", "a,b\n1,2\n"), {}, r"^bad\.csv has no header of a lab report"),
        ("reports", lambda: write("bad.xlsx", "PK\x03\x04"), {}, r"bad\.xlsx"),
        ("reports", lambda: "gone.csv", {}, r"Cannot read gone\.csv"),
        ("reports", lambda: [saved(round_at_p(5, "2021-01-01")), write("empty.csv", "")], {}, r"empty\.csv"),
        ("reports", lambda: saved(round_at_p("?", "2021-01-01")), {}, "none of its results counts"),
        ("reports", lambda: saved(round_at_p(5, "2021-01-01")), {"columns": {"Typo": "x"}}, "a column 'Typo'"),
        ("reports", lambda: saved(round_at_p(5, "2021-01-01")), {"crs": "EPSG:3857"}, "have x and y in EPSG:28992"),
        ("reports", lambda: saved(round_at_p(5, "2021-01-01")), {"layer": "x"}, "--layer does not apply to reports"),
        ("tap", lambda: write("tap.csv", "pipe,chemical,drinking_water_ug_l\n"), {}, "no results below its header"),
        ("tap", lambda: saved(tap(("benzene", 3), name="nobody")), {}, "'nobody' is no pipe"),
        ("pipes", lambda: saved(PIPES.set_geometry(PIPES.translate(90_000))), {}, "No well lies within 2 km"),
        ("pipes", lambda: [saved(PIPES), saved(PIPES)], {}, "exactly one file"),
        ("plumes", lambda: saved(PIPES), {}, "0 layers of Polygons"),
        ("background", lambda: write("streets.csv", "a\n"), {}, "must be a map layer"),
        ("law", lambda: write("law.csv", "name,value,unit\nunobtainium,1,ug/l\n"), {}, "unobtainium"),
        ("letters", lambda: "x", {}, "kind is 'letters'"),
    ],
)
def test_a_file_that_cannot_be_used_is_not_stored(kind, make, options, message):
    site = small_site()
    before = snapshot(site.root)
    with pytest.raises(PermeonError, match=message) as raised:
        site.add(kind, make(), **options)
    assert snapshot(site.root) == before and ".partial" not in str(raised.value)


def test_reports_may_come_before_the_register_but_taps_may_not():
    site = permeon.Site.new("site")
    site.add("reports", saved(first_round()))
    for refused in (lambda: site.add("tap", saved(tap(("benzene", 3)))), site.screen):
        with pytest.raises(PermeonError, match="no register yet"):
            refused()
    site.add("pipes", saved(PIPES))
    assert actions(site, "2020-04-01") == {"p": "sample the tap", "q": "none"}


def test_each_file_keeps_its_bytes_and_its_own_options():
    site = permeon.Site.new("site")
    site.add("pipes", saved(PIPES))
    header = "site,chemical,x,y,A,B\r\n"
    first = write("lab.csv", header + "a,benzene,145010,505002,900,0.1\r\n")
    site.add("reports", first, columns={"A": "groundwater_ug_l", "B": "ignore"})
    assert (site.root / "log/0002/files/lab.csv").read_bytes() == first.read_bytes()
    profile = write("lab.yaml", "columns:\n  A: ignore\n  B: groundwater_ug_l\n")
    site.add("reports", write("lab.csv", header + "b,benzene,145010,505202,900,0.1\r\n"), profile=profile)
    profile.unlink()
    assert site.screen().set_index("pipe")["value"].to_dict() == {"p": 900, "q": 0.1}


def test_a_file_is_not_stored_twice():
    site = small_site()
    again = saved(first_round())
    assert site.add("reports", again) == 2 and len(site.log()) == 2
    with pytest.raises(PermeonError, match="withdraw DIR 2"):
        site.add("reports", again, columns={"top_m": "ignore"})
    site.withdraw(2, **STATEMENT)
    assert site.add("reports", again, columns={"top_m": "ignore"}) == 4


def test_a_shapefile_brings_its_other_parts():
    site = small_site()
    PIPES.rename(columns={"inner_diameter_mm": "bore"}).assign(material="Cu").to_file("net.shp")
    site.add("pipes", sorted(Path().glob("net.*")), columns={"bore": "inner_diameter_mm"})
    for path in Path().glob("net.*"):
        path.unlink()
    assert actions(site, "2020-04-01") == {"p": "none", "q": "none"}


def test_a_table_of_positions_may_follow_its_report():
    site = permeon.Site.new("site")
    site.add("reports", saved(first_round().drop(columns=["x", "y"])))
    site.add("reports", saved(first_round()[["site", "x", "y"]].drop_duplicates()))
    site.add("pipes", saved(PIPES))
    assert actions(site, "2020-04-01") == {"p": "sample the tap", "q": "none"}


def test_a_newer_register_replaces_the_older_which_is_kept():
    site = small_site()
    site.add("tap", saved(tap(("benzene", 3), name="q")))
    site.record("q", "overruled", action="none", date="2020-04-01", **STATEMENT)
    with permeon.collect_warnings() as warnings:
        site.add("pipes", saved(PIPES[:1]))
    assert "no longer has q, so the earlier samples" in " ".join(warnings) and "Entry 4 is about q" in " ".join(
        warnings
    )
    assert actions(site, "2020-04-01") == {"p": "sample the tap"} and site.log()["status"][0] == "superseded"
    site.withdraw(5, **STATEMENT)
    assert set(actions(site, "2020-04-01")) == {"p", "q"}


def test_a_register_may_not_lose_a_tap_that_exceeded_unnoticed():
    site = small_site()
    site.add("tap", saved(tap(("benzene", 50))))
    site.screen()
    renamed = saved(PIPES.assign(pipe=["r", "q"]))
    with pytest.raises(PermeonError, match="lacks p, whose tap has exceeded"):
        site.add("pipes", renamed)
    site.record("p", "note", date="2020-04-01", **STATEMENT)
    assert site.add("pipes", renamed) == 6


def test_tap_samples_of_nameless_pipes_go_by_their_address():
    nameless = PIPES.drop(columns="pipe")
    site = small_site(nameless)
    with pytest.raises(PermeonError, match="'feature 1' may be another pipe in the next register"):
        site.add("tap", saved(tap(("benzene", 50), name="feature 1")))
    site.add("tap", saved(tap(("benzene", 50), name="feature 1").assign(address="Kade 1")))
    site.add("pipes", saved(nameless[::-1]))
    assert site.screen().set_index("address")["action"]["Kade 1"] == "replace or protect"


def test_all_plumes_count_until_one_is_withdrawn():
    site = small_site(report=wells(("a", (10, 100), 0.1)))
    site.add("plumes", saved(plumes((0, -5, 20, 5, 900))))
    with permeon.collect_warnings() as warnings:
        site.add("plumes", saved(plumes((0, 195, 20, 205, 900), chemical="toluene")))
    assert "plumes of entry 3 still count" in warnings[0]
    with pytest.raises(PermeonError, match="already has"):
        site.add("plumes", sorted(site.root.glob("log/000[34]/files/*")))
    assert actions(site, "2020-04-01") == {"p": "sample the tap", "q": "sample the tap"}
    site.withdraw(3, **STATEMENT)
    assert actions(site, "2020-04-01")["p"] == "investigate"


def test_a_warning_names_a_stored_file_by_its_entry_and_is_not_repeated_for_the_next_file():
    site = small_site()
    site.add("reports", saved(pd.concat([round_at_p(5, "2021-01-01"), round_at_p("?", "2021-01-01")]), "odd.csv"))
    with permeon.collect_warnings() as warnings:
        site.add("reports", saved(round_at_p(4, "2022-01-01")))
        assert warnings == []
        site.screen()
    assert warnings[0].startswith("odd.csv [3]: 1 of its results")
