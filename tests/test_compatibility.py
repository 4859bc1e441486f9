"""Tests of what earlier versions promised. Their records and projects in tests/data are never edited."""

import importlib
import inspect
import re
import shutil
from typing import Literal, get_args, get_origin, get_type_hints

import pandas as pd
import pytest
from typer.main import get_command

import permeon
from permeon.api.template import INPUT_TABLES
from permeon.bundled import BUNDLED
from permeon.calibration.checks.corrections import read_corrections
from permeon.calibration.params import read_params
from permeon.cli import app
from permeon.coefficients.registry import SHIPPED
from permeon.files import read_json, write_text
from permeon.paths import ProjectPaths
from support import DATA, STAGES, run_stages

COMMANDS = get_command(app).commands
COMMANDS |= {f"site {name}": command for name, command in COMMANDS["site"].commands.items()}
RESULTS = (
    "assess examples/site.csv",
    "assess examples/site.csv --uncertainty",
    "limits benzene",
    "limits benzene --pipes examples/pipes.csv --draws 100",
    "simulate benzene",
    "sources",
    "chemicals",
    "materials examples/site.csv",
    "vapour examples/vapour.csv",
    "spread examples/spread.csv",
    "sets",
    "export",
    "explain ek",
    "diff kwr2016 1",
    "diff kwr2016 1 --limits",
    "samples examples/street.csv",
    "predict benzene",
    "explain --limit benzene",
    "curves examples/curves.csv",
    "screen examples/wijk/certificaat.csv --pipes examples/wijk/register.geojson",
    "complaint benzene --tap-ug-l 5",
    "simulate benzene --scenario inside --exposure-days 2 --water-ug-l 500",
)


def interface(cli):
    """Describe the public names, parameters, options and columns as lists of words, with positions and defaults."""
    shutil.copytree(BUNDLED / "examples", "examples")
    found = {"names": permeon.__all__}
    for name in permeon.__all__:
        if callable(item := getattr(permeon, name)) and not name.startswith("Permeon"):
            parameters = inspect.signature(item).parameters.values()
            found[name] = [
                f"{'' if p.kind is p.KEYWORD_ONLY else place}:{p.name}={'' if p.default is p.empty else p.default}"
                for place, p in enumerate(parameters)
            ]
    for owner in (permeon.Project, permeon.Site):
        for name, method in inspect.getmembers(owner, inspect.isroutine):
            if not name.startswith("_"):
                found[f"{owner.__name__}.{name}"] = list(inspect.signature(method).parameters)
    for name, command in COMMANDS.items():
        hints = get_type_hints(inspect.unwrap(command.callback))
        choices = [f"{key}={v}" for key, hint in hints.items() if get_origin(hint) is Literal for v in get_args(hint)]
        found[f"permeon {name}"] = [word for parameter in command.params for word in parameter.opts] + choices
    for name, table in INPUT_TABLES.items():
        found[f"table {name}"] = [header for column in table.columns for header in (column.name, *column.aliases)]
    return found | {f"result of {line}": list(cli(*line.split(), "--format", "csv").table.columns) for line in RESULTS}


def test_the_interface_only_grows(cli):
    now = interface(cli)
    pinned = [read_json(path) for path in DATA.glob("interface-*.json")]
    assert pinned
    assert [
        (key, word)
        for promise in pinned
        for key, words in promise.items()
        for word in words
        if word not in now.get(key, ())
    ] == []


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_every_help_has_an_example(cli, command):
    assert re.search(rf"Examples?:\n +permeon {command}", cli(*command.split(), "--help").out)


@pytest.mark.slow
@pytest.mark.parametrize("stored", sorted(DATA.glob("format-*")), ids=lambda path: path.name)
def test_a_stored_project_verifies_refits_and_keeps_its_limits(stored, tmp_path, monkeypatch, cli):
    project = ProjectPaths(shutil.copytree(stored, tmp_path / "stored"))
    # The file is stored under another name, because DVC would take its stages for those of this repository.
    stages = (project.root / "dvc.yaml.in").rename(project.root / "dvc.yaml")
    monkeypatch.chdir(project.root)
    for module in re.findall(r"python -m (\S+)", stages.read_text(encoding="utf-8")):
        assert callable(importlib.import_module(module).run)
    assert cli("verify", "1").status == 0
    run_stages(project, STAGES)
    assert cli("diff", "1", "candidate", "--format", "csv").table.empty
    assert cli("limits", "example solvent", "--format", "csv").table["limit_peak_ug_l"].tolist() == pytest.approx(
        read_json(project.root / "expected.json")["limit_peak_ug_l"]
    )


