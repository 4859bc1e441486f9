"""The files that each stage really opens, held against the dependencies that the clone's dvc.yaml gives it."""

import json
import subprocess
import sys
from contextlib import chdir
from pathlib import Path

import pandas as pd
import pytest
from ruamel.yaml import YAML

import permeon
from permeon.calibration.stage_order import STAGES
from support import DATA, EXAMPLES, ROOT

# Runs a stage, and records the modules that it imports and the files that it opens for reading.
RECORDER = """
import json, os, sys
log = sys.argv.pop(1)
opened = set()
def hook(event, arguments):
    if event == "open" and not isinstance(arguments[0], int) and not arguments[2] & (os.O_WRONLY | os.O_RDWR):
        opened.add(os.path.realpath(arguments[0]))
sys.addaudithook(hook)
from permeon.stages import launch
launch()
files = [path for path in opened if os.path.isfile(path) and not path.endswith(".pyc")]
files += [module.__file__ for name, module in sys.modules.items() if name.partition(".")[0] == "permeon"]
with open(log, "w") as file:
    json.dump(files, file)
"""
# DVC follows the first by its sections, and the second only shows a stage where its project is.
READ_BY_EVERY_STAGE = {"params.yaml", "dvc.yaml"}
# A module that a stage shares with other code imports these within a function, which that stage may never call.
IMPORTED_ON_DEMAND = (
    "calibration/curve_fits/",
    "coefficients/validity.py",
    "flags.py",
    "physics/lab_curves.py",
    "physics/modes.py",
    "tables/enforcement.py",
    "tables/number_formats.py",
    "tables/ods_cells.py",
    "tables/sheets.py",
    "tables/workbooks.py",
    "tables/xls_cells.py",
    "tables/xlsx_",
)


def add_every_kind_of_table(project):
    """Give a project something in every folder, with the rarer contents that make a stage read a further table."""
    for kind in ("materials", "chemicals", "lab", "curves", "law"):
        project.add(kind, EXAMPLES / f"{kind}.csv")
    project.add("chemicals", DATA / "refit/own_synonyms.csv")
    project.add("law", pd.DataFrame([{"name": "lood", "value": 1, "unit": "ug/l"}]))
    field = pd.read_csv(EXAMPLES / "field.csv").assign(kwaliteitsoordeel="00")
    project.add("field", field)
    project.add("field", field.replace(850, 580), replace="field.csv", reason="A typing error")


@pytest.fixture(scope="module")
def opened(shared_project, real):
    """Return the files of the project and of the software that each stage reads, by their paths in the clone."""

    def prepare(project):
        add_every_kind_of_table(project)
        with chdir(project.root):
            for stage in STAGES:
                log = project.root.with_name(f"{stage}.json")
                subprocess.run([sys.executable, "-c", RECORDER, log, stage], check=True)

    project = shared_project("recorded", prepare, copy_of=real)
    package = Path(permeon.__file__).parent
    by_stage = {}
    for stage in STAGES:
        paths = map(Path, json.loads(project.root.with_name(f"{stage}.json").read_text(encoding="utf-8")))
        by_stage[stage] = set()
        for path in paths:
            if path.is_relative_to(project.root):
                by_stage[stage].add(project.relative(path))
            elif path.is_relative_to(package) or path.is_relative_to(ROOT / "models"):
                by_stage[stage].add(path.relative_to(ROOT).as_posix())
    return by_stage


def declared(stage, section):
    items = YAML(typ="safe").load(ROOT / "dvc.yaml")["stages"][stage].get(section, [])
    return [item if isinstance(item, str) else next(iter(item)) for item in items]


def is_within(path, dependency):
    return f"{path}/".startswith(f"{dependency}/")


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_depends_on_all_that_it_opens(opened, stage):
    known = [*declared(stage, "deps"), *declared(stage, "outs"), *READ_BY_EVERY_STAGE]
    assert [path for path in sorted(opened[stage]) if not any(is_within(path, each) for each in known)] == []


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_depends_on_nothing_that_it_does_not_open(opened, stage):
    dependencies = []
    for name in declared(stage, "deps"):
        if name.startswith("pipeline/") and (ROOT / name).is_dir():
            files = (path for path in (ROOT / name).rglob("*.*") if "__pycache__" not in path.parts)
            dependencies += [path.relative_to(ROOT).as_posix() for path in files]
        else:
            dependencies.append(name)
    unopened = [name for name in dependencies if not any(is_within(path, name) for path in opened[stage])]
    assert [
        name for name in unopened if not name.removeprefix("pipeline/permeon/").startswith(IMPORTED_ON_DEMAND)
    ] == []


def test_a_new_reader_of_lab_reports_invalidates_no_stage():
    reader = "pipeline/permeon/lab_reports/readers/table_formats.py"
    assert (ROOT / reader).exists()
    assert [stage for stage in STAGES if any(is_within(reader, name) for name in declared(stage, "deps"))] == []
