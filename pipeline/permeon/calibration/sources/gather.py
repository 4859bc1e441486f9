"""Gathers the workbook and the user's tables into one dataset, every row as recorded."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from permeon.calibration.dataset import READINGS, Dataset, typed, types
from permeon.calibration.params import Params
from permeon.calibration.schemas import COLUMNS
from permeon.calibration.sources.copies import check_workbook
from permeon.calibration.sources.declarations import declared_groups, own_predictors, require_values
from permeon.calibration.sources.field_table import read_field
from permeon.calibration.sources.lab_table import read_lab
from permeon.calibration.sources.runs import read_runs
from permeon.calibration.sources.workbook import read_workbook
from permeon.chemicals import catalogue as chemicals
from permeon.chemicals.catalogue import UNKNOWN, Catalogue, with_project_tables
from permeon.chemicals.properties import DESCRIPTORS, MODEL_PROPERTIES
from permeon.errors import PermeonError, warn
from permeon.files import read_json, sha256, text_sha256
from permeon.paths import KINDS, ORIGIN_SUFFIX, ProjectPaths
from permeon.pipes import materials as inventory
from permeon.pipes.materials import Materials
from permeon.pipes.own_materials import with_project_materials

SYNTHETIC = "synthetic"  # a study or source that starts with this word marks every set that it enters


def ingest(
    project: ProjectPaths,
    params: Params,
    workbook: Path | None = None,
    catalogue_file: Path = chemicals.SHIPPED,
    materials_file: Path = inventory.SHIPPED,
    descriptors_file: Path | None = chemicals.WORKBOOK_DESCRIPTORS,
) -> Dataset:
    """Read every input. The row of a run of raw readings is yet without its Kpw and Dp.

    Parameters
    ----------
    project
        A project, or a release with its inputs.
    params
        They pin the workbook, and name the own groups and predictors.
    workbook
        Where it lies, if not at its landing place.
    catalogue_file, materials_file, descriptors_file
        In place of the package's tables, to rebuild a release from its own copies. Format 1 had no descriptors.
    """
    inputs = {"catalogue": text_sha256(catalogue_file), "materials": text_sha256(materials_file)}
    tables = {name: typed([], columns) for name, columns in COLUMNS.items()}
    if params.workbook:
        workbook = workbook or project.workbook
        check_workbook(workbook, params.workbook.sha256)
        inputs["workbook"] = params.workbook.sha256
        tables |= read_workbook(workbook)
        if descriptors_file:
            inputs["descriptors"] = text_sha256(descriptors_file)
            described = pd.read_csv(descriptors_file, index_col="name")
            tables["chemicals"][list(DESCRIPTORS)] = described.reindex(tables["chemicals"]["name"]).to_numpy()
    for path in (path for kind in KINDS for path in project.tables(kind)):
        inputs[project.relative(path)] = digest = sha256(path)
        origin = path.with_name(path.name + ORIGIN_SUFFIX)
        if origin.exists() and read_json(origin).get("sha256") != digest:
            warn(f"{project.relative(path)} was edited after it was added. It is used as it stands now.")

    predictors = own_predictors(params.select)
    catalogue = with_project_tables(Catalogue.read(catalogue_file).reading(predictors), project)
    materials = with_project_materials(Materials.read(materials_file), project)
    faults: list[str] = []
    lab = _read_all(
        project, "lab", lambda path: read_lab(path, catalogue, materials, format_1=project.format_1), catalogue, faults
    )
    field = _read_all(
        project,
        "field",
        lambda path: read_field(path, catalogue, materials, format_1=project.format_1),
        catalogue,
        faults,
    )
    readings = [typed([], READINGS)]

    def read_curves(path: Path) -> pd.DataFrame:
        runs = read_runs(path, catalogue, materials)
        prefix = f"{path.relative_to(project.raw).as_posix()}:"
        readings.append(runs.readings.assign(measurement=prefix + runs.readings["run"]))
        return runs.rows.assign(measurement=prefix + runs.rows["run"])

    lab += _read_all(project, "curves", read_curves, catalogue, faults)
    if faults:
        raise PermeonError("\n".join(faults))
    for name, added in (("measurements", lab), ("field", field)):
        tables[name] = typed(
            pd.concat([tables[name], *(typed(frame, COLUMNS[name]) for frame in added)]), COLUMNS[name]
        )

    used = {*tables["measurements"]["chemical_id"], *tables["field"]["chemical_id"]}
    tables["chemicals"] = _all_chemicals(tables["chemicals"], catalogue, used, predictors)
    require_values(catalogue, predictors)
    credits = pd.concat([tables["measurements"]["study"], tables["field"]["source"]])
    synthetic = bool(credits.str.casefold().str.startswith(SYNTHETIC).any())
    cited = pd.concat(
        [
            tables["measurements"][["study", "doi"]],
            tables["field"][["source", "doi"]].set_axis(["study", "doi"], axis="columns"),
        ]
    )
    dois = {study: sorted(set(own)) for study, own in cited[cited["doi"] != ""].groupby("study")["doi"]}
    return Dataset(
        **tables,
        readings=pd.concat(readings, ignore_index=True),
        materials=materials,
        groups=declared_groups(params.select, catalogue, tables["chemicals"]),
        provenance={"synthetic": synthetic, "inputs": inputs, "corrections": {}} | ({"doi": dois} if dois else {}),
    )


def _read_all(
    project: ProjectPaths, kind: str, read: Callable[[Path], pd.DataFrame], catalogue: Catalogue, faults: list[str]
) -> list[pd.DataFrame]:
    frames = []
    for path in project.tables(kind):
        try:
            frame = read(path)
        except PermeonError as error:
            faults.append(str(error))
            continue
        by_row = f"{path.relative_to(project.raw / kind).as_posix()}:" + frame["row"].astype(str)
        frames.append(
            frame.assign(
                measurement=frame.get("measurement", by_row),
                chemical_id=catalogue.frame["name"].to_numpy()[catalogue.find_all(frame["chemical"])],
                file=project.relative(path),
            )
        )
    return frames


def _all_chemicals(recorded: pd.DataFrame, catalogue: Catalogue, used: set[str], predictors: list[str]) -> pd.DataFrame:
    """The workbook's chemicals with their name in the catalogue, then the catalogue's that are used or were changed."""

    def catalogue_name(*names: str) -> str:
        found = (catalogue.find_literally(name) for name in names if name)
        return next((catalogue.frame["name"][position] for position in found if position != UNKNOWN), "")

    # The CAS number comes last, since the workbook has some wrong.
    names = list(map(catalogue_name, recorded["name_nl"], recorded["name"], recorded["cas"]))
    recorded = recorded.assign(catalogue_name=names)
    by_name = catalogue.frame.set_index("name")
    for name in DESCRIPTORS:
        recorded[name] = recorded["catalogue_name"].map(by_name[name]).fillna(recorded[name])
    for name in (name for name in predictors if name not in recorded):
        recorded[name] = recorded["catalogue_name"].map(by_name[name])

    listed = catalogue.frame.assign(
        chemical_id=catalogue.frame["name"],
        catalogue_name=catalogue.frame["name"],
        own_properties=[
            " ".join(key for key in (*MODEL_PROPERTIES, *predictors) if key in catalogue.given_by_user(position))
            for position in catalogue.frame.index
        ],
        file=catalogue.frame["file"].replace("", "catalogue"),
    )
    listed = listed[listed["name"].isin(used) | (listed["own_properties"] != "")]
    columns = COLUMNS["chemicals"] | types(float, " ".join(predictors))
    return pd.concat([typed(frame, columns) for frame in (recorded, listed)], ignore_index=True)
