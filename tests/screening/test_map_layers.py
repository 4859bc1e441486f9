"""Check that map layers are read from every format, and that their coordinate systems are checked."""

import json
import zipfile
from pathlib import Path

import geopandas
import pandas as pd
import pytest

import permeon
from maps import NEAR_WELL, TWO_PIPES, plumes
from permeon import PermeonError
from support import DATA, write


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


@pytest.mark.parametrize("folder", ["", "export/"])
def test_a_zipped_shapefile_reads_as_the_layer_itself(folder):
    TWO_PIPES.rename(columns={"inner_diameter_mm": "inner_diam"}).to_file("mains.shp")
    geopandas.GeoDataFrame(geometry=TWO_PIPES.centroid).to_file("valves.shp")
    with zipfile.ZipFile("register.zip", "w") as archive:
        for path in [*Path().glob("mains.*"), *Path().glob("valves.*")]:
            archive.write(path, folder + path.name)
        archive.writestr("__MACOSX/._mains.shp", "")
    assert (
        permeon.screen(NEAR_WELL, "register.zip")["peak_ug_l"][0]
        == permeon.screen(NEAR_WELL, TWO_PIPES)["peak_ug_l"][0]
    )


def test_a_zip_without_a_layer_is_refused():
    with zipfile.ZipFile("empty.zip", "w") as archive:
        archive.writestr("readme.txt", "")
    for name, message in (("empty.zip", "holds no shapefile"), (write("text.zip", "text"), "no readable zip")):
        with pytest.raises(PermeonError, match=message):
            permeon.screen(NEAR_WELL, name)


def test_the_primary_key_of_a_geopackage_names_the_pipes():
    well = NEAR_WELL.assign(x=150_100, y=450_200)
    assert permeon.screen(well, DATA / "reading/fid.gpkg")["pipe"].tolist() == ["4711"]
    TWO_PIPES.drop(columns="pipe").assign(fid=[7, 9]).to_file("in.gpkg")
    assert permeon.screen(NEAR_WELL, "in.gpkg", columns={"fid": "pipe"})["pipe"].tolist() == ["7", "9"]


@pytest.mark.parametrize("name", ["list_field.geojson", "odd_fields.geojson"])
def test_no_field_breaks_an_output(name):
    outputs = [f"out{suffix}" for suffix in (".html", ".xlsx", ".gpkg", ".geojson", ".csv", ".parquet")]
    result = permeon.screen(NEAR_WELL.assign(x=150_100, y=450_200), DATA / "reading" / name, output=outputs)
    for table in (
        geopandas.read_file("out.gpkg", layer="pipes"),
        pd.read_parquet("out.parquet"),
        pd.read_csv("out.csv"),
    ):
        assert table["tags"].tolist() == ['["a", "b"]']
        assert len(table.columns.drop("geometry", errors="ignore")) == len(result.columns) - 1


def test_a_geopackage_holds_a_time_with_a_zone_in_utc():
    permeon.screen(NEAR_WELL.assign(x=150_100, y=450_200), DATA / "reading" / "odd_fields.geojson", output="out.gpkg")
    assert geopandas.read_file("out.gpkg", layer="pipes")["aangelegd"][0].isoformat() == "1975-02-28T23:00:00+00:00"


def test_a_date_in_the_register_can_be_printed_as_json(cli):
    TWO_PIPES.assign(laid=pd.Timestamp("1975-03-01")).to_file("in.gpkg")
    NEAR_WELL.to_csv("wells.csv", index=False)
    run = cli("screen", "wells.csv", "--pipes", "in.gpkg", "--format", "json")
    assert json.loads(run.out)[0]["laid"].startswith("1975-03-01")


def test_writing_into_a_geopackage_keeps_its_other_layers_and_no_earlier_results():
    TWO_PIPES.to_file("map.gpkg", layer="valves")
    permeon.screen(NEAR_WELL, TWO_PIPES, plumes=plumes((0, -5, 9, 5, 1)), output="map.gpkg")
    permeon.screen(NEAR_WELL, TWO_PIPES[:1], output="map.gpkg")
    counts = {
        name: len(geopandas.read_file("map.gpkg", layer=name)) for name in geopandas.list_layers("map.gpkg")["name"]
    }
    assert counts == {"valves": 2, "pipes": 1, "wells": 1, "plumes": 0, "layer_styles": 3}


def test_every_layer_of_lines_is_read_in_its_own_system_and_with_its_own_fields():
    TWO_PIPES.assign(status="in use").to_file("two.gpkg", layer="service")
    mains = TWO_PIPES.rename(columns={"material": "materiaal"}).assign(pipe=["p", "m"], status=["in use", "removed"])
    mains.to_crs(4326).to_file("two.gpkg", layer="mains", geometry_type="Unknown")
    TWO_PIPES.set_geometry(TWO_PIPES.centroid).to_file("two.gpkg", layer="valves", geometry_type="Unknown")
    actions = permeon.screen(NEAR_WELL, "two.gpkg", keep={"status": "in use"}).set_index("pipe")["action"]
    assert actions.to_dict() == {"service: p": "sample the tap", "mains: p": "sample the tap", "q": "investigate"}
    assert set(permeon.screen(NEAR_WELL, "two.gpkg", layer=["mains"])["pipe"]) == {"p", "m"}
