"""A separate table of wells gives results their coordinates."""

import permeon
from lab_writers import FOUR_RESULTS, gwsdat
from support import write


def test_gwsdat_takes_its_coordinates_from_a_second_file():
    wells = write("wells.csv", "WellName,XCoord,YCoord\ngmw01,97.4,57.8\nother,1,2\n")
    table = permeon.samples([wells, *gwsdat(FOUR_RESULTS)])
    assert table[["x", "y"]].drop_duplicates().to_numpy().tolist() == [[97.4, 57.8]]
