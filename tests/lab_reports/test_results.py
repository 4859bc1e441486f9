"""Files whose right reading was written down beforehand: invented ones, and public ones where they are at hand."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import permeon
from support import DATA, ROOT, write

INVENTED = DATA / "lab-reports"
UNUSUAL = DATA / "reading"
PUBLIC = ROOT.parent / "shared/data/real"
pytestmark = pytest.mark.filterwarnings("ignore::permeon.PermeonWarning")


def expected_readings(folder: Path):
    return pd.read_csv(folder / "expected.csv", dtype=str, keep_default_na=False)


def check_reading(folder, reading):
    if reading.outcome == "refused":
        with pytest.raises(permeon.PermeonError, match="row 3: a lone quotation mark"):
            permeon.samples(folder / reading.file)
        return
    table = permeon.samples(folder / reading.file)
    rows = table[table["site"].str.contains(reading.site, regex=False) & (table["chemical"] == reading.chemical)]
    if reading.outcome == "left_out":
        assert len(rows)
        assert (rows["left_out"] != "").all()
    else:
        rows = rows[np.isclose(rows["value"], float(reading.value)) & (rows["left_out"] == "")]
        assert (reading.unit, reading.below_limit == "true") in zip(rows["unit"], rows["below_limit"], strict=True)


@pytest.fixture
def public():
    return PUBLIC if PUBLIC.is_dir() else pytest.skip(f"needs the public lab files in {PUBLIC}")


@pytest.mark.parametrize(
    "reading", list(expected_readings(INVENTED).itertuples()), ids=lambda row: f"{row.file}-{row.Index}"
)
def test_invented_files(reading):
    check_reading(INVENTED, reading)


def read_with_proposed_options(cli, path):
    """List a file's results. If it is refused, check the message, and list them with the options that it proposes."""
    run = cli("samples", path, "--format", "csv")
    if run.status == 0:
        return run.table, False
    assert "no column" in run.err and "more cells" not in run.err
    headers = pd.read_csv(path, nrows=0).columns
    assert all(f"'{header}'" in run.err for header in headers)
    return cli("samples", path, "--format", "csv", *shlex.split(run.err.splitlines()[-1])).table, True


@pytest.mark.parametrize(
    "reading", list(expected_readings(UNUSUAL).itertuples()), ids=lambda row: f"{row.file}-{row.Index}"
)
def test_unusual_files(cli, reading):
    table, was_refused = read_with_proposed_options(cli, UNUSUAL / reading.file)
    assert not was_refused or "read_or_refused" in set(
        expected_readings(UNUSUAL).query("file == @reading.file")["outcome"]
    )
    rows = table[(table["site"] == reading.site) & (table["chemical"] == reading.chemical)]
    if reading.outcome == "left_out":
        # A column of criteria, and a cell in which nothing was analysed, give no row at all.
        assert len(rows) == 0 if reading.file.startswith(("criteria", "limit_of")) else rows["left_out"].notna().any()
        assert rows["value"].isna().all()
        return
    is_lower_bound = reading.outcome == "lower_bound"
    rows = rows[np.isclose(rows["value"], float(reading.value)) & (rows["left_out"].isna() | is_lower_bound)]
    expected = [reading.unit, reading.below_limit == "true", is_lower_bound]
    assert rows[["unit", "below_limit", "above_limit"]].to_numpy().tolist() == [expected]


@pytest.mark.parametrize(
    ("name", "count"),
    [("equis_report.csv", 2), ("reported_and_calculated.csv", 2), ("no_corner_header_na.csv", 6), ("sikb_ids.xml", 5)],
)
def test_no_result_is_made_up_or_lost(cli, name, count):
    table, _ = read_with_proposed_options(cli, UNUSUAL / name)
    assert table["left_out"].isna().sum() == count


