"""The time and memory of `permeon screen` on a town, from a GeoPackage and a CSV file to a CSV file.

It is compared with a tenth of the town, and with the last commit that cleared a pipe without asking for evidence.
"""

import datetime
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np

import permeon
from baseline import run_beside_commit
from result import Result

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from maps import town

BASELINE = "aeeec78"


def as_contaminated(samples):
    """Leave the results as they are: undated, with most chemicals detected in every well."""
    return samples


def as_mostly_clean(samples):
    """Give the results dates and depths, with traces in most wells, so that most pipes need every rule of clearance."""
    rng = np.random.default_rng(0)
    well = samples["site"].factorize()[0]
    years = datetime.date.today().year - rng.integers(1, 7, well.max() + 1)
    is_detected = rng.random(len(samples)) < 0.05
    return samples.assign(
        groundwater_ug_l=samples["groundwater_ug_l"].where(is_detected, 1) / 1000,
        below_detection=~is_detected,
        date=[f"{year}-06-01" for year in years[well]],
        top_m=rng.choice([1.5, 11], well.max() + 1, p=[0.9, 0.1])[well],
    )


def screen_town(connections, change):
    """Generate a town with a well of 30 chemicals for every 20 pipes, and screen it with the baseline and with ours."""
    names = permeon.list_chemicals().dropna(subset="intervention_value_ug_l")["name"]
    samples, pipes = town(connections, connections // 20, names[~names.str.contains("oil")][:30].tolist())
    with tempfile.TemporaryDirectory() as folder:
        change(samples).to_csv(Path(folder, "wells.csv"), index=False)
        pipes.to_file(Path(folder, "pipes.gpkg"))
        command = ("screen", "wells.csv", "--pipes", "pipes.gpkg", "-o", "out.csv")
        return run_beside_commit(BASELINE, *command, cwd=Path(folder))


def median_s(runs):
    return statistics.median(usage.wall_s for usage in runs)


def measure():
    for name, change in (("a contaminated town", as_contaminated), ("a mostly clean town", as_mostly_clean)):
        _, small = screen_town(20_000, change)
        baseline, large = screen_town(200_000, change)
        yield Result(f"seconds for {name} of 200,000 connections, 10,000 wells and 30 chemicals", median_s(large))
        yield Result(f"that over commit {BASELINE}", median_s(large) / median_s(baseline), at_most=1.5)
        yield Result("that over a tenth of the town", median_s(large) / median_s(small), at_most=10)
        yield Result("MB", max(usage.memory_mb for usage in large), at_most=1500)
