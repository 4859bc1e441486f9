"""Brings the workbook into a project, from the first place that has the right bytes."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from permeon.calibration.params import Workbook
from permeon.errors import PermeonError, warn
from permeon.files import replacing, sha256, write_text
from permeon.paths import ProjectPaths

VARIABLE = "PERMEON_WORKBOOK"
TIMEOUT_S, RETRIES = 30, 2
_MOVE_IT = (
    "Move that file away, and `permeon repro` fetches an untouched copy. Changes belong in "
    "data/raw/corrections.yaml, new rows in `permeon add lab`, and a later version in `permeon add workbook`."
)


def _fault(path: Path, expected: str) -> str:
    """Why `path` is not the workbook; empty if it is."""
    try:
        found = sha256(path)
    except OSError as error:
        return f"{path}: {error.strerror}"
    if found == expected:
        return ""
    return f"{path}: truncated or altered ({path.stat().st_size:,} bytes, SHA-256 {found[:12]}, not {expected[:12]})"


def check_workbook(path: Path, expected: str, remedy: str = _MOVE_IT) -> None:
    """Raise an error, which ends in `remedy`, unless the file has the `expected` SHA-256."""
    if fault := _fault(path, expected):
        raise PermeonError(f"Not the pinned KWR workbook: {fault}. {remedy}")


def as_path(place: str) -> Path | None:
    """The file that a path, a network share or a `file:` address names; None for an address to download from."""
    place = place.strip().strip('"')  # Windows adds these when a path is copied
    address = urlsplit(place) if "://" in place else None
    if address is None:
        return Path(place)
    if address.scheme != "file":
        return None
    server = "" if address.netloc in ("", "localhost") else f"//{address.netloc}"
    return Path(server + url2pathname(address.path))


def kept_copy(project: ProjectPaths, digest: str) -> Path:
    """Where a project keeps the version of the workbook that has this SHA-256."""
    return project.workbooks / f"{digest[:16]}.xlsx"


def keep(project: ProjectPaths, source: Path) -> Path:
    """Put a copy of a version of the workbook among those that the project keeps, out of git's sight."""
    write_text(project.workbooks / ".gitignore", "*\n")
    _copy(source, target := kept_copy(project, sha256(source)))
    return target


def _copy(source: Path, target: Path) -> None:
    with replacing(target) as scratch:
        shutil.copyfile(source, scratch)


def _places(project: ProjectPaths | None, settings: Workbook) -> Iterator[Path]:
    if project:
        yield project.workbook
        yield from sorted(project.workbooks.glob("*.xlsx"))
    for path in filter(None, map(as_path, filter(None, [*settings.paths, settings.url]))):
        if project or path.is_absolute():
            yield project.root / path if project else path


def local_workbook(project: ProjectPaths | None, settings: Workbook) -> tuple[Path | None, list[str]]:
    """Seek the pinned version of the workbook on this machine and its network shares.

    Parameters
    ----------
    project
        The one to look in, if any.
    settings
        The hash, and further places.

    Returns
    -------
    The first good copy if there is one, and what was wrong with the places before it.
    """
    named = as_path(os.environ[VARIABLE]) if os.environ.get(VARIABLE) else None
    faults: list[str] = []
    for path in dict.fromkeys([*filter(None, [named]), *_places(project, settings)]):
        if not (fault := _fault(path, settings.sha256)):
            return path, faults
        faults.append(fault)
        if path == named and not _is_other_version(path, project, settings):
            warn(f"{VARIABLE} does not name the workbook. {fault}.")
    return None, faults


def _is_other_version(path: Path, project: ProjectPaths | None, settings: Workbook) -> bool:
    """Whether it is a version that the project has had, and so no file of the user's own."""
    if not path.is_file():
        return False
    digest = sha256(path)
    return digest in settings.earlier or bool(project and kept_copy(project, digest).exists())


def fetch(project: ProjectPaths, settings: Workbook) -> None:
    """Put the pinned version at the landing place. A file there that the project does not know is left alone.

    Parameters
    ----------
    project
        Where it must land.
    settings
        The hash, and where to look.
    """
    if project.workbook.exists():
        if sha256(project.workbook) == settings.sha256 or not _is_other_version(project.workbook, project, settings):
            check_workbook(project.workbook, settings.sha256)
            return
        keep(project, project.workbook)
    source, faults = local_workbook(project, settings)
    with tempfile.TemporaryDirectory() as folder:
        if source is None and settings.url and as_path(settings.url) is None:
            try:
                source = _download(settings.url, settings.sha256, folder)
            except (OSError, ValueError) as error:
                changed = str(error).startswith("SHA256")
                faults.append(f"the download: {'the file there differs' if changed else f'{error!s:.160}'}")
        if source is None:
            others = "whoever added this version" if settings.earlier else "KWR's repository of pipepermcalc"
            place = project.workbooks / "later.xlsx" if settings.earlier else project.workbook
            raise PermeonError(
                "\n  ".join(["No good copy of the KWR workbook was found:", *faults])
                + f"\nGet it from {settings.url or others}\nand save it as {place}, or name it in {VARIABLE}."
                + "\nTo try Permeon without it, run `permeon init DIR --example`."
            )
        _copy(source, project.workbook)


def _download(url: str, digest: str, folder: str) -> Path:
    """Into an empty folder, since pooch overwrites a file whose hash differs."""
    import pooch

    pooch.get_logger().setLevel("WARNING")
    name = "workbook.xlsx"
    store = pooch.create(folder, "", registry={name: f"sha256:{digest}"}, urls={name: url}, retry_if_failed=RETRIES)
    # Older versions of pooch would wait for ever.
    downloader = pooch.HTTPDownloader(timeout=TIMEOUT_S) if url.startswith("http") else None
    return Path(store.fetch(name, downloader=downloader))