def test_a_file_of_which_nothing_counts_is_refused_unless_it_is_understood_and_stands_beside_another(cli):
    blanks = UNUSUAL / "sample_type_codes.csv"
    for command in (["assess"], ["materials"], ["screen", "--pipes", UNUSUAL / "register_dn_pn.csv"]):
        run = cli(*command, blanks)
        assert run.status == 2
        assert "it is from a control sample" in run.err and "'Sample Type'" in run.err
    sound = UNUSUAL / "register_well.csv"
    assert "none of its results is used" in cli("assess", sound, blanks).err
    assert "it has no unit" in cli("assess", sound, write("bare.csv", "site,chemical,value\na,benzene,1\n")).err
    assert cli("assess", sound, "bare.csv").status == 2


def test_public_files(public):
    for reading in expected_readings(public).itertuples():
        check_reading(public, reading)


@pytest.mark.parametrize(
    ("name", "results", "non_detects"),
    [("gwsdat_basic.csv", 137, 35), ("griftpark_wide.csv", 26, 0), ("mibiscreen_example.xlsx", 4, 0)],
)
def test_no_benzene_is_lost_or_made_up(public, name, results, non_detects):
    benzene = permeon.samples(public / name).query("chemical == 'benzene' and left_out == ''")
    assert (len(benzene), benzene["below_limit"].sum()) == (results, non_detects)


@pytest.mark.parametrize("name", ["wqp3_samples.csv", "waterinfo_levels.csv"])
def test_surface_water_gets_no_verdict(public, name):
    assert (permeon.samples(public / name)["left_out"] != "").all()
    with pytest.raises(permeon.PermeonError, match="none of its results counts"):
        permeon.assess(public / name)


def test_both_forms_of_one_bro_report_agree(public):
    columns = ["chemical", "value", "unit", "below_limit", "date"]
    xml, csv = (permeon.samples(public / f"gar_42563.{suffix}")[columns].astype(str) for suffix in ("xml", "csv"))
    assert xml["below_limit"].eq("True").sum() == 22
    pd.testing.assert_frame_equal(xml, csv)


@pytest.mark.parametrize(
    ("name", "site", "verdict"),
    [
        ("zero_with_limit.csv", "W1", "inconclusive"),
        ("hidden_first_sheet.xlsx", "W1", "exceeds"),
        ("detect_flag.csv", "W2", "inconclusive"),
        ("greater_than.csv", "W1", "exceeds"),
        ("greater_than.csv", "W2", "inconclusive"),
        ("matrix_column.csv", "G1", "not assessed"),
        ("less_than_format.xlsx", "W2", "inconclusive"),
        ("certificate.xlsx", "Pb 1 (200-300)", "exceeds"),
    ],
)
def test_the_verdict_follows_the_reading(name, site, verdict):
    result = permeon.assess(INVENTED / name)
    assert result.query("site == @site and chemical == 'benzene'")["verdict"].tolist() == [verdict]


def test_years_and_sample_numbers_are_no_chemicals():
    table = permeon.samples(INVENTED / "wide_year_and_id.csv")
    assert table["chemical"].tolist() == ["benzene", "toluene"] * 3
    assert table.loc[0, ["date", "sample_id"]].tolist() == ["2023", "40117"]


def test_sikb_gives_the_well_its_depth_position_and_conditions():
    table = permeon.samples(INVENTED / "sikb_minimal.xml").query("chemical == 'benzene'").set_index("site")
    columns = ["borehole", "x", "y", "top_m", "bottom_m", "date"]
    assert table.loc["B01-1-1", [*columns, "temperature_c"]].tolist() == [
        "B01",
        150100,
        450200,
        2,
        3,
        "2025-03-12",
        11.5,
    ]
    assert table.loc["B01-G2", ["top_m", "bottom_m", "organic_matter_pct"]].tolist() == [0.5, 1, 3.1]


def test_the_command_lists_several_files(cli):
    files = [INVENTED / "gar.csv", INVENTED / "certificate.xlsx"]
    table = cli("samples", *files, "--format", "csv").table
    assert table["source"].iloc[[1, -1]].tolist() == [
        "gar.csv, row 8",
        "certificate.xlsx, row 20, column Pb 2 (250-350)",
    ]
    assert "rejected by the lab" in cli("samples", *files).out
    assert set(cli("assess", *files, "--format", "csv").table["sample_file"]) == {"gar.csv", "certificate.xlsx"}
    assert cli("materials", *files, "--format", "csv").table["site"].nunique() == 3
