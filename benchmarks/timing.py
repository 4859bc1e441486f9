import os
import statistics
import subprocess
import sys
import time
from pathlib import Path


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
    # The libraries come compiled, so Permeon may keep its compiled modules too.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    process = subprocess.Popen([sys.executable, *map(str, arguments)], cwd=cwd, env=environment, **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"python {' '.join(map(str, arguments))} failed")
    return usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def seconds_and_mb(*arguments, cwd=None):
    start = time.perf_counter()
    memory = python(*arguments, cwd=cwd)
    return time.perf_counter() - start, memory


def own_mb(*arguments, cwd=None):
    """As `python`, through a small process in between: a child's peak starts at the size of its parent."""
    code = "import sys, timing; print(timing.python(*sys.argv[2:], cwd=sys.argv[1]))"
    command = [sys.executable, "-c", code, str(cwd), *arguments]
    return float(subprocess.run(command, cwd=Path(__file__).parent, capture_output=True, check=True).stdout)
