"""Zeros and coordinates in the files of GWSDAT."""

import permeon
from lab_writers import make_workbook


def test_the_coordinates_may_stand_beside_the_results_and_a_zero_is_no_result():
    results = ["WellName", "Constituent", "SampleDate", "Result", "Units", "Flags"]
    make_workbook(
        Input=[
            ["Site name"],
            [None, *results, None, "WellName", "XCoord", "YCoord", "Aquifer", "CoordUnits"],
            [None, "MW-2", "Benzene", 45000, 410, "ug/l", None, None, "MW-1", 10, 11, None, "metres"],
            [None, "MW-3", "Benzene", 45000, 0, "ug/l", None, None, "MW-2", 20, 21],
            [*[None] * 8, "MW-3", 30, 31],
        ]
    ).save("in.xlsx")
    table = permeon.samples("in.xlsx")
    assert table[["site", "x", "y"]].to_numpy().tolist() == [["MW-2", 20, 21], ["MW-3", 30, 31]]
    assert [reason.partition(".")[0] for reason in table["left_out"]] == ["", "GWSDAT takes 0 for no result"]
