"""What a front end shows of a site besides the results of `Site`. These names are not public."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from permeon.paths import SITE_FILE, project_from
from permeon.sites.folder import SiteFolder
from permeon.sites.log import Entry
from permeon.sites.preview import Preview, preview_files
from permeon.sites.status import SiteStatus
from permeon.tables.read import Progress
from permeon.verdicts.grades import ACTIONS

__all__ = ["ACTIONS", "Entry", "Preview", "Progress", "SiteStatus", "is_site", "preview", "site_status"]


def is_site(folder: Path) -> bool:
    """Check whether a folder is meant to be a site. It may still be damaged. One that is closed to the user is none."""
    try:
        return (folder / SITE_FILE).is_file()
    except PermissionError:
        return False


def site_status(folder: Path) -> SiteStatus:
    """Read what a site holds and what its last screening gave, which takes no calculation."""
    site = SiteFolder.open(folder)
    return SiteStatus(site.title, site.read_log())


def preview(
    folder: Path, kind: str, files: Sequence[Path], options: dict[str, Any], progress: Progress | None = None
) -> Preview:
    """Show how `Site.add` would read some files, and whether it would take them.

    Parameters
    ----------
    folder
        The folder of the site.
    kind, files, progress
        As for `Site.add`.
    options
        Those of its keyword arguments that are given. Each value of `keep` is a list, and so is `layer`.

    Returns
    -------
    Preview
        The columns, the first rows, and the error if there is one.
    """
    return preview_files(SiteFolder.open(folder), kind, files, options, project_from(None), progress)
