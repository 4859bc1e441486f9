"""The inputs of a screening, each with the hash by which a reader of its report can check it."""

import hashlib
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from permeon.files import sha256
from permeon.lab_reports.results import SampleSources, as_list
from permeon.report.wording import Wording
from permeon.tables.read import TableSource

_BESIDE_A_SHAPEFILE = (".dbf", ".prj")


class InputFile(NamedTuple):
    """One input of a report.

    Parameters
    ----------
    role
        The argument that it was given as.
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
    return [(role, source) for role, given in by_role.items() for source in as_list(given)]


def input_paths(sources: list[tuple[str, TableSource]]) -> list[Path]:
    """Return the paths of those of the tables from `list_sources` that are files."""
    return [Path(source) for _, source in sources if not isinstance(source, pd.DataFrame)]


def list_inputs(input_files: list[InputFile], words: Wording) -> list[tuple[str, str, str]]:
    """List the role, the name and the SHA-256 of each input, in the language of a report."""
    roles = {
        "samples": words("samples"),
        "pipes": words("pipe register"),
        "plumes": words("plumes"),
        "tap": words("tap samples"),
        "chemicals": words("own chemicals"),
        "law": words("own legal values"),
        "profile": words("profile"),
        "background": words("background"),
    }
    return [(roles[file.role], file.name or words("a table in memory"), file.sha256) for file in input_files]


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
