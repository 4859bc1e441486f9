"""Tests of what reaches each stretch of a pipe, against `assess` and against a fine grid of points."""

from itertools import pairwise

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import permeon
from maps import CORNER, FORTY_METRES, decision, line, plumes, register, town, wells
from permeon import Settings
from permeon.screening import exposure
from permeon.verdicts.grades import ACTIONS
from support import pipe, sample, standard_package

NUMBERS = ["mean_ug_l", "peak_ug_l", "peak_litre_ug_l", "norm_ratio"]

METHODS = ["steady", "curved", "transient", "practical"]


def with_copper(amount, exposed_m, **options):
    """`assess` of 40 m, of which the rest is copper and so only holds water."""
    segments = pipe({"length_m": exposed_m}, {"length_m": 40 - exposed_m, "material": "Cu"})
    return permeon.assess(sample("benzene", amount), segments, **options).iloc[0]


@pytest.mark.parametrize("method", METHODS)
def test_one_well_beside_the_middle(method):
    ours = decision(wells(("a", (20, 6), 500)), method=method)
    assert ours["exposed_length_m"] == pytest.approx(16) and ours["site"] == "a"
    assert ours[NUMBERS].tolist() == pytest.approx(with_copper(500, 16, method=method)[NUMBERS].tolist())


@pytest.mark.parametrize("method", METHODS[:3])
def test_a_second_well_adds_six_metres_at_half(method):
    ours = decision(wells(("a", (20, 6), 500), ("b", (24, 0), 250)), method=method)
    full, half = with_copper(500, 16, method=method), with_copper(250, 6, method=method)
    assert ours["exposed_length_m"] == pytest.approx(22) and ours["site"] == "a"
    for name in ("mean_ug_l", "peak_ug_l"):
        assert ours[name] == pytest.approx(full[name] + half[name], rel=0.02 if method == "transient" else 5e-3)


def test_no_well_within_the_radius_is_no_data():
    ours = decision(wells(("a", (20, 30), "<0.2")))
    assert (ours["verdict"], ours["action"], ours["nearest_well_m"]) == (
        "not assessed",
        "investigate",
        pytest.approx(30),
    )
    assert ours["reason"] == "No well lies within 10 m; the nearest data are 30 m away."
    assert decision(wells(("a", (20, 0), 5, {"chemical": "zinc"})))["verdict"] == "inconclusive"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("material", ["PE40", "PVC", "SLA", "Cu"])
def test_a_pipe_wholly_inside_a_plume_equals_assess(method, material):
    lines = register((line((0, 0), (3, 4), (3, 24)), {"material": material}), line((3, 24), (4, 24)))
    table = pipe({"material": material}, {"length_m": 1}) if material != "PE40" else pipe({"length_m": 26})
    for amount in (3, 400, 3e5):
        ours = decision(None, lines, plumes=plumes((-5, -5, 50, 50, amount)), method=method)
        theirs = permeon.assess(sample("benzene", amount), table, method=method).iloc[0]
        assert ours[NUMBERS].tolist() == pytest.approx(theirs[NUMBERS].tolist(), nan_ok=True)
        assert ours[["verdict", "action"]].tolist() == theirs[["verdict", "action"]].tolist()
        assert set(theirs["flags"].split("; ")) - {""} <= set(ours["flags"].split("; "))


@pytest.mark.parametrize("detected", [False, True])
def test_a_whole_package_in_one_well_equals_assess(detected):
    package = standard_package(detected).assign(x=CORNER[0] + 12, y=CORNER[1])
    ours = permeon.screen(package, register(line((0, 0), (25, 0))), by="chemical").set_index("chemical")
    theirs = permeon.assess(package).set_index("chemical").loc[ours.index.astype(str)]
    assert len(ours) == len(package)
    assert ours[["verdict", "action"]].to_numpy().tolist() == theirs[["verdict", "action"]].to_numpy().tolist()
    assert ours[[*NUMBERS, "sum_ratio"]].to_numpy() == pytest.approx(theirs[[*NUMBERS, "sum_ratio"]], nan_ok=True)


