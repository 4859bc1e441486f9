"""Files that the user has dropped on a site, and that wait to be checked and added."""

import shutil
import tempfile
import threading
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from werkzeug.datastructures import FileStorage

from permeon import PermeonError
from permeon.api.front_end import content_id, read_json, sha256, write_json
from permeon.app.folder import SitesFolder, safe_name

UPLOAD_LIMIT_MB = 500
UPLOAD_LIMIT_BYTES = UPLOAD_LIMIT_MB * 1024**2
UNPACKED_LIMIT_MB = 1000
MOST_FILES = 500
MOST_FILES_IN_A_ZIP = 10_000
_DESCRIPTION = "upload.json"
_FILES = "files"
_WRITING = threading.Lock()  # The two requests of a double click can come at the same moment.


@dataclass(frozen=True)
class Upload:
    """Some files of one `kind` that came together, with the `options` that the user has chosen for reading them."""

    folder: Path
    kind: str
    options: dict[str, Any]

    @property
    def id(self) -> str:
        """The name of its folder, which is a hash of its kind and its files as they came."""
        return self.folder.name

    @property
    def paths(self) -> list[Path]:
        """Its files."""
        return sorted(self.folder.glob(f"{_FILES}/*"))

    @property
    def version(self) -> str:
        """A text that changes with its options and with the files that are left."""
        return content_id({"upload": self.id, "options": self.options, "names": [path.name for path in self.paths]})

    def choose(self, options: dict[str, Any]) -> None:
        """Keep other options."""
        with _WRITING:
            write_json(self.folder / _DESCRIPTION, {"kind": self.kind, "options": options})

    def discard(self) -> None:
        """Remove it. The description goes first, so that what may be left of it is no upload."""
        (self.folder / _DESCRIPTION).unlink(missing_ok=True)
        shutil.rmtree(self.folder, ignore_errors=True)


class Uploads:
    """The uploads that wait for one site."""

    def __init__(self, folder: SitesFolder, site_name: str) -> None:
        self._folder = folder.own / "uploads" / site_name

    def waiting(self) -> list[Upload]:
        """List them. One that is added or discarded at this very moment is left out."""
        uploads = []
        for path in sorted(self._folder.glob(f"[0-9a-f]*/{_DESCRIPTION}")):
            with suppress(PermeonError):
                uploads.append(Upload(path.parent, **read_json(path)))
        return uploads

    def receive(self, kind: str, files: Sequence[FileStorage]) -> str:
        """Keep some files, and return the id of their upload. The same files a second time make no second upload."""
        self._folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=self._folder, ignore_cleanup_errors=True) as scratch:
            _save(files, Path(scratch))
            paths = list(Path(scratch).iterdir())
            upload_id = content_id({"kind": kind, "files": {path.name: sha256(path) for path in paths}})
            upload = Upload(self._folder / upload_id, kind, {})
            (upload.folder / _FILES).mkdir(parents=True, exist_ok=True)
            for path in paths:
                path.replace(upload.folder / _FILES / path.name)
        if all(other.id != upload.id for other in self.waiting()):
            upload.choose({})
        return upload.id


def _save(files: Sequence[FileStorage], folder: Path) -> None:
    """Write the files of a request into a folder, under their own names as far as those are safe."""
    taken = set()
    for file in filter(None, files):
        name = safe_name(file.filename or "") or "file"
        if name.casefold() in taken:
            raise PermeonError("Two of the files are called {name}. Add them one after the other.", name=name)
        taken.add(name.casefold())
        file.save(folder / name)
        _check_unpacked_size(folder / name)
    if not taken:
        raise PermeonError("No file came along. Choose one or more files.")


def _check_unpacked_size(path: Path) -> None:
    """Refuse a zip, or a workbook, that is too large once unpacked. The readers say what else is wrong with it."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, UnicodeDecodeError):
        return
    if len(members) > MOST_FILES_IN_A_ZIP or sum(member.file_size for member in members) > UNPACKED_LIMIT_MB * 1024**2:
        raise PermeonError(
            "{name} unpacks to more than {limit_mb} MB or {count:,} files, the limit. "
            "Export only the area of the site.",
            name=path.name,
            limit_mb=UNPACKED_LIMIT_MB,
            count=MOST_FILES_IN_A_ZIP,
        )
