"""Columns without a role are carried to the output."""

import permeon
from support import write


def test_own_columns_come_along_and_never_replace_ours():
    text = (
        "adres;peilbuis;datum;x;y;verdict;stof;groundwater_ug_l\nWeg 1;PB1;5-3-2026;150100,5;450200;mine;benzeen;640\n"
    )
    (row,) = permeon.assess(write("in.csv", text)).to_dict("records")
    wanted = {
        "site": "PB1",
        "adres": "Weg 1",
        "date": "2026-03-05",
        "x": 150100.5,
        "verdict": "exceeds",
        "verdict (own)": "mine",
    }
    assert {name: row[name] for name in wanted} == wanted
