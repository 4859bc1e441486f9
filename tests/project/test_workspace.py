"""Adding, releasing and auditing, through the command line."""

import errno
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from permeon import load_set
from permeon.files import read_json, sha256
from support import LAB_HEADER, STAGES, edit, forged, run_stages, shell, snapshot, write

DUTCH = (
    "Proeven najaar;;;;;\r\n\r\nStudie;Stof;Materiaal;Proef;Temperatuur (°C);log Kpw\r\n"
    "Lab Zuid;Benzeen;HDPE;Sorptie;20,5;1,62\r\nLab Zuid;1,2-dichloorethaan;HDPE;Sorptie;23;0,95\r\n"
)


def lab(*runs):
    return write("../new.csv", LAB_HEADER + "".join(f"x,{run}\n" for run in runs))


def test_from_dutch_excel_to_a_verified_release(project, cli):
    assert cli("release").status == 0
    original = write("../proeven najaar.csv", DUTCH, "cp1252")
    assert cli("add", "lab", original).status == 0
    stored = project.raw / "lab/proeven najaar.csv"
    assert stored.read_bytes() == original.read_bytes()
    assert read_json(Path(f"{stored}.origin.json")) == {
        "format": 1,
        "original_name": original.name,
        "sha256": sha256(original),
    }
    assert "stale: data/raw/lab/proeven najaar.csv added" in cli("release").err

    assert shell("permeon", "repro").status == 0
    moved = (
        cli("diff", "1", "candidate", "--format", "csv").table.query("id == 'kpw/PE80/1' and term == 'slope'").iloc[0]
    )
    assert moved["why"] == "2 rows added (proeven najaar.csv:4, proeven najaar.csv:5); rows 100%"
    assert moved["standard_errors"] == pytest.approx(
        moved["change"] / load_set(1).coefficients["kpw/PE80/1"]["slope_se_by_study"]
    )
    assert cli("release", "--note", "autumn").status == 0
    assert "unchanged since release 2" in cli("release").err
    assert cli("sets", "--format", "csv").table.query("default")[["name", "note"]].to_numpy().tolist() == [
        ["2", "autumn"]
    ]
    assert [cli("verify", number).status for number in (1, 2)] == [0, 0]

    rows, entry = cli("explain", "kpw/PE80/1", "--format", "csv").table, load_set(2).coefficients["kpw/PE80/1"]
    assert np.polyfit(rows["x"], rows["y"], 1) == pytest.approx([entry["slope"], entry["intercept"]], abs=1e-8)
    assert "data/raw/lab/proeven najaar.csv row 5" in set(rows["source"])
    assert len(cli("explain", "kpw/PE80/1", "--set", "1", "--format", "csv").table) == len(rows) - 2


def test_a_dry_run_tells_and_stores_nothing(project, cli):
    before = snapshot(project.root)
    file = lab(
        "benzene,PE40,permeation,5,,-12.2,,s,",
        "benzene,PE40,permeation,25,,-11.7,,s,",
        "benzene,PE80,permeation,25,,-12.2,,,",
    )
    rows = cli("add", "lab", file, "--dry-run", "--format", "csv").table.fillna("")
    assert rows["fits"].tolist() == ["ed", "dp/PE40/1, ed", ""]
    assert rows["left_out"].tolist() == ["dp: outside the temperature window", "", "dp: dp/PE80/1 is not in fit.fitted"]
    assert re.search(r"ed +slope", cli("add", "lab", file, "--dry-run").out)
    assert snapshot(project.root) == before


def test_any_error_refuses_the_file_and_all_are_listed(project, cli):
    before = snapshot(project.root)
    run = cli(
        "add",
        "lab",
        lab("benzene,PE40,sorption,25,1.5,,,,", "benzen,PE40,sorption,298,1.5,,,,", "toluene,PE4O,sorption,25,148,,,,"),
    )
    assert run.status == 2
    for said in ("Did you mean 'benzene'", "kelvin", "'PE4O' is not known", "not its log10"):
        assert said in run.err
    assert snapshot(project.root) == before


@pytest.mark.parametrize(
    ("values", "slip"),
    [("-1.4,", "1000 too low"), ("4.7,", "1000 too high"), (",-8.1", "cm²/s"), ("11.5,", "Kpw itself")],
)
def test_unit_slips_are_named(project, cli, values, slip):
    run = cli("add", "lab", lab(f"benzene,PE40,sorption,20,{values},,,"), "--dry-run")
    assert run.status == 0 and slip in run.err


