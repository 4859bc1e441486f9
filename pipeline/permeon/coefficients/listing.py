"""List the coefficient sets that have a name."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from permeon.coefficients.published import PUBLISHED_SET_NAMES, published_set
from permeon.coefficients.registry import SHIPPED_PREFIX, STAGE_OUTPUTS, default_set_name, named_set_files, read_set
from permeon.coefficients.release_folder import RELEASE_FILE, withdrawal_reason
from permeon.errors import PermeonError
from permeon.files import read_json
from permeon.paths import ProjectPaths


@dataclass(frozen=True)
class _ListedSet:
    """One row of the list."""

    name: str
    id: str
    kind: str
    default: bool = False
    synthetic: bool = False
    note: str = ""
    by: str = ""
    date: str = ""
    withdrawn: str = ""


def describe_sets(project: ProjectPaths | None) -> pd.DataFrame:
    """Describe the published sets, the shipped releases, and a project's releases and stage outputs.

    Parameters
    ----------
    project
        The project, if any.

    Returns
    -------
    DataFrame
        One row for each set, including those that cannot be read.
    """
    rows = [_ListedSet(name, published_set(name).id, "published") for name in PUBLISHED_SET_NAMES]
    default_name = default_set_name(project)
    for name, path in named_set_files(project).items():
        if name in STAGE_OUTPUTS and not path.exists():
            continue
        try:
            rows.append(_describe_file(name, path, is_default=name == default_name))
        except PermeonError as error:
            rows.append(_ListedSet(name, "", "UNREADABLE", default=name == default_name, note=str(error)))
    return pd.DataFrame(rows)


def _describe_file(name: str, path: Path, *, is_default: bool) -> _ListedSet:
    """Read a set, and for a release also its record."""
    found = read_set(path, name)
    if name in STAGE_OUTPUTS:
        return _ListedSet(name, found.id, "stage output", is_default, found.synthetic)
    kind = "shipped" if name.startswith(SHIPPED_PREFIX) else "release"
    record = read_json(path.with_name(RELEASE_FILE))
    texts = {key: str(record.get(key, "")) for key in ("note", "by", "date")}
    return _ListedSet(
        name, found.id, kind, is_default, found.synthetic, **texts, withdrawn=withdrawal_reason(path.parent)
    )
