"""Find or download a copy of KWR's workbook that has the pinned hash, and put it in the project."""

import os
import shutil
import tempfile
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit
from urllib.request import url2pathname

from permeon.calibration.params import Workbook
from permeon.errors import PermeonError, warn
from permeon.files import replacing, sha256, write_text
from permeon.paths import ProjectPaths

WORKBOOK_VARIABLE = "PERMEON_WORKBOOK"
TIMEOUT_S = 30
RETRIES = 2
TRY_THE_EXAMPLE = "\nTo try Permeon without it, run `permeon init DIR --example`."
_MOVE_IT_AWAY = (
    "Move that file away, and `permeon repro` fetches an untouched copy. Changes belong in "
    "data/raw/corrections.yaml, new rows in `permeon add lab`, and a later version in `permeon add workbook`."
)


class WorkbookUnavailableError(PermeonError):
    """No file was found in any place. If one was found but has another hash, the error is a plain `PermeonError`."""


class FailedAttempt(NamedTuple):
    """A place that did not give the workbook.

    Parameters
    ----------
    description
        The place and what went wrong, in words.
    is_absent
        Whether there was nothing to be had there, as opposed to a wrong file or an invalid address.
    """

    description: str
    is_absent: bool


class WorkbookSearch(NamedTuple):
    """The outcome of a search for the workbook.

    Parameters
    ----------
    path
        The first copy with the right hash, or None.
    failures
        The places that were tried before it.
    """

    path: Path | None
    failures: list[FailedAttempt]


def fetch(project: ProjectPaths, settings: Workbook) -> None:
    """Put the pinned version of the workbook in the project's `data/raw/`.

    A file at that place which the project does not know may hold the user's own work, so it is never replaced.

    Parameters
    ----------
    project
        The project.
    settings
        The hash of the workbook, and the places to look for it.

    Raises
    ------
    WorkbookUnavailableError
        If no place has a file.
    PermeonError
        If there are only files with another hash.
    """
    if project.workbook.exists():
        if sha256(project.workbook) == settings.sha256:
            return
        if not _is_known_version(project.workbook, project, settings):
            check_workbook(project.workbook, settings.sha256)
        archive_workbook(project, project.workbook)

    search = local_workbook(project, settings)
    with tempfile.TemporaryDirectory() as folder:
        if search.path is None and settings.url and as_path(settings.url) is None:
            download = _download(settings.url, settings.sha256, folder)
            search = WorkbookSearch(download.path, search.failures + download.failures)
        if search.path is None:
            raise _not_found_error(project, settings, search.failures)
        _copy(search.path, project.workbook)


def local_workbook(project: ProjectPaths | None, settings: Workbook) -> WorkbookSearch:
    """Look for the pinned version of the workbook on this machine and its network shares.

    Parameters
    ----------
    project
        The project to look in, if any.
    settings
        The hash of the workbook, and further places to look for it.

    Returns
    -------
    WorkbookSearch
        The first good copy if there is one, and what was wrong with the places before it.
    """
    from_environment = as_path(os.environ[WORKBOOK_VARIABLE]) if os.environ.get(WORKBOOK_VARIABLE) else None
    places = _configured_places(project, settings)
    if from_environment:
        places.insert(0, from_environment)

    failures: list[FailedAttempt] = []
    for path in dict.fromkeys(places):
        failure = _inspect(path, settings.sha256)
        if failure is None:
            return WorkbookSearch(path, failures)
        failures.append(failure)
        if path == from_environment and not _is_known_version(path, project, settings):
            warn(f"{WORKBOOK_VARIABLE} does not name the workbook. {failure.description}.")
    return WorkbookSearch(None, failures)


def check_workbook(path: Path, expected: str, remedy: str = _MOVE_IT_AWAY) -> None:
    """Raise an error unless a file has the expected hash.

    Parameters
    ----------
    path
        The file.
    expected
        The SHA-256 of the pinned workbook.
    remedy
        The last sentence of the error message.
    """
    if failure := _inspect(path, expected):
        raise PermeonError(f"Not the pinned KWR workbook: {failure.description}. {remedy}")


def archive_workbook(project: ProjectPaths, source: Path) -> Path:
    """Copy a version of the workbook to the project's archive of versions, which git ignores.

    Parameters
    ----------
    project
        The project.
    source
        The workbook.

    Returns
    -------
    Path
        The copy, which is named after its hash.
    """
    write_text(project.workbooks / ".gitignore", "*\n")
    target = _archived_path(project, sha256(source))
    _copy(source, target)
    return target


