import os
import statistics
import subprocess
import sys
import time


def seconds(work, repeats=5):
    """The median."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def python(*arguments, cwd=None):
    """Runs Python, and returns the peak memory in MB of it or of its largest child."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([sys.executable, *map(str, arguments)], cwd=cwd, **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"python {' '.join(map(str, arguments))} failed")
    return usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def seconds_and_mb(*arguments, cwd=None):
    start = time.perf_counter()
    memory = python(*arguments, cwd=cwd)
    return time.perf_counter() - start, memory
