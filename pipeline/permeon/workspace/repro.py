"""Runs `dvc repro` with the Python that Permeon is installed in."""

import hashlib
import os
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from permeon.calibration.params import read_params
from permeon.files import write_text
from permeon.project import KINDS, Project
from permeon.version import __version__
from permeon.workspace.lock import exclusive

STAMP = "software.stamp"
# `python -m dvc`, less the garbage collection that takes a third of an up-to-date run.
_DVC = "import gc, sys; gc.set_threshold(200_000); from dvc.cli import main; code = main(); gc.freeze(); sys.exit(code)"
PACKAGE = Path(__file__).parents[1]


def refresh_stamp(project: Project) -> None:
    """Outside the checkout the stages cannot depend on their source files, so they depend on its hash."""
    digest = hashlib.sha256()
    for path in sorted(PACKAGE.rglob("*"), key=Path.as_posix):
        if path.suffix in (".py", ".csv", ".j2"):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    stamp, text = project.root / STAMP, f"permeon {__version__} {digest.hexdigest()}\n"
    if not stamp.exists() or stamp.read_bytes() != text.encode():
        write_text(stamp, text)


def _dvc(project: Project, *arguments: str) -> int:
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    environment = os.environ | {"PATH": path, "DVC_NO_ANALYTICS": "1"}
    return subprocess.run([sys.executable, "-c", _DVC, *arguments], cwd=project.root, env=environment).returncode


def _follow_git(project: Project) -> None:
    """Without git, as in a source archive, DVC needs `core.no_scm`. It is set for this copy alone."""
    in_git = any((folder / ".git").exists() for folder in (project.root, *project.root.parents))
    local = project.root / ".dvc" / "config.local"
    if in_git == (local.exists() and b"no_scm" in local.read_bytes()):
        _dvc(project, "config", "--local", *(("--unset", "core.no_scm") if in_git else ("core.no_scm", "true")))


def _clear_dead_claims(project: Project) -> None:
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


def repro(project: Project, dvc_options: list[str]) -> bool:
    """Whether every stage succeeded."""
    read_params(project.params)  # DVC would not notice a mistyped section
    with exclusive(project):
        for kind in KINDS:
            (project.raw / kind).mkdir(parents=True, exist_ok=True)
        if STAMP.encode() in (project.root / "dvc.yaml").read_bytes():
            refresh_stamp(project)
        _clear_dead_claims(project)
        _follow_git(project)
        return _dvc(project, "repro", *dvc_options) == 0
