"""Run DVC in a process of its own, with the Python that Permeon is installed in, and relay its output."""

import importlib.metadata
import os
import re
import subprocess
import sys
import sysconfig
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING

from permeon.errors import printable, warn
from permeon.paths import ProjectPaths

if TYPE_CHECKING:
    from permeon.tables.read import Progress

# The command in dvc.yaml. pip ties it to the Python that Permeon is installed in.
_STAGE_COMMAND = "permeon-stage"
_ERROR_PREFIXES = ("Error: ", "ERROR: ")  # A stage writes the first, and DVC the second.
# DVC ends with advice on git and remotes, which is not what a user of Permeon has to do next.
_DVC_ADVICE = ("To track the changes with git", "To enable auto staging", "Use `dvc push`", "\tgit add", "\tdvc config")


def run_dvc(project: ProjectPaths, *arguments: str, progress: "Progress | None" = None) -> str | None:
    """Run a DVC command, and print its output as it arrives.

    Parameters
    ----------
    project
        The project to run it in.
    arguments
        The words after `dvc`.
    progress
        Is called as each stage starts. If it is given, nothing is printed, and the stages' warnings are given as such.

    Returns
    -------
    str or None
        None if the command succeeded. Otherwise its error message, which has not been printed.
    """
    command = [sys.executable, "-P", "-m", "permeon.project.dvc_runner", str(os.getpid()), *arguments]
    with subprocess.Popen(
        command,
        cwd=project.root,
        env=_environment(),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    ) as process:
        read_stderr: Callable[[Iterable[str]], list[str]] = _relay_stderr_until_error if progress is None else list
        with ThreadPoolExecutor(1) as second_thread:  # Both pipes must be read at once, or DVC blocks on a full one.
            unprinted = second_thread.submit(read_stderr, process.stderr or ())
            try:
                if progress is None:
                    _relay_stdout(process.stdout or ())
                else:
                    _report_stages(process.stdout or (), progress)
            except BaseException:
                # An interrupt in a notebook reaches only this process, and would leave DVC running.
                _kill(process.pid)
                raise
    stderr_lines = unprinted.result()
    if progress is not None:
        stderr_lines = _give_warnings_until_error(stderr_lines)
    if process.returncode != 0:
        return _error_message(stderr_lines)
    print("".join(stderr_lines), end="", file=sys.stderr)
    return None


def _environment() -> dict[str, str]:
    """Return the environment variables for DVC and the stages."""
    return os.environ | {
        "DVC_NO_ANALYTICS": "1",
        "PYTHONUNBUFFERED": "1",
        "PYTHONIOENCODING": "utf-8",
        "PATH": os.pathsep.join([_stage_command_folder(), os.environ.get("PATH", "")]),
    }


def _stage_command_folder() -> str:
    """Find the stage command in the installation's record, as it lies beside Python only in a virtual environment."""
    with suppress(importlib.metadata.PackageNotFoundError):
        for file in importlib.metadata.files("permeon") or ():
            if file.stem == _STAGE_COMMAND:
                return str(Path(str(file.locate())).resolve().parent)
    return sysconfig.get_path("scripts")


def _relay_stdout(lines: Iterable[str]) -> None:
    """Print DVC's output without its closing advice, and without the empty lines around that."""
    pending_gap = ""
    for line in lines:
        if not line.strip():
            pending_gap = "\n"
        elif not line.startswith(_DVC_ADVICE):
            # If our own reader has left, the lines must still be read, or DVC would block on a full pipe.
            with suppress(BrokenPipeError):
                print(pending_gap + printable(line), end="", flush=True)
            pending_gap = ""


def _relay_stderr_until_error(lines: Iterable[str]) -> list[str]:
    """Print the lines before the first error, and return the others."""
    error_lines: list[str] = []
    for line in lines:
        if error_lines or line.startswith(_ERROR_PREFIXES):
            error_lines.append(line)
        else:
            print(printable(line), end="", file=sys.stderr, flush=True)
    return error_lines


def _report_stages(lines: Iterable[str], progress: "Progress") -> None:
    """Call `progress` for each stage that DVC starts, with the number of stages that ran before it."""
    started = filter(None, (re.match(r"Running stage '(.+)':", line) for line in lines))
    for done, stage in enumerate(started):
        progress(f"Running {stage[1]}", done, None)


def _give_warnings_until_error(lines: list[str]) -> list[str]:
    """Give what the stages wrote before the first error as warnings of this process, and return the other lines."""
    before_error = list(takewhile(lambda line: not line.startswith(_ERROR_PREFIXES), lines))
    for message in re.split("(?m)^Warning: ", "".join(before_error)):
        if message.strip():
            warn(message.strip())
    return lines[len(before_error) :]


def _error_message(error_lines: list[str]) -> str:
    """Return a stage's own message if it gave one, since DVC then only adds that the stage failed."""
    from_stage = [line for line in error_lines if not line.startswith("ERROR: failed to reproduce")]
    return re.sub("^(Error|ERROR): ", "", "".join(from_stage or error_lines)).strip()


def _kill(process_id: int) -> None:
    """Kill DVC and the stages that it started."""
    import psutil

    from permeon.project.dvc_runner import stop

    with suppress(psutil.Error):
        stop(psutil.Process(process_id))