def as_path(place: str) -> Path | None:
    """Return the file that a path, a network share or a `file:` address names, or None for an address to download."""
    place = place.strip().strip('"')  # Windows adds quotes when a path is copied.
    if "://" not in place:
        return Path(place)
    address = urlsplit(place)
    if address.scheme != "file":
        return None
    server = "" if address.netloc in ("", "localhost") else f"//{address.netloc}"
    return Path(server + url2pathname(address.path))


def _configured_places(project: ProjectPaths | None, settings: Workbook) -> list[Path]:
    """List the project's own places, and then the files that the parameters name."""
    named = [as_path(place) for place in [*settings.paths, settings.url] if place]
    paths = [path for path in named if path]
    if project is None:
        return [path for path in paths if path.is_absolute()]
    archived = sorted(project.workbooks.glob("*.xlsx"))
    return [project.workbook, *archived, *(project.root / path for path in paths)]


def _inspect(path: Path, expected: str) -> FailedAttempt | None:
    """Return why a file is not the workbook, or None if it is."""
    try:
        found = sha256(path)
    except OSError as error:
        # A share that cannot be reached counts as absent, and a file that may not be read does not.
        return FailedAttempt(f"{path}: {error.strerror}", is_absent=not isinstance(error, PermissionError))
    if found == expected:
        return None
    details = f"{path.stat().st_size:,} bytes, SHA-256 {found[:12]}, not {expected[:12]}"
    return FailedAttempt(f"{path}: truncated or altered ({details})", is_absent=False)


def _is_known_version(path: Path, project: ProjectPaths | None, settings: Workbook) -> bool:
    """Return whether a file is a version that the project has had, and therefore holds no work of the user's."""
    if not path.is_file():
        return False
    digest = sha256(path)
    return digest in settings.earlier or (project is not None and _archived_path(project, digest).exists())


def _archived_path(project: ProjectPaths, digest: str) -> Path:
    """Return where a project keeps the version of the workbook that has this SHA-256."""
    return project.workbooks / f"{digest[:16]}.xlsx"


def _copy(source: Path, target: Path) -> None:
    """Copy a file so that the target is either whole or unchanged."""
    with replacing(target) as scratch:
        shutil.copyfile(source, scratch)


def _download(url: str, digest: str, empty_folder: str) -> WorkbookSearch:
    """Download the workbook. The folder must be empty, since pooch overwrites a file whose hash differs."""
    import pooch

    pooch.get_logger().setLevel("WARNING")
    name = "workbook.xlsx"
    store = pooch.create(
        empty_folder, "", registry={name: f"sha256:{digest}"}, urls={name: url}, retry_if_failed=RETRIES
    )
    # Without a timeout, older versions of pooch wait for ever.
    downloader = pooch.HTTPDownloader(timeout=TIMEOUT_S) if url.startswith("http") else None
    try:
        return WorkbookSearch(Path(store.fetch(name, downloader=downloader)), [])
    except (OSError, ValueError) as error:
        # A wrong hash and an invalid address give a ValueError. A failure of the network or the server does not.
        cause = "the file there differs" if str(error).startswith("SHA256") else str(error)[:160]
        failure = FailedAttempt(f"the download: {cause}", is_absent=not isinstance(error, ValueError))
        return WorkbookSearch(None, [failure])


def _not_found_error(project: ProjectPaths, settings: Workbook, failures: list[FailedAttempt]) -> PermeonError:
    """Return the error that lists the places that were tried, and says how to get the workbook."""
    if settings.earlier:
        supplier = "whoever added this version"
        destination = project.workbooks / "later.xlsx"
    else:
        supplier = "KWR's repository of pipepermcalc"
        destination = project.workbook
    tried = "".join(f"\n  {failure.description}" for failure in failures)
    message = (
        f"No good copy of the KWR workbook was found:{tried}\n"
        f"Get it from {settings.url or supplier}\n"
        f"and save it as {destination}, or name it in {WORKBOOK_VARIABLE}.{TRY_THE_EXAMPLE}"
    )
    if all(failure.is_absent for failure in failures):
        return WorkbookUnavailableError(message)
    return PermeonError(message)
