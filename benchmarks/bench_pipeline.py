"""The refit of the real workbook beside that of a reference commit, and synthetic refits of large databases."""

import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from permeon.calibration.params import read_params
from permeon.calibration.rebuild import find_workbook
from permeon.calibration.sources.synthetic import generate
from permeon.chemicals.properties import ABRAHAM
from permeon.paths import ProjectPaths
from permeon.project.init import init
from permeon.tables.write import write_table
from result import Result
from timing import run_python, run_python_from_small_parent

ROOT = Path(__file__).resolve().parents[1]
REFERENCE_COMMIT = "b8ea813"
ROUNDS = 5
REPRO = ("-m", "permeon", "repro")
IMPORTS = ("-c", "import pandas, statsmodels, pandera, sklearn")


def measure():
    yield from beside_the_reference(ROUNDS)

    small = synthetic_refit(1000)
    large = synthetic_refit(10_000)
    yield Result("time for 10,000 measurements over 1,000", large.wall_s / small.wall_s, at_most=3)
    yield Result("MB for 10,000 measurements", large.memory_mb, at_most=1000)

    few_studies_mb = memory_of_validate_mb(studies=30)
    many_studies_mb = memory_of_validate_mb(studies=2000)
    yield Result("MB of validate for 10,000 measurements in 30 studies", few_studies_mb)
    yield Result("the same in 2,000 studies, over that", many_studies_mb / few_studies_mb, at_most=1.2)


def beside_the_reference(rounds):
    """Refit the workbook with the reference commit and with the working tree in turn, each in a temporary clone."""
    project = ProjectPaths(ROOT)
    workbook = find_workbook(read_params(project.params), project)
    reference_runs, forced_runs, up_to_date_runs, import_runs = [], [], [], []
    with tempfile.TemporaryDirectory() as folder:
        reference = clone(Path(folder, "reference"), REFERENCE_COMMIT)
        current = clone_working_tree(Path(folder, "current"))
        for checkout in (reference, current):  # The first run compiles the modules and fills DVC's cache.
            refit(checkout, workbook, "--force")
        for _ in range(rounds):
            reference_runs.append(refit(reference, workbook, "--force"))
            forced_runs.append(refit(current, workbook, "--force"))
            up_to_date_runs.append(refit(current, workbook))
            import_runs.append(run_python(*IMPORTS))

    def median(runs, field="wall_s"):
        return statistics.median(getattr(run, field) for run in runs)

    yield Result(f"seconds for a forced repro of {REFERENCE_COMMIT}", median(reference_runs))
    yield Result("forced repro over that", median(forced_runs) / median(reference_runs), at_most=3 / 4)
    yield Result("the same in CPU time", median(forced_runs, "cpu_s") / median(reference_runs, "cpu_s"))
    yield Result("seconds to import pandas, statsmodels, pandera and scikit-learn", median(import_runs))
    yield Result("up-to-date repro over that", median(up_to_date_runs) / median(import_runs), at_most=1)
    yield Result("the same in CPU time", median(up_to_date_runs, "cpu_s") / median(import_runs, "cpu_s"))

    large = large_joint_refit()
    title = "joint refit of 10,000 rows, 300 studies and 1,000 chemicals over that of the workbook"
    yield Result(title, large.wall_s / median(forced_runs), at_most=3)
    yield Result("MB for that", large.memory_mb, at_most=1000)


def clone(folder, commit):
    """Check out a commit of this repository in a new folder."""
    subprocess.run(["git", "clone", "--quiet", ROOT, folder], check=True)
    subprocess.run(["git", "checkout", "--quiet", commit], cwd=folder, check=True)
    return folder


def clone_working_tree(folder):
    """Clone this repository with the code, stages and parameters as they stand, whether committed or not."""
    clone(folder, "HEAD")
    shutil.rmtree(folder / "pipeline")
    shutil.copytree(ROOT / "pipeline", folder / "pipeline")
    for name in ("dvc.yaml", "params.yaml"):
        shutil.copy(ROOT / name, folder)
    return folder


def refit(checkout, workbook, *options):
    """Run `permeon repro` in a checkout, with that checkout's own code."""
    variables = {
        "PYTHONPATH": str(checkout / "pipeline"),
        "PERMEON_WORKBOOK": str(workbook.resolve()),
        "DVC_SITE_CACHE_DIR": str(checkout.parent / "dvc"),
    }
    return run_python(*REPRO, *options, cwd=checkout, variables=variables)


def make_synthetic_project(folder, lab_table):
    """Make the example project, with this table in place of its own measurements."""
    project = init(Path(folder), example=True)
    write_table(lab_table, project.raw / "lab" / "synthetic.csv")
    return project


def synthetic_refit(measurements):
    """Refit a new project with this many generated measurements."""
    with tempfile.TemporaryDirectory() as folder:
        make_synthetic_project(folder, generate(measurements)["lab"])
        return run_python(*REPRO, cwd=folder)


def large_joint_refit(rows=10_000, studies=300, chemicals=1000):
    """Refit a new project in the form `joint`, in which each generated chemical is split into many."""
    rng = np.random.default_rng(0)
    tables = generate(rows)
    copies = -(-chemicals // len(tables["chemicals"]))
    originals = tables["chemicals"].assign(mcgowan_volume_dl_mol=tables["chemicals"]["molar_mass_g_mol"] / 150)
    split = pd.concat(originals.assign(name=originals["name"] + f" copy {number}") for number in range(copies))
    # Half the chemicals have descriptors, so that the model with them and the one without both have work to do.
    split.loc[np.arange(len(split)) % 2 == 0, list(ABRAHAM)] = [0.6, 0.5, 0.1, 0.3]

    lab = tables["lab"]
    run = lab["series"].where(lab["series"] != "", lab.index.astype(str)).factorize()[0]  # A series stays whole.
    lab["study"] = [f"synthetic study {number}" for number in rng.integers(studies, size=rows)[run]]
    lab["chemical"] += [f" copy {number}" for number in rng.integers(copies, size=rows)[run]]
    with tempfile.TemporaryDirectory() as folder:
        project = make_synthetic_project(folder, lab)
        write_table(split, project.raw / "chemicals" / "copies.csv")
        project.params.write_text(project.params.read_text("utf-8").replace("form: published", "form: joint"), "utf-8")
        return run_python(*REPRO, cwd=folder)


def memory_of_validate_mb(studies):
    """Measure the stage `validate` on 10,000 measurements that are spread over this many studies."""
    lab = generate(10_000)["lab"]
    lab["study"] = [f"synthetic study {row % studies}" for row in range(len(lab))]
    with tempfile.TemporaryDirectory() as folder:
        make_synthetic_project(folder, lab)
        run_python("-m", "permeon.stages.ingest", cwd=folder)
        return run_python_from_small_parent("-m", "permeon.stages.validate", cwd=folder).memory_mb
