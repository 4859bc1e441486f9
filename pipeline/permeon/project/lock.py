"""Lets one command at a time change a project."""

from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from permeon.errors import PermeonError, warn
from permeon.paths import ProjectPaths

WAIT_S = 300


@contextmanager
def exclusive(project: ProjectPaths, *, needed: bool = True) -> Iterator[None]:
    """The operating system frees the lock when a command is killed. A dry run needs none, and so no writable folder."""
    if not needed:
        yield
        return
    folder = project.root / ".dvc" / "tmp"
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / "permeon.lock")
    try:
        try:
            lock.acquire(timeout=0)
        except Timeout:
            warn("Another permeon command is changing this project. Waiting for it.")
            lock.acquire(timeout=WAIT_S)
    except Timeout:
        raise PermeonError(
            f"Another command has held {project.root} for {WAIT_S} s. Try again when it is done."
        ) from None
    try:
        yield
    finally:
        lock.release()
