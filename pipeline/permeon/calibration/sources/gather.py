"""Gathering the workbook and the user's tables into one dataset, with every row as recorded."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from permeon.calibration.columns import COLUMN_TYPES, READING_COLUMNS, with_columns
from permeon.calibration.dataset import Dataset, Tables
from permeon.calibration.params import Params
from permeon.calibration.sources.chemical_table import combine_chemicals
from permeon.calibration.sources.copies import check_workbook
from permeon.calibration.sources.declarations import check_predictors_have_values, declared_groups, own_predictors
from permeon.calibration.sources.field_table import read_field
from permeon.calibration.sources.lab_table import read_lab
from permeon.calibration.sources.runs import read_runs
from permeon.calibration.sources.workbook import read_workbook
from permeon.chemicals.catalogue import SHIPPED as SHIPPED_CATALOGUE
from permeon.chemicals.catalogue import WORKBOOK_DESCRIPTORS, Catalogue, with_project_tables
from permeon.chemicals.properties import DESCRIPTORS
from permeon.coefficients.coefficient_set import FORMAT
from permeon.errors import PermeonError, warn
from permeon.files import read_json, sha256, text_sha256
from permeon.paths import KINDS, ProjectPaths, origin_of
from permeon.pipes.materials import SHIPPED as SHIPPED_MATERIALS
from permeon.pipes.materials import Materials
from permeon.pipes.own_materials import with_project_materials

# A study or a source whose name starts with this word marks every set that it enters as synthetic.
_SYNTHETIC_PREFIX = "synthetic"
_FIELDS_OF_A_REVISION = ("table", "sha256", "new_table", "new_sha256", "reason")


@dataclass
class _AddedRows:
    """The rows of the user's tables, with a frame for each file."""

    measurements: list[pd.DataFrame] = field(default_factory=list)
    observations: list[pd.DataFrame] = field(default_factory=list)
    readings: list[pd.DataFrame] = field(default_factory=list)


def ingest(
    project: ProjectPaths,
    params: Params,
    workbook: Path | None = None,
    catalogue_file: Path = SHIPPED_CATALOGUE,
    materials_file: Path = SHIPPED_MATERIALS,
    descriptors_file: Path | None = WORKBOOK_DESCRIPTORS,
) -> Dataset:
    """Read all inputs of a project into a dataset.

    Parameters
    ----------
    project
        A project, or a release with its inputs.
    params
        The parameters, which pin the workbook and name the own groups and predictors.
    workbook
        The path of the workbook, if it is not at its usual place in the project.
    catalogue_file, materials_file, descriptors_file
        Files to use in place of the package's tables, to rebuild a release from its own copies. A release of format 1
        has no descriptors.

    Returns
    -------
    Dataset
        All rows as recorded. The measurement of a run of raw readings does not have its Kpw and Dp yet.
    """
    input_hashes = {"catalogue": text_sha256(catalogue_file), "materials": text_sha256(materials_file)}
    tables = {name: with_columns([], columns) for name, columns in COLUMN_TYPES.items()}
    if params.workbook:
        workbook = workbook or project.workbook
        check_workbook(workbook, params.workbook.sha256)
        input_hashes["workbook"] = params.workbook.sha256
        tables |= read_workbook(workbook)
        if descriptors_file:
            input_hashes["descriptors"] = text_sha256(descriptors_file)
            columns = [*DESCRIPTORS, "catalogue_group"]
            descriptors = pd.read_csv(descriptors_file, index_col="name")
            tables["chemicals"][columns] = descriptors.reindex(tables["chemicals"]["name"], columns=columns).to_numpy()
    input_hashes |= _hash_added_tables(project)

    predictors = own_predictors(params.select)
    catalogue = with_project_tables(Catalogue.read(catalogue_file).reading(predictors), project)
    materials = with_project_materials(Materials.read(materials_file), project)
    added = _read_added_tables(project, catalogue, materials)
    tables["measurements"] = _concat([tables["measurements"], *added.measurements], COLUMN_TYPES["measurements"])
    tables["field"] = _concat([tables["field"], *added.observations], COLUMN_TYPES["field"])

    used_ids = {*tables["measurements"]["chemical_id"], *tables["field"]["chemical_id"]}
    tables["chemicals"] = combine_chemicals(tables["chemicals"], catalogue, used_ids, predictors)
    check_predictors_have_values(catalogue, predictors)
    return Dataset(
        **tables,
        readings=_concat(added.readings or [pd.DataFrame()], READING_COLUMNS),
        materials=materials,
        groups=declared_groups(params.select, catalogue, tables["chemicals"]),
        provenance=_provenance(tables, input_hashes, _read_revisions(project)),
        set_format=project.set_format or FORMAT,
    )


