"""Certificates, which have their samples in columns."""

import permeon
from lab_writers import make_workbook
from support import write


def test_a_certificate_with_numbered_columns_a_legend_and_two_pages():
    rows = [
        ["Nr.", "Monsteromschrijving", "Datum monstername"],
        [1, "PB1", "12-03-2025"],
        [2, "PB2", "13-03-2025"],
        [3, "PB3", "14-03-2025"],
        [],
        ["Analyse", "Eenheid", 1, 2],
        ["Q Benzeen", "µg/L", 460, "<0.20"],
        ["Analyse", "Eenheid", 3],
        ["Q Benzeen", "mg/L", 0.5],
    ]
    make_workbook(a=rows).save("in.xlsx")
    table = permeon.samples("in.xlsx")
    assert table[["site", "value", "date"]].to_numpy().tolist() == [
        ["PB1", 460, "2025-03-12"],
        ["PB2", 0.2, "2025-03-13"],
        ["PB3", 500, "2025-03-14"],
    ]


def test_an_unlabelled_row_with_a_unit_does_not_name_the_samples():
    text = "Analyse;Eenheid;101;102\nMonsteromschrijving;;PB1;PB2\n;µg/l;12;13\nbenzeen;µg/l;5;6\n"
    assert permeon.samples(write("in.csv", text))["site"].tolist() == ["PB1", "PB2"]
