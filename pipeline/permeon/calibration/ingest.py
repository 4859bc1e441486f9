"""Gathers the workbook and the user's tables into one dataset, every row as recorded."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from permeon.calibration.dataset import COLUMNS, Dataset, typed
from permeon.calibration.fetch import check_workbook
from permeon.calibration.params import Params
from permeon.calibration.user_tables import read_field, read_lab
from permeon.calibration.workbook import read_workbook
from permeon.chemicals.catalogue import SHIPPED, UNKNOWN, Catalogue, with_project_tables
from permeon.chemicals.table import MODEL_PROPERTIES
from permeon.errors import PermeonError, warn
from permeon.files import read_json, sha256
from permeon.project import KINDS, ORIGIN_SUFFIX, Project

SYNTHETIC = "synthetic"  # a study or source that starts with this word marks every set that it enters


def ingest(project: Project, params: Params, workbook: Path | None = None, catalogue_file: Path = SHIPPED) -> Dataset:
    """`workbook` and `catalogue_file` let a release be rebuilt from what it recorded."""
    inputs = {"catalogue": sha256(catalogue_file)}
    tables = {name: typed([], columns) for name, columns in COLUMNS.items()}
    if params.workbook:
        workbook = workbook or project.workbook
        check_workbook(workbook, params.workbook.sha256)
        inputs["workbook"] = params.workbook.sha256
        tables |= read_workbook(workbook)
    for path in (path for kind in KINDS for path in project.tables(kind)):
        inputs[project.relative(path)] = digest = sha256(path)
        origin = path.with_name(path.name + ORIGIN_SUFFIX)
        if origin.exists() and read_json(origin).get("sha256") != digest:
            warn(f"{project.relative(path)} was edited after it was added. It is used as it stands now.")

    catalogue = with_project_tables(Catalogue.read(catalogue_file), project)
    faults: list[str] = []
    lab = _read_all(project, "lab", read_lab, catalogue, faults)
    field = _read_all(project, "field", read_field, catalogue, faults)
    if faults:
        raise PermeonError("\n".join(faults))
    for name, added in (("measurements", lab), ("field", field)):
        tables[name] = typed(
            pd.concat([tables[name], *(typed(frame, COLUMNS[name]) for frame in added)]), COLUMNS[name]
        )

    used = {*tables["measurements"]["chemical_id"], *tables["field"]["chemical_id"]}
    tables["chemicals"] = _all_chemicals(tables["chemicals"], catalogue, used)
    credits = pd.concat([tables["measurements"]["study"], tables["field"]["source"]])
    synthetic = bool(credits.str.casefold().str.startswith(SYNTHETIC).any())
    return Dataset(**tables, provenance={"synthetic": synthetic, "inputs": inputs, "corrections": {}})


def _read_all(
    project: Project,
    kind: str,
    read: Callable[[Path, Catalogue], pd.DataFrame],
    catalogue: Catalogue,
    faults: list[str],
) -> list[pd.DataFrame]:
    frames = []
    for path in project.tables(kind):
        try:
            frame = read(path, catalogue)
        except PermeonError as error:
            faults.append(str(error))
            continue
        frames.append(
            frame.assign(
                measurement=f"{path.relative_to(project.raw / kind).as_posix()}:" + frame["row"].astype(str),
                chemical_id=catalogue.frame["name"].to_numpy()[catalogue.find_all(frame["chemical"])],
                file=project.relative(path),
            )
        )
    return frames


def _all_chemicals(recorded: pd.DataFrame, catalogue: Catalogue, used: set[str]) -> pd.DataFrame:
    """The workbook's chemicals with their name in the catalogue, then the catalogue's that are used or were changed."""

    def catalogue_name(*names: str) -> str:
        found = (catalogue.find(name) for name in names if name)
        return next((catalogue.frame["name"][position] for position in found if position != UNKNOWN), "")

    # The CAS number comes last, since the workbook has some wrong.
    names = list(map(catalogue_name, recorded["name_nl"], recorded["name"], recorded["cas"]))
    listed = catalogue.frame.assign(
        chemical_id=catalogue.frame["name"],
        catalogue_name=catalogue.frame["name"],
        own_properties=[
            " ".join(key for key in MODEL_PROPERTIES if key in catalogue.given_by_user(position))
            for position in catalogue.frame.index
        ],
        file=catalogue.frame["file"].replace("", "catalogue"),
    )
    listed = listed[listed["name"].isin(used) | (listed["own_properties"] != "")]
    both = [typed(frame, COLUMNS["chemicals"]) for frame in (recorded.assign(catalogue_name=names), listed)]
    return pd.concat(both, ignore_index=True)
