"""Show how some files would be read, and whether a site would take them. Nothing is stored."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from permeon.chemicals.other_substances import WHY_NOT_CALCULATED
from permeon.errors import PermeonError, collect_warnings, show_original_paths
from permeon.lab_reports.parsing.headers import differs_by_round
from permeon.lab_reports.parsing.names import KINDS
from permeon.lab_reports.parsing.units import UNITS
from permeon.lab_reports.results import LabResults, Report, read_reports
from permeon.lab_reports.status import STATUSES_THAT_COUNT, ResultStatus
from permeon.paths import ProjectPaths
from permeon.screening.addresses import describe_places
from permeon.sites.add import NewFiles
from permeon.sites.folder import SiteFolder, trial_draft
from permeon.sites.log import Entry, Log
from permeon.sites.run import SiteRun
from permeon.sites.stored_files import sources_of
from permeon.tables.instructions import SeenColumn
from permeon.tables.read import Progress

_MOST_ROWS = 300


@dataclass
class Preview:
    """How some files are read.

    Parameters
    ----------
    error, warnings
        Why the site would refuse them, if it would, and what else it says of them.
    known_entry
        The entry that has these files already, if any.
    columns
        Their columns. One without a role may have a proposal, from its cells or from an earlier file of the site.
    not_understood
        The headers of the columns of a lab report that can make a result stricter as long as they have no role.
    layouts
        The format of each table of a lab report, by its name.
    rows, row_count
        The first results or pipes, those with a `remark` first, and the number of them all.
    remarks
        For each reason why some of them do not count, their number.
    has_faults
        Whether any of those reasons is a fault in the file. A water level, for one, is none.
    """

    error: str = ""
    warnings: list[str] = field(default_factory=list)
    known_entry: int | None = None
    columns: list[SeenColumn] = field(default_factory=list)
    not_understood: list[str] = field(default_factory=list)
    layouts: dict[str, str] = field(default_factory=dict)
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    row_count: int = 0
    remarks: dict[str, int] = field(default_factory=dict)
    has_faults: bool = False


def preview_files(
    site: SiteFolder,
    kind: str,
    files: Sequence[Path],
    options: dict[str, Any],
    project: ProjectPaths | None,
    progress: Progress | None,
) -> Preview:
    """Do all the checks of `add_files`, whose parameters these are, and describe what was read."""
    preview = Preview()
    log = site.read_log()
    new_files = None
    with trial_draft(log) as draft:
        try:
            names = {str(path): path.name for path in files}
            with collect_warnings() as preview.warnings, show_original_paths(names):
                new_files = NewFiles(kind, files, options)
                entry = new_files.check(log, draft, project, progress)
                preview.known_entry = None if entry.number == draft.number else entry.number
        except PermeonError as error:
            preview.error = error.message
        if new_files and new_files.run:
            _describe(preview, new_files.run, new_files.run.log[draft.number])
    _propose_earlier_roles(preview.columns, log, kind)
    return preview


def _describe(preview: Preview, run: SiteRun, entry: Entry) -> None:
    """Fill in the columns that the readers have met, and as much of the rows as can be read."""
    seen = run.instructions(entry).seen.values()
    preview.columns = [column for column in seen if column.header and column.examples is not None]
    if entry.kind in ("reports", "tap"):
        unused = (column.header for column in preview.columns if column.examples and not column.role)
        preview.not_understood = [header for header in unused if not differs_by_round(header)]
        if results := _read_alone(run, entry):
            preview.layouts = {table.name: table.layout for table in results.tables}
            _keep_first_rows(preview, _list_results(results))
    elif entry.kind == "pipes" and not preview.error:
        _keep_first_rows(preview, _list_pipes(run))
    elif entry.kind == "plumes" and not preview.error:
        rows = _list_results(run.measurements.results)
        _keep_first_rows(preview, rows[run.measurements.entry[rows.index] == entry.number])


def _read_alone(run: SiteRun, entry: Entry) -> LabResults | None:
    """Read the lab reports of one entry, also if none of their results counts. None if they cannot be read."""
    reports = [Report(each.table, each.instructions, each.sheet, entry.kind == "tap") for each in sources_of(entry)]
    try:
        with collect_warnings():
            return read_reports(reports, run.inputs.catalogue, None, for_checking=True)
    except PermeonError:
        return None


def _list_results(results: LabResults) -> pd.DataFrame:
    """List lab results as they were written and as they are read. A `remark` says why one does not count."""
    frame = results.frame
    counts = frame["status"].isin(STATUSES_THAT_COUNT)
    remark = frame["left_out"].astype(str).mask(counts, "")
    is_unknown = counts & (frame["kind"] == KINDS.index(""))
    names = frame["chemical"][is_unknown].astype(str)
    remark[is_unknown] = names.map({name: results.names.why_unknown(name) for name in names.unique()})
    # Metals and the like come last, with the reason why they are not calculated.
    why_not_calculated = np.array(["" if kind == "mixture" else WHY_NOT_CALCULATED.get(kind, "") for kind in KINDS])[
        frame["kind"]
    ]
    rows = frame[["site", "date", "filter", "chemical", "as_written", "row_word", "row"]].assign(
        is_fault=is_unknown | (frame["status"] == ResultStatus.UNREADABLE),
        is_calculated=why_not_calculated == "",
        note=frame["note"].astype(str).mask(counts & (why_not_calculated != ""), why_not_calculated),
        value=frame["value"].where(counts),
        unit=np.array(UNITS)[frame["unit"].where(counts, 0)],
        sign=np.select([frame["below"], frame["above"]], ["<", ">"], ""),
        remark=remark,
    )
    return rows.iloc[np.argsort(~rows["is_calculated"].to_numpy(), kind="stable")]


def _list_pipes(run: SiteRun) -> pd.DataFrame:
    """List the pipes of a register, with the sizes of the first segment of each. A `remark` gives its fault."""
    register = run.register
    network = register.network
    segments, pipe = network.segments_of(np.arange(len(register.faults)))
    first = segments[np.unique(pipe, return_index=True)[1]]
    is_sound = register.faults == ""
    return pd.DataFrame(
        {
            "pipe": register.keys,
            "place": describe_places(register.attributes.reset_index(drop=True)).to_numpy(),
            "materials": np.where(is_sound, network.material_labels(run.inputs.materials), ""),
            "length_m": register.usable_features.groupby("number")["length_m"].sum().reindex(range(len(first))).array,
            "inner_diameter_mm": np.where(is_sound, 2000 * network.segments.radius_m[first], np.nan),
            "wall_mm": np.where(is_sound, 1000 * network.segments.path_m[first], np.nan),
            "is_main": register.is_main,
            "remark": register.faults,
            "is_fault": ~is_sound,
        }
    )


def _keep_first_rows(preview: Preview, rows: pd.DataFrame) -> None:
    """Count the rows and their remarks. Keep some of each remark, and then the first of the others."""
    has_remark = rows["remark"] != ""
    examples = rows[has_remark].groupby("remark").head(10).head(_MOST_ROWS // 3)
    preview.rows = pd.concat([examples, rows[~has_remark].head(_MOST_ROWS - len(examples))])
    preview.row_count = len(rows)
    preview.has_faults = bool(rows["is_fault"].any())
    preview.remarks = rows["remark"][has_remark].value_counts().to_dict()


def _propose_earlier_roles(columns: list[SeenColumn], log: Log, kind: str) -> None:
    """Propose for each column without a role the one that its header was given in an earlier file of this kind."""
    earlier = {
        header: role for entry in log.in_force(kind) for header, role in entry["options"].get("columns", {}).items()
    }
    for column in columns:
        column.proposal = "" if column.role else earlier.get(column.header, column.proposal)
