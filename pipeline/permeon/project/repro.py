"""Runs `dvc repro` with the Python that Permeon is installed in."""

import importlib.metadata
import os
import re
import subprocess
import sys
import sysconfig
import threading
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from permeon.calibration.params import read_params
from permeon.errors import PermeonError, printable
from permeon.files import read_json
from permeon.paths import ProjectPaths
from permeon.project.lock import exclusive
from permeon.project.scaffold import bring_up_to_date

LAUNCHER = "permeon-stage"  # the command in dvc.yaml. pip ties it to the Python that Permeon is installed in
# DVC ends with advice on git and remotes, which is not what a user of Permeon has to do next.
_ADVICE = ("To track the changes with git", "To enable auto staging", "Use `dvc push`", "\tgit add", "\tdvc config")


def _launcher_folder() -> str:
    """It lies beside Python only in a virtual environment, so the installation's own record is asked."""
    with suppress(importlib.metadata.PackageNotFoundError):
        for file in importlib.metadata.files("permeon") or ():
            if file.stem == LAUNCHER:
                return str(Path(str(file.locate())).resolve().parent)
    return sysconfig.get_path("scripts")


def _pass_on(lines: Iterable[str]) -> None:
    """Without the advice, and without the empty lines around it."""
    gap = ""
    for line in lines:
        if not line.strip():
            gap = "\n"
        elif not line.startswith(_ADVICE):
            with suppress(BrokenPipeError):  # the reader has left, but DVC must not block on a full pipe
                print(gap + printable(line), end="", flush=True)
            gap = ""


def _dvc(project: ProjectPaths, *arguments: str) -> str | None:
    """Run DVC, and pass on what it says. If it fails, give the cause instead."""
    environment = os.environ | {"DVC_NO_ANALYTICS": "1", "PYTHONUNBUFFERED": "1", "PYTHONIOENCODING": "utf-8"}
    environment["PATH"] = os.pathsep.join([_launcher_folder(), os.environ.get("PATH", "")])
    command = [sys.executable, "-P", "-m", "permeon.project.dvc_runner", str(os.getpid()), *arguments]
    cause, piped = list[str](), subprocess.PIPE
    with subprocess.Popen(
        command, cwd=project.root, env=environment, stdout=piped, stderr=piped, encoding="utf-8", errors="replace"
    ) as dvc:
        passing = threading.Thread(target=_pass_on, args=(dvc.stdout,), daemon=True)
        passing.start()
        try:
            for line in dvc.stderr or ():
                if cause or line.startswith(("Error: ", "ERROR: ")):
                    cause.append(line)
                else:
                    print(printable(line), end="", file=sys.stderr, flush=True)
        except BaseException:  # a notebook's interrupt reaches this process alone
            import psutil

            from permeon.project.dvc_runner import stop

            with suppress(psutil.Error):
                stop(psutil.Process(dvc.pid))
            raise
        finally:
            passing.join()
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


def what_was_fitted(project: ProjectPaths) -> str:
    """A few lines on the candidate, from the files that the stages wrote."""
    candidate, summary = read_json(project.candidate), read_json(project.reports / "summary.json")
    entries, provenance = candidate["coefficients"].values(), candidate["provenance"]
    fitted = [entry for entry in entries if entry["origin"] == "fitted"]
    lines = [
        f"The set `candidate` ({candidate['id']}) has {len(fitted)} fitted coefficients, "
        f"in the form {provenance['parameters']['fit']['form']}." + " It is SYNTHETIC." * provenance["synthetic"]
    ]
    errors = [f"{summary[key]['rmse']:.2f} in log {key.capitalize()}" for key in ("kpw", "dp") if key in summary]
    if errors:
        lines.append(f"On a study that it has not seen, its error is {' and '.join(errors)}.")
    report = project.reports / "report.html"
    shown = report.relative_to(Path.cwd()) if report.is_relative_to(Path.cwd()) else report
    return "\n".join([*lines, f"The report is {shown}. `permeon release` freezes the set."])
