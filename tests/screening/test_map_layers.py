"""Check that map layers are read from every format, and that their coordinate systems are checked."""

import pytest

import permeon
from maps import NEAR_WELL, TWO_PIPES, plumes
from permeon import PermeonError


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
@pytest.mark.parametrize("name", ["register.gpkg", "register.shp", "register.geojson"])
def test_every_file_format_gives_the_same_result(name):
    contours = plumes((5, 190, 30, 210, 700))
    TWO_PIPES.assign(length_m=999, water_use_m3_day=0.1).to_file(name)
    contours.rename(columns={"groundwater_ug_l": "conc_ug_l"}).to_file(f"plume-{name}")
    expected = permeon.screen(NEAR_WELL, TWO_PIPES.assign(water_use_m3_day=0.1), plumes=contours)
    ours = permeon.screen(NEAR_WELL, name, plumes=f"plume-{name}")
    assert ours["mean_ug_l"].tolist() == pytest.approx(expected["mean_ug_l"].tolist())
    assert ours["exposed_length_m"].tolist() == pytest.approx([20, 15]) and set(ours["length_m"]) == {999}


def test_the_layer_a_column_and_the_coordinate_system_can_be_named():
    TWO_PIPES.assign(D=25).drop(columns="inner_diameter_mm").to_file("two.gpkg", layer="service")
    TWO_PIPES.to_file("two.gpkg", layer="mains")
    with pytest.raises(PermeonError, match="--layer"):
        permeon.screen(NEAR_WELL, "two.gpkg")
    expected = permeon.screen(NEAR_WELL, TWO_PIPES)["peak_ug_l"][0]
    named = permeon.screen(NEAR_WELL, "two.gpkg", layer="service", columns={"D": "outer_diameter_mm"})
    placed = permeon.screen(NEAR_WELL, TWO_PIPES.set_crs(None, allow_override=True), crs=28992)
    assert [named["peak_ug_l"][0], placed["peak_ug_l"][0]] == pytest.approx([expected] * 2)


@pytest.mark.parametrize(
    ("samples", "pipes", "options", "message"),
    [
        (NEAR_WELL, TWO_PIPES.set_crs(None, allow_override=True), {}, "names no coordinate system"),
        (NEAR_WELL, TWO_PIPES.set_crs(4326, allow_override=True), {}, "said to be in degrees"),
        (NEAR_WELL, TWO_PIPES, {"crs": "RD please"}, "is no coordinate system"),
        (NEAR_WELL, "absent.gpkg", {}, "no file"),
    ],
)
def test_an_unusable_layer_or_coordinate_system_is_refused(samples, pipes, options, message):
    with pytest.raises(PermeonError, match=message):
        permeon.screen(samples, pipes, **options)
