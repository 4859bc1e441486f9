"""Checks a user's table, shows what it would do, and stores it."""

import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from permeon.calibration.duplicates import field_duplicates
from permeon.calibration.slips import far_from_fit
from permeon.calibration.user_tables import read_field, read_lab
from permeon.chemicals.catalogue import shipped, with_project_tables
from permeon.coefficients.compare import compare_sets
from permeon.coefficients.model import CoefficientSet
from permeon.coefficients.registry import load_set
from permeon.errors import PermeonError, warn
from permeon.files import numbered, sha256, write_bytes, write_json
from permeon.project import ORIGIN_SUFFIX, Project, is_table_name
from permeon.tables.problems import row_ranges
from permeon.workspace.lock import exclusive
from permeon.workspace.rebuild import Rebuilt, copy_inputs, rebuild

ORIGIN_FORMAT = 1


@dataclass(frozen=True)
class Addition:
    stored_as: str | None  # None if the project already has all of it
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    moves: pd.DataFrame | None = None  # only in a dry run


def add(project: Project, kind: str, path: Path, *, dry_run: bool = False) -> Addition:
    """The file is stored byte for byte, so that an audit leads to the rows as the user knows them."""
    with exclusive(project), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        catalogue = with_project_tables(shipped(), project)
        if kind == "chemicals":
            table = catalogue.extended(path, str(path)).frame
            table = table[table["file"] == str(path)]
        else:
            table = (read_lab if kind == "lab" else read_field)(path, catalogue)
        content, digest = path.read_bytes(), sha256(path)
        if twin := next((other for other in project.tables(kind) if sha256(other) == digest), None):
            warn(f"{path} is a duplicate of {project.relative(twin)}, which the project already has.")
            return Addition(None)
        name = project.relative(_free_name(project.raw / kind, path))

        trial = copy_inputs(project, Path(folder))
        write_bytes(trial.root / name, content)
        after = rebuild(trial, project, newest=name)
        if kind == "chemicals":
            rows = table.drop(columns=["file", "note", "synonyms", "name_nl"]).dropna(axis="columns", how="all")
        else:
            rows = _lab_rows(after, name) if kind == "lab" else _field_rows(after, name)
            if len(doubles := rows["row"][rows["left_out"].str.contains("duplicate") & (rows["fits"] == "")]):
                warn(f"{path}, {row_ranges(doubles)}: duplicate of rows that are already there, and not counted again.")
            if len(doubles) == len(rows):
                return Addition(None, rows)
        if kind == "lab":
            current = load_set(project.candidate if project.candidate.exists() else None)
            for message in far_from_fit(after.dataset, name, current):
                warn(f"{path}, {message}")
        if dry_run:
            return Addition(name, rows, _moves(project, after.fit("with it")))

        # The table comes last: a record without its table is harmless.
        origin = {"format": ORIGIN_FORMAT, "original_name": path.name, "sha256": digest}
        write_json(project.root / (name + ORIGIN_SUFFIX), origin)
        write_bytes(project.root / name, content)
        return Addition(name, rows)


def _free_name(folder: Path, original: Path) -> Path:
    """Case is ignored, as it is on Windows."""
    name = original.name if is_table_name(original.name) else f"table{original.name}.csv"
    taken = {path.name.casefold() for path in folder.glob("*")}
    return next(path for path in numbered(folder / name) if path.name.casefold() not in taken)


def _moves(project: Project, after: CoefficientSet) -> pd.DataFrame | None:
    try:
        return compare_sets(rebuild(project, project).fit("now"), after)
    except PermeonError as error:
        warn(f"Without this table there is no fit to compare with. {error}")
        return None


def _lab_rows(after: Rebuilt, name: str) -> pd.DataFrame:
    rows = after.dataset.measurements.query("file == @name")
    fates = after.selection.fates[after.selection.fates["measurement"].isin(rows["measurement"])]
    fitted, pooled = after.params.fit.fitted, after.params.fit.form != "published"
    enters = fates["fit"].isin(fitted) | (pooled & fates["quantity"].isin(["kpw", "dp"]))
    fates = fates.assign(
        reason=fates["reason"].mask((fates["reason"] == "") & ~enters, fates["fit"] + " is not in fit.fitted")
    )
    used = fates[fates["reason"] == ""]
    # A series varies one condition; that it says nothing on the other two is no news.
    in_series = fates["measurement"].isin(used["measurement"][~used["quantity"].isin(["kpw", "dp", "kpw_solubility"])])
    news = fates["quantity"].isin(["kpw", "dp"]) | (~in_series & (fates["quantity"] != "kpw_solubility"))
    out = fates[news & (fates["reason"] != "") & ~fates["reason"].str.startswith("no log_")]

    def per_row(texts: pd.Series, separator: str) -> list[str]:
        joined = texts.groupby(fates["measurement"]).agg(separator.join).to_dict()
        return [joined.get(measurement, "") for measurement in rows["measurement"]]

    return rows[["row", "study"]].assign(
        chemical=rows["chemical_id"],
        fits=per_row(used["fit"], ", "),
        left_out=per_row(out["quantity"] + ": " + out["reason"], "; "),
    )


def _field_rows(after: Rebuilt, name: str) -> pd.DataFrame:
    rows = after.dataset.field
    twin = field_duplicates(rows)
    shown = [
        "row",
        "site",
        "chemical_id",
        "sampled",
        "temperature_c",
        "groundwater_ug_l",
        "drinking_water_ug_l",
        "below_detection",
    ]
    table = rows[shown].assign(
        fits=twin.map(lambda other: "" if other else "field validation"),
        left_out=twin.map(lambda other: other and f"duplicate of {other}"),
    )
    mine = table[rows["file"] == name].rename(columns={"chemical_id": "chemical"})
    if len(odd := mine["row"][(mine["drinking_water_ug_l"] > mine["groundwater_ug_l"]) & ~mine["below_detection"]]):
        warn(f"{row_ranges(odd)}: more at the tap than in the ground. Is one of the two in mg/L, a factor 1000?")
    return mine
