"""The matrix in files from the Water Quality Portal."""

import permeon
from support import write


def test_water_counts_as_groundwater_only_if_it_is_from_a_well():
    header = "Location_Identifier,Location_Type,Activity_Media,Result_Characteristic,Result_Measure,Result_MeasureUnit"
    table = permeon.samples(write("in.csv", f"{header}\na,Stream,Water,Benzene,5,ug/L\nb,Well,Water,Benzene,5,ug/L\n"))
    assert ["river" in reason for reason in table["left_out"]] == [True, False]