def test_the_same_file_or_rows_never_count_twice(project, cli):
    run = "benzene,PE40,sorption,25,1.5,,,,"
    assert cli("add", "lab", lab(run)).status == 0
    assert "duplicate of data/raw/lab/new.csv" in cli("add", "lab", lab(run)).err
    assert "row 2: duplicate" in cli("add", "lab", lab(run, "toluene,PE40,sorption,25,2.2,,,,")).err
    assert [path.name for path in project.tables("lab")] == ["new-2.csv", "new.csv", "synthetic.csv"]
    before = load_set("candidate").coefficients["kpw/PE40/1"]["n"]
    run_stages(project)
    assert load_set("candidate").coefficients["kpw/PE40/1"]["n"] == before + 2


def test_a_run_or_series_counts_once_under_any_label(project):
    runs = ["PE40,sorption,5,1.3,-12.2,,{},", "PE40,sorption,25,1.5,-11.7,,{},"]
    again = [run.format(label) for label in "ab" for run in runs] + ["PE40,sorption,25,1.5,,,,"]
    before = load_set("candidate").coefficients
    lab(*(f"benzene,{run}" for run in [*again, *(run.replace("PE40", "PVC").format("c") for run in runs)])).rename(
        project.raw / "lab/new.csv"
    )
    run_stages(project)
    after = load_set("candidate").coefficients
    assert [after[key]["n"] - before[key]["n"] for key in ("kpw/PE40/1", "ek", "ed")] == [1, 1, 1]


def test_neighbours_with_equal_values_both_count(project, cli):
    header = "site,location,chemical,temperature_c,groundwater_ug_l,drinking_water_ug_l\n"
    for number in (1, 3):
        file = write("../field.csv", f"{header}Kerkstraat {number},Utrecht,benzene,12,100,<0.05\n")
        assert "duplicate" not in cli("add", "field", file).err
    assert len(project.tables("field")) == 3


def test_a_result_never_lands_in_a_release(project, cli):
    cli("release")
    assert cli("export", "-o", "models/released/1/catalogue.csv").status == 2
    assert cli("verify").status == 0


def test_added_chemicals_serve_both_the_fit_and_the_assessment(project, cli):
    assert cli("add", "chemicals", "examples/chemicals.csv").status == 0
    assert cli("add", "lab", lab("example solvent,PE40,sorption,25,2.4,,,,")).status == 0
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
    ("name", "old", "new"),
    [
        ("coefficients.json", '"slope": 1.0', '"slope": 1.1'),
        ("coefficients.json", '"slope":', '"slope";'),
        ("data/raw/lab/synthetic.csv", "sorption", "Sorption"),
        ("params.yaml", "293", "292"),
        ("release.json", '"note": ""', '"note": "approved"'),
    ],
)
def test_a_changed_byte_is_detected(project, cli, name, old, new):
    cli("release")
    edit(project.released / "1" / name, old, new)
    assert cli("verify").status == 1
    if name == "coefficients.json":
        assert cli("limits", "benzene").status == 2
        assert "UNREADABLE" in cli("sets").out


def test_the_refit_catches_what_has_a_fresh_hash(project, cli):
    forged(project.candidate, lambda content: content["coefficients"]["conc/d"].update(value=0.5))
    run = cli("verify", "candidate")
    assert run.status == 1 and "coefficients.conc/d.value is 0.5, but a refit gives" in run.out
    assert "stale" in cli("release").err and not project.releases()


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda content: content.update(format=3), "Install a newer Permeon"),
        (lambda content: content["coefficients"].pop("ek"), "a coefficient is missing"),
        (lambda content: content["coefficients"]["ek"].pop("slope"), "ek: needs slope"),
        (lambda content: content["coefficients"]["dp/PE40/1"].update(intercept=10.7), "intercept must lie between"),
        (lambda content: content["coefficients"]["ed"].update(slope=1.0), "differ from its terms"),
        (lambda content: content["coefficients"].pop("dp/PEX/2"), "a coefficient is missing: dp/PEX/2"),
        (lambda content: content["materials"]["PEX"].update(like="wood"), "PEX is like wood, which is not known"),
        (lambda content: content.pop("groups"), "it lacks groups"),
        (lambda content: content["coefficients"].update(ek="x"), "not a whole coefficient set"),
    ],
)
def test_a_set_that_cannot_be_trusted_is_refused(project, cli, change, said):
    forged(project.candidate, change)
    run = cli("limits", "--set", "candidate")
    assert run.status == 2 and said in run.err


