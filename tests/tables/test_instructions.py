"""The options with which the user says what a column is, and which rows count."""

import pandas as pd
import pytest

import permeon
from maps import NEAR_WELL, TWO_PIPES, tap
from permeon import PermeonError, PermeonWarning
from support import write

EXPORT = "Punt;Wat;Hoeveel;Doel\nW1;benzeen;4,1;routine\nW1;tolueen;9;proef\n"
ROLES = {"punt": "site", "WAT": "chemical", "Hoeveel": "grondwater (mg/l)"}
OPTIONS = [f"--column={name}={role}" for name, role in ROLES.items()]


def test_samples_starts_with_how_it_read_the_file(cli):
    run = cli("samples", write("in.csv", EXPORT), *OPTIONS, "--keep", "Doel=Routine")
    assert run.out.splitlines()[:8] == [
        "in.csv is read as: a row per result.",
        "  Used: Punt = site, Wat = chemical, Hoeveel = value",
        "  Not used, and not understood: Doel",
        "Results: 2 at 1 site, of which 1 left out.",
        "  By site: W1 (2)",
        "  By matrix: groundwater (2)",
        "  Left out: left out by --keep Doel=Routine (1)",
        "",
    ]
    as_data = cli("samples", "in.csv", *OPTIONS, "--format", "csv")
    assert as_data.table["value"].tolist() == [4100, 9000] and as_data.err.startswith("in.csv is read as")


@pytest.mark.parametrize("command", ["samples", "assess", "materials"])
def test_a_profile_does_what_the_options_do(cli, command):
    columns = "".join(f"  {name}: {role}\n" for name, role in (ROLES | {"Only in some exports": "ignore"}).items())
    profile = write("lab.yaml", f"columns:\n{columns}keep:\n  Doel: [routine, 01]\n", "utf-8-sig")
    by_options = cli(
        command, write("in.csv", EXPORT), *OPTIONS, "--keep=Doel=routine", "--keep=Doel=01", "--format=csv"
    )
    pd.testing.assert_frame_equal(cli(command, "in.csv", "--profile", profile, "--format=csv").table, by_options.table)


def test_a_column_that_the_user_names_takes_the_place_of_one_with_that_header():
    report = write("in.csv", "site,Well,chemical,Result,Final,unit,Other unit\nDepot,W1,benzene,250,<500,mg/l,ug/l\n")
    table = permeon.samples(report, columns={"Well": "site", "Final": "value", "Other unit": "unit"})
    assert table[["site", "value", "below_limit"]].to_numpy().tolist() == [["W1", 500, True]]


def test_columns_can_be_named_in_the_other_layouts():
    across = write("across.csv", "Put nr,BZN,toluene (ug/l)\nW1,4.1,3\n")
    table = permeon.samples(across, columns={"Put nr": "site", "BZN": "benzene (mg/l)", "toluene (ug/l)": "ignore"})
    assert table[["site", "chemical", "value"]].to_numpy().tolist() == [["W1", "benzene", 4100]]

    certificate = write("certificate.csv", "Analyte,Unit,S,ADWG\nTaken,,2025-03-14,\nBenzene,ug/l,410,1\n")
    table = permeon.samples(certificate, columns={"S": "value", "ADWG": "ignore", "Taken": "date"})
    assert table[["site", "date", "value"]].to_numpy().tolist() == [["S", "2025-03-14", 410]]

    gwsdat = write("gwsdat.csv", "WellName,Constituent,SampleDate,Result,Units,Mark,Use\nW1,benzene,2025,5,ug/l,U,n\n")
    assert permeon.samples(gwsdat, columns={"Mark": "qualifier"})["below_limit"].item()
    assert permeon.samples(gwsdat, keep={"Use": "y"})["left_out"].item() == "left out by --keep Use=y"


def test_one_set_of_options_serves_the_report_the_pipes_and_the_tap(cli):
    write("in.csv", EXPORT)
    write("pipes.csv", "Nr;Punt;Soort;L;Maat;Staat\np;W1;PE40;25;25;in gebruik\nq;W1;PE40;25;25;verlaten\n")
    write("tap.csv", "Nr;Wat;Gemeten\np;benzeen;5\n")
    of_pipes = ["Nr=pipe", "Soort=material", "L=length_m", "Maat=outer_diameter_mm"]
    options = [*OPTIONS, *(f"--column={pair}" for pair in of_pipes), "--keep=Staat=in gebruik", "--format=csv"]
    assessed = cli("assess", "in.csv", "--pipes", "pipes.csv", *options)
    assert set(assessed.table["pipe"]) == {"p"} and "pipes.csv, row 3: left out by --keep" in assessed.err
    screened = cli(
        "screen", "in.csv", "--pipes=pipes.csv", "--tap=tap.csv", "--column=Gemeten=drinking_water_ug_l", *options
    )
    assert screened.table[["pipe", "action"]].to_numpy().tolist() == [["p", "replace or protect"]]