def test_a_town_against_points_every_centimetre(monkeypatch):
    """With a fixed K and D the peak is proportional to the mean concentration along the pipe."""
    monkeypatch.setattr(exposure, "_BLOCK_CELLS", 100)
    samples, pipes = town(60, 12, ["benzene"])
    fixed, contours = Settings(log_k=1.5, log_d_m2_s=-12.5), plumes((10, 5, 50, 30, 40), (20, 8, 30, 50, 90))
    ours = permeon.screen(samples, pipes.assign(material="PE40"), plumes=contours, radius_m=12, settings=fixed)
    per_ug_l = permeon.assess(sample("benzene", 1), settings=fixed)["peak_ug_l"].item()
    for row in ours.itertuples():
        points = shapely.line_interpolate_point(row.geometry, (np.arange(1500) + 0.5) / 1500, normalized=True)[:, None]
        near = shapely.distance(points, shapely.points(samples[["x", "y"]])) <= 12
        inside = shapely.intersects(points, contours.geometry.to_numpy())
        met = np.hstack(
            [near * samples["groundwater_ug_l"].to_numpy(), inside * contours["groundwater_ug_l"].to_numpy()]
        )
        assert np.nan_to_num(row.peak_ug_l) == pytest.approx(
            per_ug_l * met.max(axis=1).mean(), abs=per_ug_l * met.max() / 500
        )
        assert np.nan_to_num(row.exposed_length_m) == pytest.approx(
            met.any(axis=1).mean() * row.pipe_length_m, abs=0.03
        )
    assert 10 < ours["peak_ug_l"].count() < 60


def by_pipe(*arguments, **options):
    result = permeon.screen(*arguments, **{"radius_m": 9} | options)
    return result.astype(dict.fromkeys(result.select_dtypes("category"), str)).sort_values("pipe", ignore_index=True)


def assert_same(a, b, rel):
    words, numbers = ["pipe", "verdict", "action", "chemical", "site", "flags"], [*NUMBERS, "exposed_length_m"]
    assert a[words].to_numpy().tolist() == b[words].to_numpy().tolist()
    assert a[numbers].to_numpy() == pytest.approx(b[numbers].to_numpy(), rel=rel, nan_ok=True)


@settings(max_examples=8)
@given(st.integers(0, 1000), st.sampled_from(METHODS[:3]))
def test_cutting_lines_and_shuffling_rows_changes_nothing(seed, method):
    samples, pipes = town(20, 8, seed=seed)
    samples["groundwater_ug_l"] *= 30
    points = [shapely.get_coordinates(shapely.segmentize(shape, 0.7)) for shape in pipes.geometry]
    pieces = [shapely.MultiLineString([[b, a] for a, b in pairwise(along)]) for along in points]
    joined = pipes.set_geometry(pieces, crs=pipes.crs)
    whole = by_pipe(samples, pipes, method=method)
    assert_same(whole, by_pipe(samples, joined, method=method), 1e-6)
    shuffled = (table.sample(frac=1, random_state=seed) for table in (samples, joined.explode()))
    assert_same(whole, by_pipe(*shuffled, method=method), 1e-6)


@pytest.mark.parametrize("system", [4326, 3857, 25831])
def test_another_coordinate_system_changes_nothing(system):
    samples, pipes = town(40, 10)
    contours, usual = plumes((10, 5, 50, 30, 40)), samples[["x", "y"]]
    points = pipes.geometry.__class__.from_xy(usual["x"], usual["y"], crs=28992).to_crs(system)
    moved = samples.drop(columns=["x", "y"])
    moved[["lon", "lat"] if system == 4326 else ["x", "y"]] = points.get_coordinates()
    there = by_pipe(moved, pipes.to_crs(system), plumes=contours.to_crs(system), crs=system)
    assert_same(by_pipe(samples, pipes, plumes=contours), there, 5e-3)


@settings(max_examples=8)
@given(st.integers(0, 1000))
def test_a_further_well_or_a_wider_radius_undoes_no_exceedance(seed):
    samples, pipes = town(30, 10, seed=seed)
    samples["groundwater_ug_l"] *= 30
    before = by_pipe(samples[:-6], pipes)
    for after in (by_pipe(samples, pipes), by_pipe(samples[:-6], pipes, radius_m=15)):
        assert (after["action"].map(ACTIONS.index) <= before["action"].map(ACTIONS.index))[
            before["verdict"].isin(["exceeds", "pipe fails"])
        ].all()


def test_short_stretches_make_up_a_litre_together():
    """3.3 m of this pipe hold a litre."""
    contours = plumes(*((metre, -1, metre + 1, 1, 500 - metre) for metre in range(10, 14)))
    ours = decision(None, plumes=contours)
    assert ours["peak_litre_ug_l"] == pytest.approx(
        permeon.assess(sample("benzene", 489))["peak_ug_l"].item(), rel=0.01
    )
    assert (ours["verdict"], ours["peak_ug_l"] < 1) == ("inconclusive", True)


def test_only_the_stretch_in_reach_softens_or_permeates():
    pipes = register((line((0, 0), (20, 0)), {"material": "PVC"}), (line((20, 0), (40, 0)), {"material": "Cu"}))
    assert decision(wells(("a", (5, 0), 3e5)), pipes)["verdict"] == "pipe fails"
    assert decision(wells(("a", (35, 0), 3e5), ("b", (5, 0), 10)), pipes, radius_m=7)["verdict"] == "below norm"


