"""Measure speed and memory, mostly as ratios within one run. This needs Linux or macOS.

Usage: python benchmarks/run.py [NAME...]

Each module `bench_NAME` has a function `measure`, which yields a `Result` for each of its figures.
"""

import importlib
import os
import platform
import sys

NAMES = (
    "pipeline",
    "forms",
    "beside_pipepermcalc",
    "large_files",
    "reading",
    "transient",
    "grid_cells",
    "curves",
    "screening",
    "site",
    "app",
    "xlsx",
)

if __name__ == "__main__":
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    all_met = True
    for name in sys.argv[1:] or NAMES:
        for result in importlib.import_module(f"bench_{name}").measure():
            print(f"{name}: {result}", flush=True)
            all_met = all_met and result.meets_target
    sys.exit(0 if all_met else 1)
