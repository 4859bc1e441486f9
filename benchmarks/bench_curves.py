"""The accuracy, speed and memory of `permeon curves`, on generated runs of all setups."""

import sys
import tempfile
from pathlib import Path

import permeon
from result import Result
from timing import median_seconds, run_python

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from finite_volumes import random_runs


def measure():
    few_runs, _ = random_runs(100, seed=1)
    many_runs, truth = random_runs(1000, seed=1)
    fitted = permeon.curves(many_runs)
    for column in ("log_kpw", "log_dp_m2_s"):
        covered = truth[column].between(fitted[f"{column}_low"], fitted[f"{column}_high"])[fitted[column].notna()]
        yield Result(f"runs that fix {column}", len(covered))
        yield Result("share of their 90% intervals that hold the true value", covered.mean(), at_least=0.85)

    few_s = median_seconds(lambda: permeon.curves(few_runs), repeats=3)
    many_s = median_seconds(lambda: permeon.curves(many_runs), repeats=1)
    yield Result("seconds for 1,000 runs", many_s)
    yield Result("that over 100 runs", many_s / few_s, at_most=12)
    with tempfile.TemporaryDirectory() as folder:
        many_runs.to_csv(Path(folder, "runs.csv"), index=False)
        yield Result("MB of the command", run_python("-m", "permeon", "curves", "runs.csv", cwd=folder).memory_mb)