def _hash_added_tables(project: ProjectPaths) -> dict[str, str]:
    """Return the SHA-256 of each added table, and warn of those that were edited after they were added."""
    hashes = {}
    for kind in KINDS:
        for path in project.tables(kind):
            name = project.relative(path)
            hashes[name] = sha256(path)
            origin = origin_of(path)
            if origin.exists() and read_json(origin).get("sha256") != hashes[name]:
                warn(f"{name} was edited after it was added. It is used as it stands now.")
    return hashes


def _read_revisions(project: ProjectPaths) -> list[dict[str, str]]:
    """Read which tables were revised or removed, and why. Those of the law are no part of a set."""
    revisions = []
    for path in project.revision_records():
        record = read_json(path)
        if not all(isinstance(record.get(key), str) for key in _FIELDS_OF_A_REVISION):
            raise PermeonError(f"{path} is damaged. Restore it from git or a backup.")
        if not record["table"].startswith("data/raw/law/"):
            revisions.append({key: record[key] for key in _FIELDS_OF_A_REVISION})
    return revisions


def _read_added_tables(project: ProjectPaths, catalogue: Catalogue, materials: Materials) -> _AddedRows:
    """Read the user's lab tables, field tables and raw readings. One error lists the problems of all files."""
    added = _AddedRows()

    def linked(rows: pd.DataFrame, path: Path) -> pd.DataFrame:
        chemical_ids = catalogue.frame["name"].to_numpy()[catalogue.find_all(rows["chemical"])]
        return rows.assign(chemical_id=chemical_ids, file=project.relative(path))

    def add_lab(path: Path) -> None:
        rows = read_lab(path, catalogue, materials, set_format=project.set_format or FORMAT)
        added.measurements.append(linked(_with_ids(rows, "row", path.relative_to(project.raw / "lab")), path))

    def add_field(path: Path) -> None:
        rows = read_field(path, catalogue, materials, format_1=project.format_1)
        added.observations.append(linked(_with_ids(rows, "row", path.relative_to(project.raw / "field")), path))

    def add_curves(path: Path) -> None:
        runs = read_runs(path, catalogue, materials)
        added.measurements.append(linked(_with_ids(runs.rows, "run", path.relative_to(project.raw)), path))
        added.readings.append(_with_ids(runs.readings, "run", path.relative_to(project.raw)))

    errors = []
    for kind, add in {"lab": add_lab, "field": add_field, "curves": add_curves}.items():
        for path in project.tables(kind):
            try:
                add(path)
            except PermeonError as error:
                errors.append(str(error))
    if errors:
        raise PermeonError("\n".join(errors))
    return added


def _with_ids(rows: pd.DataFrame, key: str, file: Path) -> pd.DataFrame:
    """Give each row an ID from its file and its `key` column, such as `new.csv:4` or `curves/new.csv:vial`."""
    return rows.assign(measurement=f"{file.as_posix()}:" + rows[key].astype(str))


def _concat(frames: list[pd.DataFrame], columns: dict[str, type]) -> pd.DataFrame:
    """Join tables from several files into one with exactly the given columns."""
    return pd.concat([with_columns(frame, columns) for frame in frames], ignore_index=True)


def _provenance(tables: Tables, input_hashes: dict[str, str], revisions: list[dict[str, str]]) -> dict[str, Any]:
    """Record the inputs and their revisions, whether any input is synthetic, and the DOIs of the studies."""
    field_sources = tables["field"][["source", "doi"]].rename(columns={"source": "study"})
    studies = pd.concat([tables["measurements"][["study", "doi"]], field_sources])
    is_synthetic = bool(studies["study"].str.casefold().str.startswith(_SYNTHETIC_PREFIX).any())
    provenance: dict[str, Any] = {"synthetic": is_synthetic, "inputs": input_hashes, "corrections": {}}
    if revisions:
        provenance["revisions"] = revisions
    with_doi = studies[studies["doi"] != ""]
    if not with_doi.empty:
        provenance["doi"] = {study: sorted(set(dois)) for study, dois in with_doi.groupby("study")["doi"]}
    return provenance
