"""The checkout's pipeline on the real workbook, and a synthetic one at two sizes."""

import statistics
import tempfile
from pathlib import Path

from permeon.calibration.sources.synthetic import generate
from permeon.project.init import init
from permeon.tables.write import write_table
from timing import own_mb, python, seconds_and_mb

REPRO = ("-m", "permeon", "repro")


def measure():
    commands = (("-c", "import pandas, statsmodels, pandera, sklearn"), (*REPRO, "--force"), REPRO)
    rounds = [[seconds_and_mb(*command, cwd=Path(__file__).parents[1])[0] for command in commands] for _ in range(5)]
    imports, forced, current = map(statistics.median, zip(*rounds, strict=True))
    yield "seconds to import pandas, statsmodels, pandera and scikit-learn", imports, None
    yield "forced repro over that", forced / imports, ("at most", 10)
    yield "up-to-date repro over that", current / imports, ("at most", 1)

    runs = []
    for measurements in (1000, 10_000):
        with tempfile.TemporaryDirectory() as folder:
            project = init(Path(folder), example=True)
            write_table(generate(measurements)["lab"], project.raw / "lab" / "synthetic.csv")
            runs.append(seconds_and_mb(*REPRO, cwd=folder))
    yield "time for 10,000 measurements over 1,000", runs[1][0] / runs[0][0], ("at most", 3)
    yield "MB for 10,000 measurements", runs[1][1], ("at most", 1000)

    peaks = [validate_mb(studies) for studies in (30, 2000)]
    yield "MB of validate for 10,000 measurements in 30 studies", peaks[0], None
    yield "the same in 2,000 studies, over that", peaks[1] / peaks[0], ("at most", 1.2)


def validate_mb(studies):
    lab = generate(10_000)["lab"]
    lab["study"] = [f"synthetic study {row % studies}" for row in range(len(lab))]
    with tempfile.TemporaryDirectory() as folder:
        project = init(Path(folder), example=True)
        write_table(lab, project.raw / "lab" / "synthetic.csv")
        python("-m", "permeon.stages.ingest", cwd=folder)
        return own_mb("-m", "permeon.stages.validate", cwd=folder)
