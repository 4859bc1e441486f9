"""A lock that lets one command at a time change a project."""

from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from permeon.errors import PermeonError, warn
from permeon.paths import ProjectPaths
from permeon.project.storing import finish_revision

WAIT_S = 300


@contextmanager
def lock_project(project: ProjectPaths, *, dry_run: bool = False) -> Iterator[None]:
    """Hold the project's lock during a `with` block. The operating system frees it if the command is killed.

    Parameters
    ----------
    project
        The project.
    dry_run
        Take no lock. A dry run changes nothing, and must also work in a folder that cannot be written to.
    """
    if dry_run:
        yield
        return
    folder = project.root / ".dvc" / "tmp"
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / "permeon.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        _wait_for(lock, project)
    try:
        finish_revision(project)  # A killed command may have left one half done.
        yield
    finally:
        lock.release()


def _wait_for(lock: FileLock, project: ProjectPaths) -> None:
    """Tell the user that another command holds the lock, and acquire it when that one is done."""
    warn("Another permeon command is changing this project. Waiting for it.")
    try:
        lock.acquire(timeout=WAIT_S)
    except Timeout:
        raise PermeonError(
            f"Another command has held {project.root} for {WAIT_S} s. Try again when it is done."
        ) from None
