"""The time of a site's screenings, and the size of its folder, over twenty rounds of its wells."""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import chdir
from pathlib import Path

import numpy as np

import permeon
from result import Result

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from maps import town

CONNECTIONS = 5000
WELLS = 250
ROUNDS = 20
REPEATS = 5


def size_of(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def seconds(*arguments, cwd):
    """Time a command as a user runs it."""
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "permeon", *arguments], cwd=cwd, check=True, capture_output=True)
    return time.perf_counter() - start


def screening_s(folder, as_of):
    """Time the next screening of a site on copies of it, so that the site gains no entries."""
    times = []
    for _ in range(REPEATS):
        with tempfile.TemporaryDirectory() as scratch:
            shutil.copytree(folder, Path(scratch, "site"))
            times.append(seconds("site", "screen", "site", "--as-of", as_of, "-o", "out.csv", cwd=scratch))
    return statistics.median(times)


def measure():
    """Add a round of every well with 30 chemicals each half year, and record something about a pipe after each."""
    names = permeon.list_chemicals().dropna(subset="intervention_value_ug_l")["name"]
    samples, pipes = town(CONNECTIONS, WELLS, names[~names.str.contains("oil")][:30].tolist())
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch), permeon.collect_warnings():
        pipes.to_file("pipes.gpkg")
        site = permeon.Site.new("site")
        site.add("pipes", "pipes.gpkg")
        sizes = [size_of(site.root)]
        added = []
        times_s = []
        for number in range(ROUNDS):
            date = f"{2015 + number // 2}-{3 + 6 * (number % 2):02d}-01"
            amounts = (samples["groundwater_ug_l"] * rng.lognormal(0, 0.2, len(samples))).round(2)
            samples.assign(date=date, groundwater_ug_l=amounts.mask(samples["below_detection"], 0.2)).to_csv(
                "round.csv", index=False
            )
            added.append(Path("round.csv").stat().st_size)
            site.add("reports", "round.csv")
            if number in (0, ROUNDS - 1):
                times_s.append(screening_s(site.root, date))
            if number == 0:
                unchanged = permeon.Site(shutil.copytree(site.root, "unchanged"))
                for _ in range(ROUNDS - 1):
                    unchanged.screen(as_of=date)
                times_s.append(screening_s(unchanged.root, date))
            site.screen(as_of=date)
            kind, details = ("replaced", {"material": "Cu"}) if number % 2 else ("overruled", {"action": "none"})
            site.record(f"c{number}", kind, date=date, by="benchmark", reason="benchmark", **details)
            sizes.append(size_of(site.root))
        changes_s = seconds("site", "changes", "site", cwd=scratch)

    first_s, unchanged_s, last_s = times_s
    half = ROUNDS // 2
    yield Result(f"seconds for the first screening of {CONNECTIONS:,} connections and {WELLS} wells", first_s)
    yield Result("the twentieth of the same inputs, over that", unchanged_s / first_s, at_most=1.3)
    yield Result("the twentieth, which reads twenty rounds, over that", last_s / first_s, at_most=1.3)
    yield Result("`site changes` after it, over that first screening", changes_s / first_s)
    yield Result("growth of the folder over the size of the added reports", (sizes[-1] - sizes[0]) / sum(added))
    growth_ratio = (sizes[-1] - sizes[half]) / (sizes[half] - sizes[0])
    yield Result("growth in the last ten rounds over that in the first ten", growth_ratio, at_most=1.1)
