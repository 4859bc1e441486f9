"""Runs `dvc repro` with the Python that Permeon is installed in."""

import importlib.metadata
import os
import re
import subprocess
import sys
import sysconfig
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from permeon.calibration.params import read_params
from permeon.errors import PermeonError
from permeon.paths import ProjectPaths
from permeon.workspace.lock import exclusive
from permeon.workspace.scaffold import bring_up_to_date

LAUNCHER = "permeon-stage"  # the command in dvc.yaml. pip ties it to the Python that Permeon is installed in
# `python -m dvc`, less the search for garbage, which takes a third of its own time.
_DVC = "import gc, sys; gc.disable(); from dvc.cli import main; code = main(); gc.freeze(); sys.exit(code)"


def _launcher_folder() -> str:
    """It lies beside Python only in a virtual environment, so the installation's own record is asked."""
    with suppress(importlib.metadata.PackageNotFoundError):
        for file in importlib.metadata.files("permeon") or ():
            if file.stem == LAUNCHER:
                return str(Path(str(file.locate())).resolve().parent)
    return sysconfig.get_path("scripts")


def _dvc(project: ProjectPaths, *arguments: str) -> str | None:
    """Run DVC, and pass on what it says. If it fails, give the cause instead."""
    environment = os.environ | {"DVC_NO_ANALYTICS": "1"}
    environment["PATH"] = os.pathsep.join([_launcher_folder(), os.environ.get("PATH", "")])
    command, cause = [sys.executable, "-c", _DVC, *arguments], list[str]()
    with subprocess.Popen(
        command, cwd=project.root, env=environment, stderr=subprocess.PIPE, encoding="utf-8", errors="replace"
    ) as dvc:
        for line in dvc.stderr or ():
            if cause or line.startswith(("Error: ", "ERROR: ")):
                cause.append(line)
            else:
                print(line, end="", file=sys.stderr, flush=True)
    if dvc.returncode == 0:
        print("".join(cause), end="", file=sys.stderr)
        return None
    # After a stage's own message, DVC only adds that the stage failed.
    kept = [line for line in cause if not (len(cause) > 1 and line.startswith("ERROR: failed to reproduce"))]
    return re.sub("^(Error|ERROR): ", "", "".join(kept or cause)).strip()


def _follow_git(project: ProjectPaths) -> None:
    """Without git, as in a source archive, DVC needs `core.no_scm`. It is set for this copy alone."""
    in_git = any((folder / ".git").exists() for folder in (project.root, *project.root.parents))
    local = project.root / ".dvc" / "config.local"
    if in_git == (local.exists() and b"no_scm" in local.read_bytes()):
        _dvc(project, "config", "--local", *(("--unset", "core.no_scm") if in_git else ("core.no_scm", "true")))


def _clear_dead_claims(project: ProjectPaths) -> None:
    """A killed DVC leaves its claims on files behind, and honours them for as long as its process ID is listed."""
    claims = project.root / ".dvc" / "tmp" / "rwlock"
    if not claims.exists():
        return
    for pid in set(re.findall(rb'"pid": (\d+)', claims.read_bytes())):
        import psutil

        with suppress(psutil.Error):
            if "dvc" in " ".join(psutil.Process(int(pid)).cmdline()):
                return
    claims.unlink()


def repro(project: ProjectPaths, dvc_options: Sequence[str]) -> None:
    """As `Project.refit`."""
    read_params(project.params)  # DVC would not notice a mistyped section
    with exclusive(project):
        bring_up_to_date(project)
        _clear_dead_claims(project)
        _follow_git(project)
        if (cause := _dvc(project, "repro", *dvc_options)) is not None:
            raise PermeonError(f"{cause}\nThe pipeline stopped. Mend the cause and run `permeon repro` again.".strip())