def test_keep_chooses_the_features_of_a_map():
    pipes = TWO_PIPES[::-1].assign(Status=["abandoned", "active"])
    result = permeon.screen(NEAR_WELL, pipes, keep={"status": "active"})
    assert result[["pipe", "verdict", "Status"]].to_numpy().tolist() == [["p", "exceeds", "active"]]
    assert result.geometry[0].equals(TWO_PIPES.geometry[0])
    with pytest.warns(PermeonWarning, match="no row fits --keep Status=final, so that is NOT applied"):
        assert len(permeon.screen(NEAR_WELL.assign(Status="final"), pipes, keep={"Status": "final"})) == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            [*OPTIONS, "--column=Doelen=ignore"],
            "No input has a column 'Doelen', which --column names. Did you mean 'Doel'",
        ),
        ([*OPTIONS, "--keep=Soort=x"], "No input has a column 'Soort', which --keep names"),
        ([*OPTIONS, "--column=Doel=purpose"], "'purpose', given for 'Doel', is no column of a lab report"),
        ([*OPTIONS, "--keep=Doel=rutine"], "left out by --keep Doel=rutine"),
        ([*OPTIONS[1:], "--column=Pnt=site"], "No input that was read so far has a column 'Pnt'"),
        (["--column=Punt"], "is not NAME=ROLE"),
        (["--column=Punt=site", "--column=Punt=well"], "two roles"),
        (["--keep=Doel"], "is not NAME=VALUE"),
        (["--profile=none.yaml"], "Cannot read the profile"),
    ],
)
def test_an_option_that_cannot_be_applied_is_refused(cli, options, message):
    run = cli("assess", write("in.csv", EXPORT), *options)
    assert run.status == 2 and message in run.err


@pytest.mark.parametrize(
    "text", ["", "- a\n", "colums:\n  a: site\n", "columns: a\n", "columns:\n  a: [b\n", "keep:\n  a: {b: c}\n"]
)
def test_a_faulty_profile_is_refused(text):
    with pytest.raises(PermeonError, match=r"lab\.yaml is no profile"):
        permeon.samples(NEAR_WELL, profile=write("lab.yaml", text))


def test_a_table_of_tap_samples_names_its_headers_and_the_option():
    samples = tap(("benzene", 5)).rename(columns={"drinking_water_ug_l": "Gemeten"})
    with pytest.raises(PermeonError, match=r"(?s)The tap table.*column Gemeten: it has no unit.*--column NAME=ROLE"):
        permeon.screen(NEAR_WELL, TWO_PIPES, tap=samples)
    named = permeon.screen(NEAR_WELL, TWO_PIPES, tap=samples, columns={"Gemeten": "drinking_water_ug_l"})
    assert named["action"][0] == "replace or protect"


def test_a_keep_that_fits_the_pipes_drops_no_lab_result():
    samples, pipes = NEAR_WELL.assign(Status="inactive"), TWO_PIPES.assign(Status=["active", "abandoned"])
    assert permeon.screen(samples, pipes, keep={"Status": "active"})["verdict"].tolist() == ["exceeds"]
    with pytest.warns(PermeonWarning, match="1 of the 2 lab results are left out by --keep Doel=proef"):
        permeon.assess(write("in.csv", EXPORT), columns=ROLES, keep={"Doel": "proef"})


def test_a_keep_may_fit_two_columns_of_the_pipes_that_differ_only_in_case():
    pipes = TWO_PIPES.assign(Status="active", status=["active", "abandoned"])
    assert permeon.screen(NEAR_WELL, pipes, keep={"Status": "active"})["verdict"].tolist() == ["exceeds"]


@pytest.mark.parametrize(
    "text", ["site,chemical,groundwater_ug_l,\nPB-S,benzene,4,deep\n", "site,benzene (ug/l),\nPB-S,4,deep\n"]
)
def test_a_last_column_without_a_header_is_named_by_its_number(text):
    number = text.partition("\n")[0].count(",") + 1
    with pytest.raises(PermeonError, match=f"column {number} has a cell but no header"):
        permeon.samples(write("in.csv", text))
    assert permeon.samples("in.csv", columns={f"column {number}": "ignore"})["value"].tolist() == [4]


def test_a_unit_that_the_user_states_overrules_one_that_cannot_be_used():
    report = write("in.csv", "Sample ID,Benzene\nCAS,71-43-2\nUnit,ppb\nW1,410\n")
    assert permeon.samples(report, columns={"Benzene": "benzene (ug/l)"})["value"].tolist() == [410]
