"""List every measurement with its corrections, and with the fits that it enters."""

import re

import pandas as pd

from permeon import schemas
from permeon.calibration.dataset import Dataset, join_ids, row_locations
from permeon.calibration.rebuild import RebuiltData, inputs_of, rebuild
from permeon.calibration.row_use import field_columns, fit_columns
from permeon.calibration.sources.papers import describe_papers, missing_entries
from permeon.coefficients.registry import SetSource, find_set
from permeon.errors import PermeonError, did_you_mean
from permeon.files import readable
from permeon.paths import ProjectPaths
from permeon.physics.conditions import ZERO_C_K

# The tables of a dataset that hold measurements. Each has a name in the result, and values without a column there.
_TABLES = {
    "measurements": ("lab", ["log_kpw_se", "log_dp_se", "kpw_bound", "log_kpw_limit", "dp_bound", "log_dp_limit"]),
    "temperature_series": ("temperature series", ["ek_kj_mol", "ed_kj_mol"]),
    "concentration_series": ("concentration series", []),
    "ageing_series": ("ageing series", ["new_log_k", "aged_log_k", "new_log_dp_m2_s", "aged_log_dp_m2_s"]),
    "field": ("field", ["groundwater_ug_l", "drinking_water_ug_l", "below_detection"]),
}
_BOOKKEEPING = ["corrections", "corrections_of_saturation", "excluded"]
_PROPERTIES = ["molar_mass_g_mol", "solubility_g_m3", "log_kow", "group"]


def list_measurements(source: SetSource, project: ProjectPaths | None, row: str | None) -> pd.DataFrame:
    """Describe the measurements of a set, or those that a project has now.

    Parameters
    ----------
    source
        The set or its name. None stands for the project's current data, or outside a project for the default set.
    project
        The current project, if any.
    row
        The ID of the one row that is wanted, if any.

    Returns
    -------
    DataFrame
        The columns of the schema `MEASUREMENTS`.
    """
    if source is None and project:
        inputs = rebuild(project, project)
    else:
        chosen = find_set(source, project)
        inputs = inputs_of(chosen, source, project)
    table = pd.concat([_describe_table(name, inputs) for name in _TABLES], ignore_index=True)

    dois = inputs.dataset.provenance.get("doi", {})
    papers = describe_papers(table["study"].unique().tolist(), dois, inputs.dataset, inputs.workbook).set_index("study")
    table["reference"] = table["study"].map((papers["reference"] + " " + papers["doi"]).str.strip())
    if row is not None:
        table = _find_row(table, row.strip(), inputs.dataset)
    return schemas.MEASUREMENTS.arrange(table.reset_index(drop=True))


def _describe_table(name: str, inputs: RebuiltData) -> pd.DataFrame:
    """Describe the rows of one table of the dataset."""
    kind, other_columns = _TABLES[name]
    rows = inputs.dataset.tables()[name]
    if name == "field":
        table = rows.assign(study=rows["source"], **field_columns(rows))
    else:
        table = rows.assign(**fit_columns(inputs, rows["measurement"].tolist())).rename(columns={"polymer": "material"})
    if "temperature_k" in rows:
        table["temperature_c"] = (rows["temperature_k"] - ZERO_C_K).round(6)

    texts = ["measurement", "study", "chemical", "material", "experiment", "fits", "left_out"]
    table = table.reindex(columns=[*texts, "temperature_c", "saturation", "log_kpw", "log_dp_m2_s"])
    table[texts] = table[texts].astype(object).fillna("").astype(str)
    used = _with_properties(inputs.dataset, name)
    ids = used.filter(like="corrections").fillna("").to_numpy().tolist()
    return table.assign(
        data=kind,
        other_values=[_list_values(record) for record in rows[other_columns].to_dict("records")] or "",
        source=row_locations(rows),
        corrections=[join_ids(*cells) for cells in ids],
        corrected=_describe_changes(_with_properties(inputs.recorded, name), used),
    )


def _with_properties(dataset: Dataset, name: str) -> pd.DataFrame:
    """Return the rows of a table with the properties and corrections of their chemical."""
    rows = dataset.tables()[name]
    if "chemical_id" not in rows:
        return rows
    return rows.join(dataset.chemicals_of(rows)[[*_PROPERTIES, "corrections"]].add_suffix(" of the chemical"))


def _list_values(values: dict[str, object]) -> str:
    """List the values that are filled in, each after its name."""
    return "; ".join(f"{name} {readable(value)}" for name, value in values.items() if readable(value))


def _describe_changes(recorded: pd.DataFrame, used: pd.DataFrame) -> list[str]:
    """List for each row the values that differ, as in `log_kpw from -1.2 to 1.8`."""
    columns = [name for name in used if not name.startswith(tuple(_BOOKKEEPING))]
    differs = (recorded[columns] != used[columns]) & (recorded[columns].notna() | used[columns].notna())
    changes: dict[int, list[str]] = {index: [] for index in used.index}
    for index, name in differs.stack().loc[lambda cells: cells].index:
        old, new = (readable(table.at[index, name], 6) or "empty" for table in (recorded, used))
        if old != new:
            changes[index].append(f"{name} from {old} to {new}")
    return ["; ".join(phrases) for phrases in changes.values()]


def _find_row(table: pd.DataFrame, row: str, dataset: Dataset) -> pd.DataFrame:
    """Select the rows with an ID, or raise an error that lists the nearest IDs."""
    wanted = [row]
    if series := re.fullmatch(r"(CONC):(\d{1,5})-(\d{1,5})", row):  # This is a series of the workbook.
        wanted = [f"{series[1]}:{number}" for number in range(int(series[2]), int(series[3]) + 1)]
    elif series := re.fullmatch(r"(.*:\d+) \(.*\)", row):  # An added series has the ID of its first row.
        wanted.append(series[1])
    found = table[table["measurement"].str.casefold().isin([each.casefold() for each in wanted])]
    if len(found):
        return found
    ids = table["measurement"]
    if not row.isdecimal():
        hint = did_you_mean(row, ids) or " An ID is a number, or such as `TEMP:49` or `new.csv:4`."
        raise PermeonError(f"There is no row '{row}'.{hint}")
    message = f"There is no row with the ID {row}."
    if int(row) in missing_entries(dataset.measurements):
        message += " The 2016 report counts it, but the workbook lacks it."
    nearest = sorted(ids[ids.str.isdecimal()], key=lambda other: abs(int(other) - int(row)))[:3]
    nearest = nearest or ids[ids.str.endswith(f":{row}")].head(3).tolist() or ids.head(3).tolist()
    raise PermeonError(f"{message} Did you mean {' or '.join(map(repr, nearest))}?")
