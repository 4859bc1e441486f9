"""Divide the inputs of a set by cause, and refit with some causes taken from another set."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from permeon.calibration.params import Params
from permeon.calibration.rebuild import RebuiltData, rebuild
from permeon.chemicals.catalogue import WORKBOOK_DESCRIPTORS
from permeon.chemicals.properties import DESCRIPTORS
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.release_folder import CATALOGUE_FILE, DESCRIPTORS_FILE, MATERIALS_FILE
from permeon.errors import PermeonError, collect_warnings
from permeon.files import write_bytes, write_json
from permeon.paths import ProjectPaths

# Every input file and every parameter belongs to one of these causes of a move.
CAUSES = ("rows", "corrections", "properties", "parameters", "form")
_CAUSE_OF_TABLE = {"lab": "rows", "curves": "rows", "field": "rows", "materials": "rows", "chemicals": "properties"}


def differing_causes(a: RebuiltData, b: RebuiltData) -> list[str]:
    """List the causes whose files or parameters differ between the inputs of two sets."""
    return [cause for cause in CAUSES if _content(a, cause) != _content(b, cause)]


def refit_with_causes(base: RebuiltData, other: RebuiltData, *causes: str) -> CoefficientSet | None:
    """Fit a set on the inputs of one set, with those of some causes replaced by another set's.

    Parameters
    ----------
    base
        The inputs to start from.
    other
        The inputs to take the causes from.
    causes
        Some of `CAUSES`.

    Returns
    -------
    CoefficientSet or None
        The set, or None if the mixture cannot be fitted, as when rows name a chemical that the other inputs lack.
    """
    inputs_by_cause = dict.fromkeys(CAUSES, base) | dict.fromkeys(causes, other)
    set_format = max(base.dataset.set_format, other.dataset.set_format)
    # The warnings are dropped, because they concern a mixture that the user never made.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, collect_warnings():
        mixture = ProjectPaths(Path(folder))
        _write_mixture(mixture, inputs_by_cause, other.files.get("descriptors", WORKBOOK_DESCRIPTORS))
        try:
            inputs = rebuild(mixture, None, workbook=inputs_by_cause["rows"].workbook, set_format=set_format)
            return inputs.fit("mixed")
        except PermeonError:
            return None


@contextmanager
def inputs_of_2016(inputs: RebuiltData) -> Iterator[RebuiltData]:
    """Make the nearest thing to the inputs of a published set: the workbook alone, as recorded, in the form of 2016."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = ProjectPaths(Path(folder))
        _write_mixture(copy, dict.fromkeys(CAUSES, inputs), WORKBOOK_DESCRIPTORS)
        if inputs.workbook:  # A project without it has no other rows than the added ones.
            for table in (*copy.tables("lab"), *copy.tables("curves")):
                table.unlink()
        with collect_warnings():
            as_recorded = rebuild(
                copy, None, as_recorded=True, workbook=inputs.workbook, set_format=inputs.dataset.set_format
            )
        yield as_recorded


def _write_mixture(target: ProjectPaths, inputs_by_cause: dict[str, RebuiltData], default_descriptors: Path) -> None:
    """Fill a folder with the files and parameters of each cause. Inputs of format 1 get the default descriptors."""
    files = {DESCRIPTORS_FILE: default_descriptors}
    params: dict[str, Any] = {}
    for cause, inputs in inputs_by_cause.items():
        files |= _files_by_cause(inputs)[cause]
        params |= _params_by_cause(inputs.params)[cause]
    params["fit"]["form"] = params.pop("form")

    write_json(target.params, params)
    for name, path in files.items():
        write_bytes(target.root / name, path.read_bytes())
    # Format 1 has no descriptors. They do not count as a changed property, but come with the form that uses them.
    if inputs_by_cause["properties"].folder.format_1 and not inputs_by_cause["form"].folder.format_1:
        _copy_descriptors(inputs_by_cause["form"].files["catalogue"], target.root / CATALOGUE_FILE)


def _copy_descriptors(source: Path, target: Path) -> None:
    """Add the columns of descriptors in one catalogue to another."""
    descriptors = pd.read_csv(source, index_col="name")[list(DESCRIPTORS)]
    pd.read_csv(target, dtype=str).join(descriptors, on="name").to_csv(target, index=False)


def _content(inputs: RebuiltData, cause: str) -> dict[str, Any]:
    """Return the parameters and the bytes of the files of one cause."""
    files = {name: path.read_bytes() for name, path in _files_by_cause(inputs)[cause].items()}
    return {"params": _params_by_cause(inputs.params)[cause], "files": files}


def _files_by_cause(inputs: RebuiltData) -> dict[str, dict[str, Path]]:
    """Return the files of each cause, by their paths within a folder of inputs."""
    folder = inputs.folder
    files: dict[str, dict[str, Path]] = {cause: {} for cause in CAUSES}
    for kind, cause in _CAUSE_OF_TABLE.items():
        files[cause] |= {folder.relative(path): path for path in folder.tables(kind)}
    files["rows"][MATERIALS_FILE] = inputs.files["materials"]
    files["corrections"][folder.relative(folder.corrections)] = folder.corrections
    files["properties"][CATALOGUE_FILE] = inputs.files["catalogue"]
    if "descriptors" in inputs.files:
        files["properties"][DESCRIPTORS_FILE] = inputs.files["descriptors"]
    return files


def _params_by_cause(params: Params) -> dict[str, dict[str, Any]]:
    """Return the sections of the parameters that belong to each cause."""
    sections = params.model_dump()
    form = sections["fit"].pop("form")
    corrections = sections.pop("corrections")
    workbook = sections.pop("workbook")
    if workbook:  # Only its hash affects the fit, and not where it is found.
        workbook |= {"paths": [], "url": None, "earlier": []}
    return {
        "rows": {"workbook": workbook},
        "corrections": {"corrections": corrections},
        "properties": {},
        "parameters": sections,
        "form": {"form": form},
    }
