"""The time and memory of `permeon screen` on a town at two sizes, from a GeoPackage and a CSV file to a CSV file."""

import sys
import tempfile
from pathlib import Path

import permeon
from result import Result
from timing import run_python_from_small_parent

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from maps import town


def screen_town(connections, wells):
    """Generate a town with 30 chemicals in each well, and measure the command that screens it."""
    names = permeon.list_chemicals().dropna(subset="intervention_value_ug_l")["name"]
    samples, pipes = town(connections, wells, names[~names.str.contains("oil")][:30].tolist())
    with tempfile.TemporaryDirectory() as folder:
        samples.to_csv(Path(folder, "wells.csv"), index=False)
        pipes.to_file(Path(folder, "pipes.gpkg"))
        command = ("-m", "permeon", "screen", "wells.csv", "--pipes", "pipes.gpkg", "-o", "out.csv")
        return run_python_from_small_parent(*command, cwd=folder)


def measure():
    small = screen_town(connections=20_000, wells=1000)
    large = screen_town(connections=200_000, wells=10_000)
    yield Result("seconds for 200,000 connections, 10,000 wells and 30 chemicals", large.wall_s)
    yield Result("that over a tenth of the town", large.wall_s / small.wall_s, at_most=12)
    yield Result("MB", large.memory_mb, at_most=2000)
