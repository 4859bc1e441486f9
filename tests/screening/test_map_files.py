"""Registers as they come, and the files that a screening writes."""

import importlib.util
import shutil

import geopandas
import openpyxl
import pandas as pd
import pytest
import shapely

import permeon
from maps import CORNER, line, plumes, register, wells
from permeon import PermeonError, PermeonWarning, flags
from permeon.chemicals.catalogue import shipped
from permeon.files import sha256
from permeon.report.wording import Wording
from support import ROOT, pipe, sample

EXAMPLE = ROOT / "examples/wijk"
NEAR = wells(("a", (10, 3), 900))
LINES = register(line((0, 0), (20, 0)), (line((0, 200), (20, 200)), {"pipe": "q"}))


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
@pytest.mark.parametrize("name", ["register.gpkg", "register.shp", "register.geojson"])
def test_every_kind_of_file_gives_the_same(name):
    contours = plumes((5, 190, 30, 210, 700))
    LINES.assign(length_m=999, water_use_m3_day=0.1).to_file(name)
    contours.rename(columns={"groundwater_ug_l": "conc_ug_l"}).to_file(f"plume-{name}")
    expected = permeon.screen(NEAR, LINES.assign(water_use_m3_day=0.1), plumes=contours)
    ours = permeon.screen(NEAR, name, plumes=f"plume-{name}")
    assert ours["mean_ug_l"].tolist() == pytest.approx(expected["mean_ug_l"].tolist())
    assert ours["exposed_length_m"].tolist() == pytest.approx([20, 15]) and set(ours["length_m"]) == {999}


def test_no_pipe_vanishes():
    odd = {
        "missing": None,
        "empty": shapely.LineString(),
        "point": shapely.Point(CORNER),
        "short": line((1, 1), (1, 1)),
    }
    features = [(shape, {"pipe": name}) for name, shape in odd.items()]
    features += [(line((0, 1), (20, 1)), fields) for fields in ({"pipe": "no wall", "wall_mm": None}, {"pipe": None})]
    features += [(None, {"pipe": name}) for name in ("hot", "clean")]
    features += [(line((0, 2), (20, 2)), {"pipe": "hot"}), (line((0, 2), (20, 2)), {"pipe": "clean", "material": "Cu"})]
    with pytest.warns(PermeonWarning, match="features 1-5, 7-8: NOT assessed"):
        result = permeon.screen(NEAR, register(*features), output=["a.html", "a.xlsx", "a.gpkg"]).set_index("pipe")
    expected = dict.fromkeys([*odd, "no wall", "clean"], "not assessed") | {"feature 6": "exceeds", "hot": "exceeds"}
    assert result["verdict"].to_dict() == expected
    assert "wall_mm is empty" in result["reason"]["no wall"] and "geometry is empty" in result["reason"]["hot"]
    assert len(geopandas.read_file("a.gpkg", layer="pipes")) == len(expected)


def test_a_doubt_about_the_register_clears_no_pipe():
    for pipes, doubt in ((LINES.assign(pipe="unknown"), "lie apart"), (LINES[:1].assign(wall_mm=999), "implausible")):
        [result] = permeon.screen(NEAR.assign(groundwater_ug_l=1), pipes).to_dict("records")
        assert result["verdict"] == "inconclusive" and doubt in result["reason"]


def test_a_name_at_two_places_is_refused():
    twice, unplaced = wells(("a", (10, 3), 1), ("a", (10, 500), 1)), NEAR.drop(columns=["x", "y"])
    for others in (twice, twice[["site", "x", "y"]]):
        with pytest.raises(PermeonError, match="a: wells of this name lie at several places"):
            permeon.screen([unplaced, others], LINES)
    assert permeon.screen([unplaced, twice[["site", "x", "y"]][:1]], LINES)["verdict"][0] == "exceeds"


@pytest.mark.parametrize(
    ("samples", "pipes", "options", "words"),
    [
        (NEAR, LINES.set_crs(None, allow_override=True), {}, "names no coordinate system"),
        (NEAR, LINES.set_crs(4326, allow_override=True), {}, "said to be in degrees"),
        (NEAR.rename(columns={"x": "y", "y": "x"}), LINES, {}, "seem to be exchanged"),
        (NEAR.assign(x=5.2, y=52.5), LINES, {}, "in another system"),
        (NEAR.drop(columns=["x", "y"]), LINES, {}, "No well can be placed"),
        (NEAR, LINES, {"crs": "RD please"}, "is no coordinate system"),
        (NEAR, LINES.drop(columns="wall_mm"), {}, "thickness of the wall"),
        (NEAR, LINES, {"columns": {"wall": "wall_mm"}}, "no field 'wall'"),
        (NEAR, LINES, {"tap": sample().assign(pipe="r", drinking_water_ug_l=1)}, "'r' is no pipe"),
        (NEAR, pipe(), {}, "does not say where"),
        (NEAR, pipe({"site": "a"}), {"output": "a.gpkg"}, "needs pipes on a map"),
        (NEAR, "absent.gpkg", {}, "no file"),
        (None, LINES, {}, "or plumes"),
        (None, LINES, {"plumes": plumes((9e3, 0, 9.1e3, 9, 1))}, "No plume lies within"),
        (None, LINES, {"plumes": plumes((0, 0, 9, 9, 1)).set_geometry([None], crs=28992)}, "is no area"),
    ],
)
def test_bad_input(samples, pipes, options, words):
    with pytest.raises(PermeonError, match=words):
        permeon.screen(samples, pipes, **options)


