"""Tests of adding lab, field, chemical and material tables and raw readings to a project."""

import re
import tempfile

import numpy as np
import pandas as pd
import pytest

import permeon
from finite_volumes import run
from permeon import PermeonError, PermeonWarning, load_set
from support import (
    EXAMPLES,
    LAB_HEADER,
    run_stages,
    run_until_killed,
    snapshot,
    write,
    write_lab,
)

HOURS = [1, 3, 6, 12, 24, 48, 96, 168, 240, 480]
FIELD_HEADER = "site;chemical;temperature_c;groundwater_ug_l;drinking_water_ug_l;qualifier;reporting limit\n"


def test_a_dry_run_shows_the_effect_and_stores_nothing(project, cli):
    before = snapshot(project.root)
    file = write_lab(
        "benzene,PE40,permeation,5,,-12.2,,s,",
        "benzene,PE40,permeation,25,,-11.7,,s,",
        "benzene,PE80,permeation,25,,-12.2,,,",
    )
    rows = cli("add", "lab", file, "--dry-run", "--format", "csv").table.fillna("")
    assert rows["fits"].tolist() == ["ed", "dp/PE40/1, ed", ""]
    assert rows["left_out"].tolist() == ["dp: outside the temperature window", "", "dp: dp/PE80/1 is not in fit.fitted"]
    assert re.search(r"ed +slope", cli("add", "lab", file, "--dry-run").out)
    assert snapshot(project.root) == before


def test_a_file_with_errors_is_refused_and_all_are_listed(project, cli):
    before = snapshot(project.root)
    run = cli(
        "add",
        "lab",
        write_lab(
            "benzene,PE40,sorption,25,1.5,,,,", "benzen,PE40,sorption,298,1.5,,,,", "toluene,PE4O,sorption,25,148,,,,"
        ),
    )
    assert run.status == 2
    for said in ("Did you mean 'benzene'", "kelvin", "'PE4O' is not known", "not its log10"):
        assert said in run.err
    assert snapshot(project.root) == before


@pytest.mark.parametrize(
    ("values", "message"),
    [("-1.4,", "1000 too low"), ("4.7,", "1000 too high"), (",-8.1", "cm²/s"), ("11.5,", "Kpw itself")],
)
def test_a_likely_unit_error_is_named(project, cli, values, message):
    run = cli("add", "lab", write_lab(f"benzene,PE40,sorption,20,{values},,,"), "--dry-run")
    assert run.status == 0 and message in run.err


def test_the_same_file_or_rows_never_count_twice(project, cli):
    run = "benzene,PE40,sorption,25,1.5,,,,"
    assert cli("add", "lab", write_lab(run)).status == 0
    assert "duplicate of data/raw/lab/new.csv" in cli("add", "lab", write_lab(run)).err
    assert "row 2: duplicate" in cli("add", "lab", write_lab(run, "toluene,PE40,sorption,25,2.2,,,,")).err
    assert [path.name for path in project.tables("lab")] == ["new-2.csv", "new.csv", "synthetic.csv"]
    before = load_set("candidate").coefficients["kpw/PE40/1"]["n"]
    run_stages(project)
    assert load_set("candidate").coefficients["kpw/PE40/1"]["n"] == before + 2


def test_a_run_or_series_counts_once_under_any_label(project):
    runs = ["PE40,sorption,5,1.3,-12.2,,{},", "PE40,sorption,25,1.5,-11.7,,{},"]
    again = [run.format(label) for label in "ab" for run in runs] + ["PE40,sorption,25,1.5,,,,"]
    before = load_set("candidate").coefficients
    write_lab(
        *(f"benzene,{run}" for run in [*again, *(run.replace("PE40", "PVC").format("c") for run in runs)])
    ).rename(project.raw / "lab/new.csv")
    run_stages(project)
    after = load_set("candidate").coefficients
    assert [after[key]["n"] - before[key]["n"] for key in ("kpw/PE40/1", "ek", "ed")] == [1, 1, 1]


