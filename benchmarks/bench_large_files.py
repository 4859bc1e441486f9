"""The time and memory of `permeon assess` from a large Dutch CSV file to a CSV file, with a result per row."""

import tempfile
from pathlib import Path

import numpy as np

from result import Result
from timing import run_python

NAMES = ("benzeen", "tolueen", "xylenen", "naftaleen", "per", "tri", "VC", "MTBE", "styreen", "zink")


def assess_file(rows, rng):
    """Write a file with this many samples, and measure the command that assesses it."""
    with tempfile.TemporaryDirectory() as folder:
        with Path(folder, "in.csv").open("w", encoding="utf-8") as file:
            file.write("locatie;stof;grondwater (µg/l)\n")
            for site in range(rows // len(NAMES)):
                values = zip(NAMES, (10 ** rng.uniform(-1, 4, len(NAMES))).tolist(), strict=True)
                file.writelines(f"site {site};{name};{value:.2f}\n".replace(".", ",") for name, value in values)
        return run_python("-m", "permeon", "assess", "in.csv", "-o", "out.csv", cwd=folder)


def measure():
    rng = np.random.default_rng(0)
    million = assess_file(1_000_000, rng)
    yield Result("seconds for a million rows", million.wall_s)
    yield Result("MB for a million rows", million.memory_mb, at_most=1000)
    ten_million = assess_file(10_000_000, rng)
    yield Result("time for ten million over one million", ten_million.wall_s / million.wall_s, at_most=12)
    yield Result("MB for ten million rows", ten_million.memory_mb, at_most=2000)
