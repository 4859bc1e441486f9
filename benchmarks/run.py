"""Speed and memory, as ratios measured in one run. Usage: python benchmarks/run.py [NAME...]. Needs Linux or macOS."""

import importlib
import os
import platform
import sys

NAMES = ("pipeline", "beside_pipepermcalc", "large_files", "transient", "grid_cells", "curves", "screening", "xlsx")

if __name__ == "__main__":
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    missed = 0
    for name in sys.argv[1:] or NAMES:
        for what, value, bound in importlib.import_module(f"bench_{name}").measure():
            met = bound is None or (value <= bound[1] if bound[0] == "at most" else value >= bound[1])
            missed += not met
            target = f"  ({bound[0]} {bound[1]:,}: {'met' if met else 'MISSED'})" if bound else ""
            print(f"{name}: {what}: {value:,.{0 if value >= 100 else 3}f}{target}", flush=True)
    sys.exit(bool(missed))