def test_diff_names_a_changed_parameter(project, cli):
    cli("release")
    edit(project.params, "pe80_log_dp_offset: -0.5", "pe80_log_dp_offset: -0.4")
    assert "stale: fit.pe80_log_dp_offset from -0.5 to -0.4" in cli("release").err
    run_stages(project, ["fit"])
    moved = cli("diff", "1", "candidate", "--format", "csv").table.query("term != 'interval_90'")
    assert moved["id"].tolist() == ["dp/PE80/1"] and "fit.pe80_log_dp_offset" in moved["why"].item()


def test_explain_without_the_data(cli):
    run = cli("explain", "kpw/PE80/1", "--set", "shipped-1")
    assert run.status == 0 and "only what the set records" in run.err
    assert all(said in run.out for said in ("Chao et al 2007", "kpw-units", "731", "0.9845"))
    assert "derived; dp/PE40/1 with -0.5" in cli("explain", "dp/PE80/1", "--set", "shipped-1").out
    assert "pipepermcalc 0.9.0" in cli("explain", "kpw/SBR/1").out


def test_export(cli):
    assert cli("export", "--set", "pipepermcalc-0.9", "-o", "set.xlsx").status == 0
    assert pd.read_excel("set.xlsx", engine="openpyxl", index_col="id").loc[
        "dp/PE80/3", ["slope", "intercept"]
    ].tolist() == [
        -0.00629,
        -11.5,
    ]


def test_two_releases_at_once(project):
    with ThreadPoolExecutor() as pool:
        runs = list(pool.map(lambda _: shell("permeon", "release"), range(2)))
    assert sorted(run.status for run in runs) == [0, 2]
    assert [path.name for path in project.released.iterdir()] == ["1"]


# Ends the process, without any clean-up, at the n-th time that it would put a file or folder in place in the project.
KILLED = """
import os, sys
from permeon.cli import main
left = int(sys.argv.pop(1))
def hook(event, arguments):
    global left
    if event == "os.rename" and str(arguments[1]).startswith(os.getcwd()) and (left := left - 1) == 0:
        os._exit(9)
sys.addaudithook(hook)
main()
"""


@pytest.mark.parametrize("step", [2, 9])
def test_a_killed_release_leaves_the_registry_whole(project, cli, step):
    assert subprocess.run([sys.executable, "-c", KILLED, str(step), "release"]).returncode == 9
    assert not project.releases()
    assert cli("release").status == cli("verify").status == 0
    assert [path.name for path in project.released.iterdir()] == ["1"]


def test_a_killed_add_leaves_no_half_table(project, cli):
    file = lab("benzene,PE40,sorption,25,1.5,,,,")
    assert subprocess.run([sys.executable, "-c", KILLED, "2", "add", "lab", file]).returncode == 9
    assert cli("verify", "candidate").status == 0
    assert cli("add", "lab", file).status == 0 and len(project.tables("lab")) == 2


@pytest.mark.parametrize(
    "command", [["release"], ["add", "field", "examples/field.csv"], ["limits", "-o", "params.csv"]]
)
def test_a_full_disk_loses_nothing(project, cli, monkeypatch, command):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    write("params.csv", "an earlier result")
    before = snapshot(project.root)
    monkeypatch.setattr(os, "fsync", full)
    run = cli(*command)
    assert run.status == 2 and "No space left" in run.err
    assert snapshot(project.root) == before


def test_init_touches_no_folder_in_use(cli):
    write("mine.txt", "x")
    assert cli("init", ".", "--example").status == 2
    assert [path.name for path in Path().iterdir()] == ["mine.txt"]


def test_the_report_stands_alone_and_keeps_text_as_text(project):
    write(
        project.raw / "lab/new.csv",
        LAB_HEADER + "<script>$x^$,benzene,PE40,sorption,25,-3,,,,\ny,benzene,PE40,sorption,25,1.5,,,,\n",
    )
    run_stages(project, STAGES)
    page = (project.reports / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page and "&lt;script&gt;" in page and "Synthetic." in page
    assert all(address.startswith(("#", "data:")) for address in re.findall(r'(?:src|href)="([^"]*)', page))
    assert page.count("<img") == 18
