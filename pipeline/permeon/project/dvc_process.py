"""Run DVC in a process of its own, with the Python that Permeon is installed in, and relay its output."""

import importlib.metadata
import os
import re
import subprocess
import sys
import sysconfig
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from permeon.errors import printable
from permeon.paths import ProjectPaths

# The command in dvc.yaml. pip ties it to the Python that Permeon is installed in.
_STAGE_COMMAND = "permeon-stage"
# DVC ends with advice on git and remotes, which is not what a user of Permeon has to do next.
_DVC_ADVICE = ("To track the changes with git", "To enable auto staging", "Use `dvc push`", "\tgit add", "\tdvc config")


def run_dvc(project: ProjectPaths, *arguments: str) -> str | None:
    """Run a DVC command, and print its output as it arrives.

    Parameters
    ----------
    project
        The project to run it in.
    arguments
        The words after `dvc`.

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
        stdout_relay = threading.Thread(target=_relay_stdout, args=(process.stdout,), daemon=True)
        stdout_relay.start()
        try:
            error_lines = _relay_stderr_until_error(process.stderr or ())
        except BaseException:
            # An interrupt in a notebook reaches only this process, and would leave DVC running.
            _kill(process.pid)
            raise
        finally:
            stdout_relay.join()
    if process.returncode != 0:
        return _error_message(error_lines)
    print("".join(error_lines), end="", file=sys.stderr)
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
        if error_lines or line.startswith(("Error: ", "ERROR: ")):
            error_lines.append(line)
        else:
            print(printable(line), end="", file=sys.stderr, flush=True)
    return error_lines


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