def test_the_shipped_sets_stay_as_they_are_and_verify(workbook, monkeypatch):
    monkeypatch.setenv("PERMEON_WORKBOOK", str(workbook))
    pinned = read_json(DATA / "shipped.json")
    assert {number: permeon.load_set(f"shipped-{number}").id for number in pinned} == pinned
    assert [permeon.verify(f"shipped-{number}").faults for number in pinned] == [()] * len(pinned)
    assert permeon.load_set().name == f"shipped-{max(pinned)}"
    assert read_params(SHIPPED / "1/params.yaml").corrections.apply == "certain"
    assert len(read_corrections(SHIPPED / "1/data/raw/corrections.yaml")) == 22


@pytest.mark.slow
def test_a_release_of_1_0_keeps_its_own_synonyms_which_the_catalogue_has_since_gained():
    stored = DATA / "own-synonyms-in-1.0"
    before = pd.read_csv(stored / "limits.csv")
    assert permeon.verify(stored / "release").faults == ()
    for name in ("ethyltoluene", "2-ethyltoluene", "4-ethyltoluene", "611-14-3"):
        now = permeon.limits([name, "benzene"], coefficient_set=stored / "release")[before.columns]
        pd.testing.assert_frame_equal(now, before, check_dtype=False, check_categorical=False, rtol=1e-9)


@pytest.mark.slow
def test_a_project_that_was_extended_in_1_0_verifies_refits_and_keeps_its_limits(tmp_path):
    """Its release has a series in EPDM, rows in PEX and PE100, the mixed form, own chemicals, and CRLF."""
    stored, root = DATA / "extended-in-1.0", tmp_path / "old"
    shutil.copytree(stored / "models", root / "models")
    shutil.copytree(stored / "models/released/1/data", root / "data")
    shutil.copy(stored / "models/released/1/params.yaml", root)
    for name in (".dvc/config", ".dvc/.gitignore"):
        write_text(root / name, (BUNDLED / name).read_text(encoding="utf-8"))
    mine = "  # mine\n  note:\n    cmd: echo hello\nplots:"
    write_text(root / "dvc.yaml", (stored / "dvc.yaml.in").read_text(encoding="utf-8").replace("\nplots:", f"\n{mine}"))

    project, before = permeon.Project.open(root), pd.read_csv(stored / "limits.csv")
    arguments = before["chemical"].unique(), before["material"].unique()
    numbers = ["limit_mean_ug_l", "limit_peak_ug_l", "norm_ug_l"]
    assert project.verify(1).faults == ()
    now = permeon.limits(*arguments, project=project)
    assert now[numbers].to_numpy() == pytest.approx(before[numbers].to_numpy(), rel=1e-9)
    for flags_now, flags_before in zip(now["flags"], before["flags"].fillna(""), strict=True):
        assert set(flags_before.split("; ")) - {"", "no Kd for soil"} <= set(flags_now.split("; "))

    with pytest.warns(permeon.PermeonWarning, match="dvc.yaml was brought up to date"):
        project.refit(dvc_options=["fit"])
    stages = (root / "dvc.yaml").read_text(encoding="utf-8")
    assert "# mine\n" in stages and "\n  note:\n    cmd: echo hello\n" in stages
    assert "python" not in stages and "data/raw/materials" in stages
    assert "permeon.stages" in stages, "by which 1.0 knows a project"
    # Only what 1.0 had wrong moves: rubber leaves the energies of PE, and the new materials get their rows.
    moves = project.diff(1, "candidate").query("term != 'interval_90'")
    assert set(moves["id"]) == {"ek", "ed", "kpw/PEX/1", "kpw/PE100/1", "kpw/PE100-RC/1"}
    assert project.release().format == 3 and project.verify(1) and project.verify(2)
