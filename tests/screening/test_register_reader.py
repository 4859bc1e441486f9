"""Check how a pipe register is read, and that a fault in it never hides or clears a pipe."""

import importlib.util

import geopandas
import pytest
import shapely

import permeon
from maps import CORNER, NEAR_WELL, TWO_PIPES, line, register
from permeon import PermeonError, PermeonWarning
from support import DATA, ROOT, pipe, sample, write

UNUSUAL = DATA / "reading"
EXAMPLE = ROOT / "examples/wijk"


def test_a_pipe_with_a_faulty_feature_stays_in_the_result():
    odd = {
        "missing": None,
        "empty": shapely.LineString(),
        "point": shapely.Point(CORNER),
        "short": line((1, 1), (1, 1)),
    }
    features = [(shape, {"pipe": name}) for name, shape in odd.items()]
    features += [
        (line((0, 1), (20, 1)), fields) for fields in ({"pipe": "no bore", "inner_diameter_mm": None}, {"pipe": None})
    ]
    features += [(None, {"pipe": name}) for name in ("hot", "clean")]
    features += [(line((0, 2), (20, 2)), {"pipe": "hot"}), (line((0, 2), (20, 2)), {"pipe": "clean", "material": "Cu"})]
    with pytest.warns(PermeonWarning, match="features 1-5, 7-8: NOT assessed"):
        result = permeon.screen(NEAR_WELL, register(*features), output=["a.html", "a.xlsx", "a.gpkg"]).set_index("pipe")
    expected = dict.fromkeys([*odd, "no bore", "clean"], "not assessed") | {"feature 6": "exceeds", "hot": "exceeds"}
    assert result["verdict"].to_dict() == expected
    assert "diameter_mm is empty" in result["reason"]["no bore"] and "geometry is empty" in result["reason"]["hot"]
    assert len(geopandas.read_file("a.gpkg", layer="pipes")) == len(expected)


def test_a_pipe_with_doubtful_lines_or_sizes_is_not_cleared():
    for pipes, doubt in (
        (TWO_PIPES.assign(pipe="unknown"), "lie apart"),
        (TWO_PIPES[:1].assign(wall_mm=999), "implausible"),
    ):
        [result] = permeon.screen(NEAR_WELL.assign(groundwater_ug_l=1), pipes).to_dict("records")
        assert result["verdict"] == "inconclusive" and doubt in result["reason"]


def test_a_plain_table_needs_no_gis_libraries(monkeypatch, tmp_path):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    samples, pipes = ROOT / "examples/street.csv", ROOT / "examples/pipes.csv"
    ours = permeon.screen(samples, pipes, output=["a.html", "a.xlsx"]).set_index("pipe")
    theirs = permeon.assess(samples, pipes).query("pipe != ''").groupby("pipe", observed=True)["norm_ratio"].max()
    assert ours["norm_ratio"][theirs.index.astype(str)].tolist() == pytest.approx(theirs.tolist(), nan_ok=True)
    assert "<svg" not in (tmp_path / "a.html").read_text(encoding="utf-8")
    with pytest.raises(PermeonError, match="extra `gis`"):
        permeon.screen(samples, EXAMPLE / "register.geojson")


@pytest.mark.parametrize(
    ("samples", "pipes", "options", "message"),
    [
        (NEAR_WELL, TWO_PIPES.assign(inner_diameter_mm=None), {}, "Give the bore"),
        (NEAR_WELL, TWO_PIPES, {"columns": {"wall": "wall_mm"}}, "No input has a column 'wall'"),
        (NEAR_WELL, pipe(), {}, "does not say where"),
        (NEAR_WELL, pipe({"site": "a"}), {"output": "a.gpkg"}, "needs pipes on a map"),
    ],
)
def test_an_unusable_register_is_refused(samples, pipes, options, message):
    with pytest.raises(PermeonError, match=message):
        permeon.screen(samples, pipes, **options)


