"""`permeon screen` on a town, from a GeoPackage and a CSV to a CSV, at two sizes."""

import sys
import tempfile
from pathlib import Path

import permeon
from timing import own_mb, seconds

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from maps import town


def run(connections, wells):
    catalogue = permeon.list_chemicals().dropna(subset="intervention_value_ug_l")
    samples, pipes = town(connections, wells, catalogue["name"][~catalogue["name"].str.contains("oil")][:30].tolist())
    with tempfile.TemporaryDirectory() as folder:
        samples.to_csv(Path(folder, "wells.csv"), index=False)
        pipes.to_file(Path(folder, "pipes.gpkg"))
        command, memory = ("-m", "permeon", "screen", "wells.csv", "--pipes", "pipes.gpkg", "-o", "out.csv"), []
        return seconds(lambda: memory.append(own_mb(*command, cwd=folder)), 1), memory[0]


def measure():
    (small, _), (large, memory) = run(20_000, 1000), run(200_000, 10_000)
    yield "seconds for 200,000 connections, 10,000 wells and 30 chemicals", large, None
    yield "that over a tenth of the town", large / small, ("at most", 12)
    yield "MB", memory, ("at most", 2000)
