"""Run a command with this code and with that of an earlier commit. That needs a clone with its history."""

import io
import subprocess
import tarfile
from pathlib import Path

from timing import run_python_from_small_parent

ROOT = Path(__file__).parents[1]
_MAIN = "import sys; sys.path.insert(0, sys.argv.pop(1)); from permeon.cli import main; main()"


def run_beside_commit(commit, *arguments, cwd, repeats=3):
    """Run a command of Permeon with both in turns, and return the usage of each run: the commit's, and then ours."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(cwd / "baseline", filter="data")
    runs = {cwd / "baseline": [], ROOT: []}
    for _ in range(repeats):
        for clone, usages in runs.items():
            usages.append(run_python_from_small_parent("-c", _MAIN, str(clone / "pipeline"), *arguments, cwd=cwd))
    return tuple(runs.values())
