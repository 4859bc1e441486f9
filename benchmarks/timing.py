"""Measurements of time and memory that the benchmarks share."""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

# ru_maxrss is in bytes on macOS, and in KiB on Linux.
_BYTES_PER_MAXRSS_UNIT = 1 if sys.platform == "darwin" else 1024


class Usage(NamedTuple):
    """What a command used. The CPU time includes its children, and the memory is the peak of its largest process."""

    wall_s: float
    cpu_s: float
    memory_mb: float


def median_seconds(work, repeats=5):
    """Call a function several times, and return the median of the times that it took."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def run_python(*arguments, cwd=None, variables=None):
    """Run Python with these arguments and extra environment variables, and return its `Usage`."""
    environment = os.environ | (variables or {})
    # The libraries are installed with their compiled modules, so Permeon may keep its own too.
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [sys.executable, *map(str, arguments)]
    start = time.perf_counter()
    process = subprocess.Popen(command, cwd=cwd, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, resources = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} failed")
    return Usage(
        wall_s=time.perf_counter() - start,
        cpu_s=resources.ru_utime + resources.ru_stime,
        memory_mb=resources.ru_maxrss * _BYTES_PER_MAXRSS_UNIT / 1e6,
    )


def run_python_from_small_parent(*arguments, cwd=None):
    """Call `run_python` from a fresh process, because the peak memory of a child starts at the size of its parent."""
    code = "import sys, timing; print(*timing.run_python(*sys.argv[2:], cwd=sys.argv[1]))"
    command = [sys.executable, "-c", code, str(cwd), *arguments]
    printed = subprocess.run(command, cwd=Path(__file__).parent, capture_output=True, check=True).stdout
    return Usage(*map(float, printed.split()))