def test_one_bad_row_of_a_table_costs_only_its_own_pipe(cli):
    rows = [
        "a,MW1,PE,40,63,",
        "b,MW1,PE,-1,63,",
        "c,MW1,PE,40,63,,shifted",
        ",MW1,PE,40,63,",
        "e,,PE,40,63,",
        "f,MW1,Cu,9,63,",
    ]
    rows += ["f,MW1,Cu,9,x,", "g,MW1,PE,9,x,", "g,MW1,EPDM,0.01,70,ring"]
    header = "pipe,site,material,length_m,outer_diameter_mm,direction"
    run = cli(
        "screen", UNUSUAL / "register_well.csv", "--pipes", write("in.csv", "\n".join([header, *rows])), "--format=csv"
    )
    verdicts = run.table.set_index("pipe")["verdict"].to_dict()
    assert verdicts == {"a": "exceeds"} | dict.fromkeys(["b", "c", "row 5", "e", "f", "g"], "not assessed")
    assert "in.csv, rows 3-6, 8-10: NOT assessed" in run.err and "no data" not in run.err


def test_a_well_whose_only_pipe_is_faulty_is_still_placed():
    pipes = pipe({"site": "a", "length_m": 0}, {"pipe": "q", "site": "b"})
    assert "length_m" in permeon.screen(sample(), pipes).set_index("pipe")["reason"]["p"]


@pytest.mark.parametrize(
    ("name", "verdicts"),
    [
        ("register_city_codes.csv", dict.fromkeys("ABCDF", "below norm") | {"E": "not assessed"}),
        ("register_dn_pn.csv", {"P1": "exceeds"}),
        ("register_inches.csv", {"P1": "exceeds"}),
    ],
)
def test_registers_as_they_are_kept(name, verdicts):
    result = permeon.screen(UNUSUAL / "register_well.csv", UNUSUAL / name)
    assert result.set_index("pipe")["verdict"].to_dict() == verdicts


def test_an_epanet_model_is_refused_by_its_name():
    with pytest.raises(PermeonError, match="is an EPANET model"):
        permeon.screen(NEAR_WELL, UNUSUAL / "register_epanet.inp")


def test_a_name_that_a_shapefile_has_cut_is_understood_or_warned_of():
    cut = TWO_PIPES.rename(columns={"pipe": "leidingnum", "material": "materiaalc", "wall_mm": "wall_thick"})
    with permeon.collect_warnings() as warnings:
        result = permeon.screen(NEAR_WELL, cut.assign(waterverbr=500, diameter_m=25))
    assert result[["pipe", "pipe_materials"]].iloc[0].tolist() == ["p", "PE40"]
    assert "water use 0.5" in result["defaults"][0] and "thinnest" in result["flags"][0]
    for option in ("waterverbr=water_use_m3_day", "wall_thick=wall_mm", "leidingnum as pipe"):
        assert option in " ".join(warnings)

    only_diameter = cut.drop(columns="inner_diameter_mm").assign(diameter_m=25)
    with pytest.raises(PermeonError, match="header: no column outer_diameter_mm"):
        permeon.screen(NEAR_WELL, only_diameter)
    named = permeon.screen(
        NEAR_WELL, only_diameter, columns={"diameter_m": "outer_diameter_mm", "wall_thick": "wall_mm"}
    )
    assert named["peak_ug_l"][0] == pytest.approx(permeon.screen(NEAR_WELL, TWO_PIPES)["peak_ug_l"][0])


@pytest.mark.parametrize("placeholder", [0, -9999, "NULL", "<Null>", "onbekend"])
def test_a_placeholder_for_a_wall_is_no_wall(placeholder):
    pipes = TWO_PIPES.drop(columns="inner_diameter_mm").assign(wall_mm=placeholder, sdr=placeholder, Size="Ø25")
    row = permeon.screen(NEAR_WELL, pipes, columns={"Size": "dn"}).iloc[0]
    assert row["verdict"] == "exceeds" and "thinnest usual" in row["reason"]