def test_neighbouring_sites_with_equal_values_both_count(project, cli):
    header = "site,location,chemical,temperature_c,groundwater_ug_l,drinking_water_ug_l\n"
    for number in (1, 3):
        file = write("../field.csv", f"{header}Kerkstraat {number},Utrecht,benzene,12,100,<0.05\n")
        assert "duplicate" not in cli("add", "field", file).err
    assert len(project.tables("field")) == 3


def test_field_cells_follow_the_rules_of_a_lab_report(project):
    cells = ["0;;0,5", "0,3;U;", "ND<0,2;;", "0,004 mg/l;J;", "BDL;;", "2;R;", ">5;;", "-9999;;"]
    text = FIELD_HEADER + "".join(f"s{number};benzene;12;500;{cell}\n" for number, cell in enumerate(cells))
    with pytest.warns(PermeonWarning, match="rows 6-9: NOT used"):
        rows = project.add("field", write("new.csv", text)).rows
    assert rows["drinking_water_ug_l"].tolist()[:4] == [0.5, 0.3, 0.2, 4]
    assert rows["below_detection"].tolist()[:4] == [True, True, True, False]
    for reason, said in zip(
        rows["left_out"][4:], ["without a limit", "rejected", "lower bound", "filler"], strict=True
    ):
        assert said in reason
    run_stages(project, ("ingest", "validate", "select", "fit", "field"))
    checked = (project.reports / "plots/field.csv").read_text(encoding="utf-8")
    assert [f"new.csv:{row}," in checked for row in range(2, 10)] == [True] * 4 + [False] * 4


def test_added_chemicals_are_used_by_the_fit_and_the_assessment(project, cli):
    assert cli("add", "chemicals", "examples/chemicals.csv").status == 0
    assert cli("add", "lab", write_lab("example solvent,PE40,sorption,25,2.4,,,,")).status == 0
    run_stages(project)
    assert (
        cli("explain", "kpw/PE40/1", "--set", "candidate", "--format", "csv").table.query("study == 'x'")["x"].item()
        == 2.9
    )
    limits = cli("limits", "example solvent", "--set", "candidate", "--format", "csv")
    assert limits.table["set"].str.endswith("(synthetic)").all() and "SYNTHETIC" in limits.err
    assert (
        "already gives another value"
        in cli("add", "chemicals", write("../c.csv", "name,log_kow\nexample solvent,3\n")).err
    )


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("new,,", "row 2, column like: is empty"),
        ("new,PE4O,", "'PE4O' is not known.*Did you mean 'PE40'"),
        ("a,b,\nb,a,", "'b' is not known"),
        ("PE100,PE100-RC,", "leads back to it"),
        ("PE40,PE80,", "PE40 is one that others are like"),
        ("HDPE,PE40,", "'HDPE' already means PE80"),
        ("new,PE40,PEX", "'PEX' already means PEX"),
        ("MDPE,metal,", "'MDPE' is a plastic that lets chemicals through"),
        ("SLA,metal,PEX-B", "'PEX-B' is a plastic"),
        ("PVC,,PEX-B", "'PEX-B' is a plastic"),
        ("PE/AL/PE,metal,", "Rename it"),
        ("new,PE40,\nNEW,PE80,", "stands in this table twice"),
    ],
)
def test_a_bad_table_of_materials_is_refused(project, rows, said):
    before = snapshot(project.root)
    with pytest.raises(PermeonError, match=said):
        project.add("materials", write("../m.csv", f"material,like,synonyms\n{rows}\n"))
    assert snapshot(project.root) == before


