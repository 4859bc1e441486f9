"""The inputs of a screening, each with the hash by which a reader of its report can check it."""

import hashlib
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from permeon.files import sha256
from permeon.lab_reports.results import SampleSources
from permeon.tables.read import TableSource

_BESIDE_A_SHAPEFILE = (".dbf", ".prj")


class InputFile(NamedTuple):
    """One input of a screening.

    Parameters
    ----------
    role
        The argument of `screen` that it was given as.
    name
        The name of the file. It is empty for a DataFrame.
    sha256
        The hash of the file, or of the DataFrame as CSV.
    """

    role: str
    name: str
    sha256: str


def list_sources(**by_role: SampleSources | None) -> list[tuple[str, TableSource]]:
    """List every table with its role. A role may have no table, one table, or several."""
    sources: list[tuple[str, TableSource]] = []
    for role, given in by_role.items():
        if isinstance(given, pd.DataFrame | Path | str):
            sources.append((role, given))
        elif given is not None:
            sources += [(role, source) for source in given]
    return sources


def describe_input_files(sources: list[tuple[str, TableSource]]) -> list[InputFile]:
    """Hash the tables that `list_sources` gave. A shapefile counts with the files that hold its fields and system."""
    input_files = []
    for role, source in sources:
        if isinstance(source, pd.DataFrame):
            content = source.to_csv(index=False, lineterminator="\n").encode()
            input_files.append(InputFile(role, "", hashlib.sha256(content).hexdigest()))
            continue
        paths = [Path(source)]
        if paths[0].suffix.lower() == ".shp":
            paths += filter(Path.is_file, map(paths[0].with_suffix, _BESIDE_A_SHAPEFILE))
        input_files += [InputFile(role, path.name, sha256(path)) for path in paths]
    return input_files
