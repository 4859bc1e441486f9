"""The folder that holds the sites. No name that comes from a browser becomes a path except through here."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from flask import abort, current_app

from permeon import PermeonError
from permeon.api.site_views import is_site

EXAMPLE_NAME = "permeon-example"
_OWN_FOLDER = ".permeon-app"
_MOST_BYTES_IN_A_STEM = 100
# Windows allows none of these in a name. Neither does the last group belong there, which turns a text around.
_FORBIDDEN = re.compile(r'[\\/<>:"|?*\x00-\x1f\x7f\u202a-\u202e\u2066-\u2069]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)


def safe_name(text: str) -> str:
    """Turn a text into the name of one file or folder that every system allows. It is empty if nothing is left."""
    name = Path(" ".join(_FORBIDDEN.sub(" ", text).split()).strip(". "))
    stem = name.stem.encode(errors="ignore")[:_MOST_BYTES_IN_A_STEM].decode(errors="ignore")
    shortened = (stem + name.suffix[:20]).strip(". ")
    return f"_{shortened}" if _DEVICE.match(shortened) else shortened


@dataclass(frozen=True)
class SitesFolder:
    """A folder in which each site has a folder of its own."""

    root: Path

    @classmethod
    def open(cls, root: Path) -> Self:
        """Take a folder, and make it if it does not exist."""
        if is_site(root):
            raise PermeonError(f"{root} is a site itself. Give the folder that holds it, {root.resolve().parent}.")
        root.mkdir(parents=True, exist_ok=True)
        return cls(root.resolve())

    @property
    def own(self) -> Path:
        """The hidden folder with what is not in a site yet: the forms that were sent, and the files to be checked."""
        return self.root / _OWN_FOLDER

    def names(self) -> list[str]:
        """List the folders of the sites. A link to a folder elsewhere is left out."""
        visible = (path for path in self.root.iterdir() if not path.name.startswith("."))
        return sorted(path.name for path in visible if path.resolve().parent == self.root and is_site(path))

    def site(self, name: str) -> Path:
        """Return the folder of a site, or answer that there is no such page."""
        if name not in self.names():
            abort(404)
        return self.root / name


def current_folder() -> SitesFolder:
    """Return the folder of the running app."""
    return current_app.extensions["folder"]
