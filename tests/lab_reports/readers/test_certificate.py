"""Certificates, which have their samples in columns."""

import pytest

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


@pytest.mark.parametrize("label", ["", "Monsteromschrijving"])
def test_a_dash_names_no_sample(label):
    text = f"Parameter;Eenheid;PB1;PB2\n{label};;-;-\nbenzeen;µg/l;5;6\n"
    assert permeon.samples(write("in.csv", text))["site"].tolist() == ["PB1", "PB2"]


@pytest.mark.parametrize(
    "text",
    [
        "Analyte,Units,PB1,RDL,PB2,RDL,QC Batch\nBenzene,ug/L,4100,50,ND,0.2,8812345\n",
        "Parameter;Eenheid;PB1;PB2;Streefwaarde ondiep;LOR/2;Hoogste waarde\nBenzeen;µg/l;4100;<0,2;0,2;0,1;4100\n",
        "Watermonster;;PB1;;;PB2;;\nDatum;;14-3-2025;;;14-3-2025;;\n;;Meetw;GSSD;Index;Meetw;GSSD;Index\n"
        "Benzeen;µg/l;4100;4100;137;<0,2;<0,1;0\n",
    ],
)
def test_limits_criteria_and_comparisons_between_the_samples_are_no_sites(text):
    table = permeon.samples(write("in.csv", text))
    assert table[["site", "value", "below_limit"]].to_numpy().tolist() == [["PB1", 4100, False], ["PB2", 0.2, True]]
