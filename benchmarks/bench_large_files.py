"""From a Dutch CSV file to a CSV file, with a result per row."""

import tempfile
from pathlib import Path

import numpy as np

from timing import seconds_and_mb

NAMES = ("benzeen", "tolueen", "xylenen", "naftaleen", "per", "tri", "VC", "MTBE", "styreen", "zink")


def measure():
    runs, rng = [], np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        for rows in (1_000_000, 10_000_000):
            with Path(folder, "in.csv").open("w", encoding="utf-8") as file:
                file.write("locatie;stof;grondwater (µg/l)\n")
                for site in range(rows // len(NAMES)):
                    values = zip(NAMES, (10 ** rng.uniform(-1, 4, len(NAMES))).tolist(), strict=True)
                    file.writelines(f"site {site};{name};{value:.2f}\n".replace(".", ",") for name, value in values)
            runs.append(seconds_and_mb("-m", "permeon", "assess", "in.csv", "-o", "out.csv", cwd=folder))
    yield "seconds for a million rows", runs[0][0], None
    yield "MB for a million rows", runs[0][1], ("at most", 1000)
    yield "time for ten million over one million", runs[1][0] / runs[0][0], ("at most", 12)
    yield "MB for ten million rows", runs[1][1], ("at most", 2000)
