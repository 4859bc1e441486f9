"""Ask git about a project. All paths are relative to the project, which may lie in a subfolder of its repository."""

import shutil
import subprocess

from permeon.errors import PermeonError
from permeon.paths import ProjectPaths


def is_in_git(project: ProjectPaths) -> bool:
    """Check whether a project lies in a git repository."""
    return any((folder / ".git").exists() for folder in (project.root, *project.root.parents))


def run_git(project: ProjectPaths, *arguments: str) -> bytes:
    """Run git in a project and return its output, or raise a `PermeonError` with its message."""
    done = subprocess.run(["git", "--literal-pathspecs", *arguments], cwd=project.root, capture_output=True)
    if done.returncode:
        raise PermeonError(f"`git {' '.join(arguments)}` failed: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout


def find_commit(project: ProjectPaths, name: str) -> str | None:
    """Return the commit that a name such as `MERGE_HEAD` stands for, or None if there is none or no git."""
    if not (is_in_git(project) and shutil.which("git")):
        return None
    command = ["git", "rev-parse", "--quiet", "--verify", f"{name}^{{commit}}"]
    return subprocess.run(command, cwd=project.root, capture_output=True, text=True).stdout.strip() or None


def files_in_commit(project: ProjectPaths, commit: str, folder: str) -> dict[str, str]:
    """Return git's hash of each file that a commit has in a folder, by its path."""
    entries = _entries(run_git(project, "ls-tree", "-r", "-z", commit, "--", folder))
    return {path: blob for (_mode, _kind, blob), path in entries}


def conflicts(project: ProjectPaths) -> dict[str, dict[int, str]]:
    """Return the versions of each unresolved file: 1 is the common ancestor's, 2 is ours, and 3 is theirs."""
    versions: dict[str, dict[int, str]] = {}
    for (_mode, blob, side), path in _entries(run_git(project, "ls-files", "--unmerged", "-z")):
        versions.setdefault(path, {})[int(side)] = blob
    return versions


def read_blob(project: ProjectPaths, blob: str) -> bytes:
    """Return the content of a file by git's hash of it."""
    return run_git(project, "cat-file", "blob", blob)


def _entries(listing: bytes) -> list[tuple[list[str], str]]:
    """Split a listing of git into the fields and the path of each file."""
    lines = (line.partition("\t") for line in listing.decode().split("\0") if line)
    return [(fields.split(), path) for fields, _, path in lines]