def test_a_material_is_usable_at_once_and_may_be_like_a_later_row_or_a_barrier(project, cli):
    text = "Materiaal;Lijkt op;Wanddikte (mm)\nPEX-B;dik;\ndik;HDPE;4,0\nSLA;metaal;\nPEX;PE80;\n"
    assert cli("add", "materials", write("../m.csv", text, "cp1252")).status == 0
    limits = permeon.limits("benzene", ["PE80", "PEX", "PEX-B", "SLA"]).set_index("material")
    peak = limits["limit_peak_ug_l"]
    assert peak["PEX"] == peak["PE80"] and peak["PEX-B"] == pytest.approx(2 * peak["PE80"], rel=0.1)
    assert peak["SLA"] == np.inf and "SLA taken as metal" in limits["flags"]["SLA"]


def test_a_material_added_after_a_release_does_not_change_those_of_the_release(released_project):
    released_project.add("materials", write("../m.csv", "material,like,wall_mm\nPP-R,SBR,\nPP,,1\n"))
    with pytest.warns(permeon.PermeonWarning, match="keeps its own `like` and sizes for PP, so those of .*m.csv"):
        peak = permeon.limits("benzene", ["PP-R", "SBR", "PP", "PE40"])["limit_peak_ug_l"].tolist()
    assert peak[0] == peak[1] != peak[2] == peak[3]
    with pytest.raises(PermeonError, match=r"m.csv already gives PP-R another `like`"):
        released_project.add("materials", write("../m.csv", "material,like\nPP-R,PE80\n"))
    assert released_project.add("materials", write("../a.csv", "material,like\nPP-RCT,PP-R\n")).stored_as


def test_runs_form_a_series_and_a_doubtful_run_enters_no_fit(project):
    """D doubles from 10 to 25 °C, which corresponds to 32.4 kJ/mol."""
    runs = [
        run("sheet", 2, -12.3 + np.log10(factor), HOURS, name=f"at {warm}", temperature_c=warm, series="T")
        for warm, factor in ((10, 1), (25, 2))
    ]
    runs.append(run("sheet", 2, -12.3, np.linspace(30, 150, 8), name="early", temperature_c=22, series="T"))
    rows = project.add("curves", pd.concat(runs)).rows
    assert rows["fits"].iloc[2] == "" and "twice the time lag" in rows["left_out"].iloc[2]
    run_stages(project)
    found = project.explain("ed", "candidate")
    assert found.rows["y"].iloc[-1] == pytest.approx(32.4, abs=0.2)
    assert found.runs["run"].tolist() == ["at 10", "at 25"]


def test_the_same_run_in_another_file_counts_once(project):
    table = run("constant water", 2, -12.3, HOURS)
    assert project.add("curves", table).stored_as
    assert project.add("curves", table.assign(run="again")).stored_as is None


def test_messages_name_the_users_file_and_not_a_temporary_copy(project, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(scratch := tmp_path / "scratch"))
    scratch.mkdir()
    write("mine.csv", "name,group\nbenzene,7\n")
    said = cli("add", "chemicals", "mine.csv").err
    assert "mine.csv" in said and "scratch" not in said and "data/raw" not in said
    write(broken := project.raw / "lab" / "broken.csv", f"{LAB_HEADER}s,benzene,LDPE,sorption,21,many,,,,\n")
    for command in (("add", "lab", EXAMPLES / "lab.csv"), ("release",)):
        assert f"{broken} cannot be used" in cli(*command).err
    broken.unlink()
    with pytest.warns(permeon.PermeonWarning) as caught:
        project.add(
            "lab", pd.read_csv(write("a.csv", f"{LAB_HEADER}s,benzene,LDPE,sorption,21,4.5,,,,\n")).assign(odd=1)
        )
    assert all(str(item.message).startswith("The lab table") for item in caught)


def test_a_killed_add_leaves_no_partial_table(project, cli):
    file = write_lab("benzene,PE40,sorption,25,1.5,,,,")
    assert run_until_killed(2, "add", "lab", file) == 9
    assert cli("verify", "candidate").status == 0
    assert cli("add", "lab", file).status == 0 and len(project.tables("lab")) == 2
