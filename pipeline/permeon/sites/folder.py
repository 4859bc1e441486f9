"""The folder of a site, and the one way in which it changes: a whole entry is added to its log.

An entry is made under a hidden name, and then renamed to the next number. A folder cannot be renamed onto one that has
files, so of two writers one gets the number, and the other starts again from the longer log. That takes no lock, which
a network share may not honour, and a command that is killed leaves only a hidden folder.
"""

import secrets
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self, TypeVar

from permeon.errors import PermeonError, collect_warnings, warn
from permeon.files import read_json, write_json
from permeon.paths import LOG_FOLDER, SITE_FILE
from permeon.physics import DAY_S
from permeon.sites.log import Draft, Entry, Log

FORMAT = 1
_DRAFT_PREFIX = ".partial-"
_MOST_ATTEMPTS = 100
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class SiteFolder:
    """The folder of a site.

    Parameters
    ----------
    root
        The folder that holds `site.json`.
    title
        The name of the site in its reports.
    key
        A random text, from which the codes are made that stand for addresses in field data.
    """

    root: Path
    title: str
    key: str

    @classmethod
    def create(cls, root: Path, title: str) -> Self:
        """Make a site in a folder that is new, or that has other files but no site."""
        if (root / SITE_FILE).exists() or (root / LOG_FOLDER).exists():
            raise PermeonError(
                "{root} already has a {site_file} or a folder {log_folder}. Use that site, or name another folder.",
                root=root,
                site_file=SITE_FILE,
                log_folder=LOG_FOLDER,
            )
        content = {"format": FORMAT, "title": title.strip() or root.resolve().name, "key": secrets.token_hex(16)}
        write_json(root / SITE_FILE, content)
        return cls.open(root)

    @classmethod
    def open(cls, root: Path) -> Self:
        """Open a site, and refuse one that a later version of Permeon has made."""
        path = root / SITE_FILE
        if not path.is_file():
            raise PermeonError(
                "{root} is no site: it has no {site_file}. Check the path, or run `permeon site new`.",
                root=root,
                site_file=SITE_FILE,
            )
        content = read_json(path)
        version = content.get("format")
        if type(version) is int and version > FORMAT:
            raise PermeonError(
                "{root} is a site of format {version}, and this Permeon reads up to {format}. Install a newer Permeon.",
                root=root,
                version=version,
                format=FORMAT,
            )
        if version != FORMAT or not all(isinstance(content.get(name), str) for name in ("title", "key")):
            raise PermeonError("{path} lacks a valid `format`, `title` or `key`. Restore it from a backup.", path=path)
        return cls(root, content["title"], content["key"])

    @property
    def log_folder(self) -> Path:
        """The folder of the entries. It does not exist before the first."""
        return self.root / LOG_FOLDER

    def read_log(self) -> Log:
        """Read every entry, and refuse a log that lacks one or has a stray one, since either can hide a result."""
        self.open(self.root)  # The folder may have gone, or been upgraded, since it was opened.
        listed = list(self.log_folder.iterdir()) if self.log_folder.exists() else []
        names = {path.name for path in listed if not path.name.startswith(".") and path.is_dir()}
        if strays := sorted(name for name in names if not name.isdecimal() or name != _folder_name(int(name))):
            raise PermeonError(
                "{path} is no entry of the log. If two copies of the site were merged, add or record what it holds "
                "again. Then move it out of the log.",
                path=self.log_folder / strays[0],
            )
        # A listing can miss an entry that is stored while it is made, so each one is looked up by its number.
        folders = [self.log_folder / _folder_name(number + 1) for number in range(max(map(int, names), default=0))]
        return Log(tuple(map(Entry.read, folders)))

    def append(self, make: Callable[[Log, Draft], _Result]) -> _Result:
        """Add one entry to the log, either wholly or not at all.

        Parameters
        ----------
        make
            Checks what is to be stored against the log, and completes the draft. If it leaves the draft incomplete,
            nothing is stored. It is called again if someone else has stored an entry in the meantime.

        Returns
        -------
        Any
            What `make` returned last.
        """
        for _ in range(_MOST_ATTEMPTS):
            log = self.read_log()
            with collect_warnings() as warnings, self._draft(log.next_number) as draft:
                result = make(log, draft)
                is_done = not draft.is_complete or self._put_in_place(draft)
            if is_done:
                for message in warnings:
                    warn(message)
                return result
        raise PermeonError("Others keep changing {root}, and nothing was stored. Try again.", root=self.root)

    @contextmanager
    def _draft(self, number: int) -> Iterator[Draft]:
        """Give a hidden folder in the log to make an entry in, and remove whatever is left of it afterwards."""
        folder = self.log_folder / f"{_DRAFT_PREFIX}{secrets.token_hex(6)}"
        try:
            folder.mkdir(parents=True)
            self._remove_abandoned_drafts(folder)
            yield Draft(number, folder)
        except OSError as error:
            raise PermeonError(
                "Cannot write in {root}: {cause}. Nothing was stored. Check that you may write there, and that the "
                "disk has room.",
                root=self.root,
                cause=error.strerror or error,
            ) from error
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def _put_in_place(self, draft: Draft) -> bool:
        """Give a draft its number, and return False if another entry has taken that."""
        target = self.log_folder / _folder_name(draft.number)
        try:
            draft.folder.rename(target)
        except OSError:
            if target.exists():
                return False
            raise
        return True

    def _remove_abandoned_drafts(self, own: Path) -> None:
        """Remove what killed commands left over a day ago, by the clock of the disk."""
        for folder in self.log_folder.glob(f"{_DRAFT_PREFIX}*"):
            with suppress(OSError):
                if own.stat().st_mtime - folder.stat().st_mtime > DAY_S:
                    shutil.rmtree(folder)


@contextmanager
def trial_draft(log: Log) -> Iterator[Draft]:
    """Give a draft that is never stored. It lies outside the site, which may be one that can only be read."""
    with tempfile.TemporaryDirectory() as folder:
        yield Draft(log.next_number, Path(folder))


def _folder_name(number: int) -> str:
    return f"{number:04d}"