def test_the_options_that_mend_a_register():
    LINES.assign(D=25).drop(columns="inner_diameter_mm").to_file("two.gpkg", layer="service")
    LINES.to_file("two.gpkg", layer="mains")
    with pytest.raises(PermeonError, match="--layer"):
        permeon.screen(NEAR, "two.gpkg")
    expected = permeon.screen(NEAR, LINES)["peak_ug_l"][0]
    named = permeon.screen(NEAR, "two.gpkg", layer="service", columns={"D": "outer_diameter_mm"})
    placed = permeon.screen(NEAR, LINES.set_crs(None, allow_override=True), crs=28992)
    assert [named["peak_ug_l"][0], placed["peak_ug_l"][0]] == pytest.approx([expected] * 2)


def test_a_well_that_cannot_be_placed_is_named_in_the_report(tmp_path):
    lost = pd.concat([NEAR, sample().assign(site="lost"), NEAR.rename(columns={"x": "y", "y": "x"}).assign(site="odd")])
    with pytest.warns(PermeonWarning):
        permeon.screen(lost, LINES, output="a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "lost: no coordinates" in page and "odd: over 2 km" in page


def test_a_plain_table_needs_no_gis(monkeypatch, tmp_path):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    samples, pipes = ROOT / "examples/street.csv", ROOT / "examples/pipes.csv"
    ours = permeon.screen(samples, pipes, output=["a.html", "a.xlsx"]).set_index("pipe")
    theirs = permeon.assess(samples, pipes).query("pipe != ''").groupby("pipe", observed=True)["norm_ratio"].max()
    assert ours["norm_ratio"][theirs.index.astype(str)].tolist() == pytest.approx(theirs.tolist(), nan_ok=True)
    assert "<svg" not in (tmp_path / "a.html").read_text(encoding="utf-8")
    with pytest.raises(PermeonError, match="extra `gis`"):
        permeon.screen(samples, EXAMPLE / "register.geojson")


def test_the_example_in_every_form(cli, tmp_path):
    shutil.copytree(EXAMPLE, "wijk")
    inputs = ("screen", "wijk/certificaat.csv", "--pipes", "wijk/register.geojson", "--tap", "wijk/kraan.csv")
    outputs = [part for suffix in ("html", "xlsx", "gpkg", "geojson", "parquet") for part in ("-o", f"a.{suffix}")]
    table = cli(*inputs, "--lang", "nl", *outputs, "--format", "csv").table
    assert len(table) == 60 and table["action"].nunique() == 4
    assert list(table.columns[:11]) == (
        [
            "pipe",
            "verdict",
            "action",
            "chemical",
            "norm_ratio",
            "mean_ug_l",
            "peak_ug_l",
            "exposed_length_m",
            "site",
            "flags",
            "set",
        ]
    )
    for layer in (geopandas.read_file("a.gpkg", layer="pipes"), geopandas.read_file("a.geojson")):
        assert layer["adres"].tolist() == table["adres"].tolist()
        assert layer.to_crs(28992).length.tolist() == pytest.approx(table["pipe_length_m"].tolist(), abs=1e-3)
    book = openpyxl.load_workbook("a.xlsx")
    assert book.sheetnames == ["Samenvatting", "Besluiten", "Alle regels", "Invoer"]
    assert all(sheet.freeze_panes == "A2" and sheet.auto_filter.ref for sheet in book)
    assert [cell.value for cell in book["Besluiten"][2][1:4]] == [
        "leiding faalt",
        "vervangen of beschermen",
        "tetrachlooretheen",
    ]
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert all(sha256(path) in page for path in EXAMPLE.iterdir())
    assert "over 15,8 m" in page and all(word in page for word in ("aansluitleiding", "peilbuis", "interventiewaarde"))
    assert "also the input" in cli(*inputs, "-o", "wijk/register.geojson").err


def test_a_users_text_stays_text():
    texts = ["=1+1", "{=A1}"]
    result = permeon.screen(NEAR, LINES.assign(pipe=texts, action=texts, fid=7), output=["a.xlsx", "a.gpkg", "a.csv"])
    sheet = openpyxl.load_workbook("a.xlsx")["Decisions"]
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [(text, "s") for text in texts]
    assert result["action (own)"].tolist() == geopandas.read_file("a.gpkg", layer="pipes")["pipe"].tolist() == texts
    assert pd.read_csv("a.csv")["pipe"][0] == "'=1+1"


def test_every_flag_is_there_in_dutch():
    dutch = Wording("nl", shipped())
    assert [phrase for phrase in flags.phrases(2**63 - 1) if dutch.phrases(phrase) == phrase] == []
    assert dutch.phrases("PE100 taken as PE80 for Dp") == "PE100 gerekend als PE80 voor Dp"
    assert [dutch.number(value) for value in (0.012345, 1234.5, 26000)] == ["0,0123", "1234", "26\u202f000"]