def test_a_high_detection_limit_hides_nothing_and_proves_nothing():
    unsure = decision(wells(("a", (10, 0), 30), ("b", (30, 0), "<2000")))
    assert (unsure["verdict"], unsure["site"]) == ("inconclusive", "b")
    sure = decision(wells(("a", (10, 0), 900), ("b", (10, 0), "<2000")))
    assert (sure["verdict"], sure["site"]) == ("exceeds", "a")
    tipped = decision(wells(("a", (10, 0), 200), ("b", (30, 0), "<190")))
    assert tipped["verdict"] == "inconclusive" and "lower detection limit" in tipped["reason"]
    assert decision(wells(("a", (10, 0), 5), ("b", (30, 0), ">1")))["verdict"] == "inconclusive"


def test_sums_add_up_across_wells_but_a_total_needs_its_own_members():
    per, tri = ({"chemical": name} for name in ("tetrachloroethene", "trichloroethene"))
    one, other = ("a", (10, 0), 900, per), ("b", (30, 0), 900, tri)
    fixed = {"radius_m": 40, "method": "practical"}
    alone = [decision(wells(each), **fixed) for each in (one, other)]
    scale = [9.5, 0.9] / np.array([each["mean_ug_l"] for each in alone])
    both = wells(one, other).assign(groundwater_ug_l=900 * scale)
    assert decision(both, **fixed)["verdict"] == "exceeds"
    mixed = wells(("a", (10, 0), 3000, {"chemical": "BTEX"}), ("b", (10, 0), 3000, {"chemical": "o-xylene"}))
    rows = permeon.screen(mixed, register(FORTY_METRES), by="chemical").set_index("chemical")
    assert "taken as its worst member" in rows["flags"]["BTEX"]


def test_soil_and_groundwater_along_one_pipe():
    in_soil = ("s", (10, 0), np.nan, {"soil_mg_kg": 0.5 * permeon.limits("benzene", "PE40")["limit_peak_mg_kg"][0]})
    whole = permeon.assess(wells(in_soil), pipe({"length_m": 40})).iloc[0]
    assert decision(wells(in_soil), radius_m=40)["verdict"] == whole["verdict"] == "inconclusive"
    ours = decision(wells(in_soil, ("w", (30, 0), 1.1 * whole["groundwater_ug_l"])))
    assert ours["peak_ug_l"] == pytest.approx(1.05 * whole["peak_ug_l"], rel=1e-3)
    assert ours["site"] == "w" and "0.5% organic matter" in ours["flags"]


def test_the_newest_round_and_the_highest_filter():
    def result(amount, date, filter="1-2", **more):
        return ("a", (20, 0), amount, {"date": date, "filter": filter} | more)

    history = wells(result(900, "2020-05-01"), result(10, "2024-05-01"), result(30, "2024-05-01", "4-5"))
    assert decision(history)[["value", "date", "filter"]].tolist() == [30, "2024-05-01", "4-5"]
    assert decision(history, rounds="highest")[["value", "date"]].tolist() == [900, "2020-05-01"]
    for kept in ("", "2024", "spring"):
        assert decision(wells(result(900, kept), result(10, "2024-05-01"), result(5, "2019")))["value"] == 900
    for later in (result(10, "2024-05-01", chemical="toluene"), result("broken", "2024-05-01")):
        assert decision(wells(result(900, "2020-05-01"), later))["value"] == 900


def test_other_samples_are_no_later_round():
    def pair(first, second, later="2026-03-18"):
        return wells(
            ("a", (20, 0), 5000, {"date": "2026-03-17"} | first), ("a", (20, 0), 0.3, {"date": later} | second)
        )

    assert decision(pair({}, {}))["verdict"] == "exceeds"
    in_soil = ({"groundwater_ug_l": np.nan, "soil_mg_kg": amount} for amount in (50, 0.001))
    assert decision(pair(*in_soil, "2026-10-01"))["verdict"] == "exceeds"
    at_an_address = pair({"sample": "PB1"}, {"sample": "PB2"}, "2026-10-01")
    assert decision(at_an_address)["verdict"] == "below norm"
    assert decision(at_an_address.drop(columns=["x", "y"]), pipe({"site": "a"}))["verdict"] == "exceeds"


@pytest.mark.parametrize("other", [{"outer_diameter_mm": 25}, {"wall_mm": 2.69}])
def test_a_litre_spans_two_lines_that_differ_a_little(other):
    lines, contour = register(line((0, 0), (10, 0)), (line((10, 0), (20, 0)), other)), plumes((8.4, -5, 11.6, 5, 220))
    whole = decision(None, register(line((0, 0), (20, 0))), plumes=contour)["peak_litre_ug_l"]
    assert decision(None, lines, plumes=contour)["peak_litre_ug_l"] == pytest.approx(whole, rel=0.01)
