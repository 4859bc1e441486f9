"""Check how a pipe register is read, and that a fault in it never hides or clears a pipe."""

import importlib.util

import geopandas
import pytest
import shapely

import permeon
from maps import CORNER, NEAR_WELL, TWO_PIPES, line, register
from permeon import PermeonError, PermeonWarning
from support import ROOT, pipe

EXAMPLE = ROOT / "examples/wijk"


def test_a_pipe_with_a_faulty_feature_stays_in_the_result():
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
        result = permeon.screen(NEAR_WELL, register(*features), output=["a.html", "a.xlsx", "a.gpkg"]).set_index("pipe")
    expected = dict.fromkeys([*odd, "no wall", "clean"], "not assessed") | {"feature 6": "exceeds", "hot": "exceeds"}
    assert result["verdict"].to_dict() == expected
    assert "wall_mm is empty" in result["reason"]["no wall"] and "geometry is empty" in result["reason"]["hot"]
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
        (NEAR_WELL, TWO_PIPES.drop(columns="wall_mm"), {}, "thickness of the wall"),
        (NEAR_WELL, TWO_PIPES, {"columns": {"wall": "wall_mm"}}, "no field 'wall'"),
        (NEAR_WELL, pipe(), {}, "does not say where"),
        (NEAR_WELL, pipe({"site": "a"}), {"output": "a.gpkg"}, "needs pipes on a map"),
    ],
)
def test_an_unusable_register_is_refused(samples, pipes, options, message):
    with pytest.raises(PermeonError, match=message):
        permeon.screen(samples, pipes, **options)
