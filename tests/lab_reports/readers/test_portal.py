"""The matrix, the depth and the position in files from the Water Quality Portal."""

import geopandas
import pytest
import shapely

import permeon
from maps import STANDARD
from support import write


def test_water_counts_as_groundwater_only_if_it_is_from_a_well():
    header = "Location_Identifier,Location_Type,Activity_Media,Result_Characteristic,Result_Measure,Result_MeasureUnit"
    table = permeon.samples(write("in.csv", f"{header}\na,Stream,Water,Benzene,5,ug/L\nb,Well,Water,Benzene,5,ug/L\n"))
    assert ["river" in reason for reason in table["left_out"]] == [True, False]


def results(later_depth_ft):
    header = "MonitoringLocationIdentifier,ActivityIdentifier,ActivityStartDate,ActivityMediaSubdivisionName,"
    header += "ActivityDepthHeightMeasure/MeasureValue,ActivityDepthHeightMeasure/MeasureUnitCode,"
    header += "CharacteristicName,ResultMeasureValue,ResultMeasure/MeasureUnitCode,ResultIdentifier,LastUpdated"
    rows = [
        "W,a1,2024-03-14,Groundwater,10,ft,Benzene,4100,ug/l,r1,2024-05-01",
        f"W,a2,2025-03-14,Groundwater,{later_depth_ft},ft,Benzene,0.1,ug/l,r2,2025-05-01",
    ]
    return write("result.csv", "\n".join([header, *rows]))


def stations(datum):
    header = (
        "MonitoringLocationIdentifier,LatitudeMeasure,LongitudeMeasure,HorizontalCoordinateReferenceSystemDatumName"
    )
    return write("station.csv", f"{header}\nW,37.8,-122.4,{datum}\n")


def main_through(longitude):
    line = shapely.LineString([(longitude, 37.7998), (longitude, 37.8001)])
    return geopandas.GeoDataFrame([STANDARD], geometry=[line], crs=4326)


@pytest.mark.parametrize(("later_depth_ft", "verdict"), [(10, "below norm"), (60, "exceeds")])
def test_a_single_depth_tells_filters_apart_and_the_station_file_places_them(later_depth_ft, verdict):
    reports = [results(later_depth_ft), stations("NAD83")]
    assert permeon.samples(reports).loc[0, ["top_m", "bottom_m", "lon"]].tolist() == pytest.approx(
        [3.048, 3.048, -122.4]
    )
    assert permeon.screen(reports, main_through(-122.4), as_of="2026-12-25")["verdict"].item() == verdict


def test_a_position_in_nad27_is_converted_and_an_unknown_datum_is_warned_of():
    # In San Francisco, a longitude in NAD27 is about 3.9 seconds of arc, or 95 m, east of that in WGS 84.
    reports = [results(60), stations("NAD27")]
    assert permeon.screen(reports, main_through(-122.4 - 3.9 / 3600))["verdict"].item() == "exceeds"
    assert permeon.screen(reports, main_through(-122.4))["verdict"].item() == "not assessed"
    with pytest.warns(permeon.PermeonWarning, match="'UNKWN' are taken as WGS 84"):
        permeon.samples([results(60), stations("UNKWN")])
