"""`permeon curves` on runs of all setups, at two sizes."""

import sys
import tempfile
from pathlib import Path

import permeon
from timing import seconds, seconds_and_mb

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from finite_volumes import random_runs


def measure():
    few, (many, truth) = random_runs(100, seed=1)[0], random_runs(1000, seed=1)
    results = permeon.curves(many)
    for column in ("log_kpw", "log_dp_m2_s"):
        covered = truth[column].between(results[f"{column}_low"], results[f"{column}_high"])[results[column].notna()]
        yield f"runs that fix {column}", len(covered), None
        yield "share of their 90% intervals that hold the true value", covered.mean(), ("at least", 0.85)
    small, large = seconds(lambda: permeon.curves(few), 3), seconds(lambda: permeon.curves(many), 1)
    yield "seconds for 1,000 runs", large, None
    yield "that over 100 runs", large / small, ("at most", 12)
    with tempfile.TemporaryDirectory() as folder:
        many.to_csv(Path(folder, "runs.csv"), index=False)
        yield "MB of the command", seconds_and_mb("-m", "permeon", "curves", "runs.csv", cwd=folder)[1], None
