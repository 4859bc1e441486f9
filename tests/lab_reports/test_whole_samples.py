"""The rules that need all results of a sample together."""

import pandas as pd
import pytest

import permeon
from permeon import PermeonWarning
from support import pipe, write


def test_wells_of_one_name_at_two_addresses_stay_apart_and_pipes_find_them_by_address():
    path = write("in.csv", "adres;peilbuis;stof;groundwater_ug_l\nWeg 1;PB1;benzeen;640\nWeg 3;PB1;benzeen;0,4\n")
    result = permeon.assess(path, pipe({"pipe": "one", "site": "weg 1"}, {"pipe": "three", "site": "Weg 3"}))
    assert result[["site", "pipe", "verdict"]].to_numpy().tolist() == [
        ["Weg 1, PB1", "one", "exceeds"],
        ["Weg 3, PB1", "three", "below norm"],
    ]


def test_a_measured_temperature_applies_only_to_its_own_sample():
    text = "site;date;stof;waarde;eenheid\na;2024;Temperatuur;25;°C\na;2024;benzeen;100;ug/l\na;2025;benzeen;100;ug/l\n"
    peaks = permeon.assess(write("in.csv", text)).set_index("sample_row")["peak_ug_l"]
    columns = pd.DataFrame({"site": "a", "chemical": "benzene", "groundwater_ug_l": 100, "temperature_c": [25, 12]})
    assert peaks[[3, 4]].tolist() == permeon.assess(columns)["peak_ug_l"].tolist()


@pytest.mark.parametrize(
    ("ortho", "total", "below"), [("<0,1", "0,21", True), ("0,1", "0,24", False), ("<0,1", "5", False)]
)
def test_a_sum_is_a_non_detect_only_if_its_members_show_that(ortho, total, below):
    text = f"stof;eenheid;PB1\nxylenen (0.7 factor);ug/l;{total}\no-xyleen;ug/l;{ortho}\np- en m-xyleen;ug/l;<0,2\n"
    assert permeon.samples(write("in.csv", text))["below_limit"][0] == below


def test_a_lone_row_of_nines_is_taken_with_a_warning():
    with pytest.warns(PermeonWarning, match="row of nines"):
        table = permeon.samples(write("in.csv", "site,chemical,groundwater_ug_l\na,benzene,999\na,toluene,5\n"))
    assert table["value"].tolist() == [999, 5]
