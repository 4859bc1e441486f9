"""Read lab reports into one table of results. Every command that takes samples starts here."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from permeon.chemicals.catalogue import Catalogue
from permeon.errors import PermeonError
from permeon.lab_reports.batch import Batch, ReaderContext
from permeon.lab_reports.collector import ResultCollector
from permeon.lab_reports.columns import CONDITIONS, POSITION
from permeon.lab_reports.left_out import refuse_useless_reports, warn_of_results_not_kept, warn_of_unreadable_results
from permeon.lab_reports.parsing.headers import HeaderRoles
from permeon.lab_reports.parsing.names import AnalyteNames
from permeon.lab_reports.parsing.units import IN_SOIL, IN_WATER
from permeon.lab_reports.positions import fill_positions, list_boreholes_of_mixed_samples
from permeon.lab_reports.readers.lab_files import read_lab_tables
from permeon.lab_reports.readers.table_formats import LabTable
from permeon.lab_reports.sample_dates import read_dates
from permeon.lab_reports.status import ResultStatus
from permeon.lab_reports.whole_samples import apply_sample_rules
from permeon.tables.instructions import Instructions
from permeon.tables.problems import Problems
from permeon.tables.read import Progress, TableSource

SampleSources: TypeAlias = TableSource | Sequence[TableSource]


class Report(NamedTuple):
    """A lab report, with what the user says about its columns and the one sheet to read, if any."""

    source: TableSource
    instructions: Instructions
    sheet: str | None = None
    is_from_taps: bool = False


class ReadyTable(NamedTuple):
    """Results that come from no lab report, with the name of their file."""

    batch: Batch
    source: str


@dataclass(frozen=True)
class LabResults:
    """The results of one or more lab reports, in the order of the files.

    Parameters
    ----------
    frame
        A row for each result. Its columns of text are categorical.

        - Where it stood: `file`, `table`, `row`, `column`, `as_written`, and `row_word`, which says what `row` counts.
        - Its sample: `site`, `place`, `well`, `sample`, `filter`, `sample_id`, `date`, `matrix`, the columns of
          `POSITION` and `CONDITIONS`, and `sample_number`, which the results of one sample or one tap share.
          `local_name` says whether the site is the name of a well or a sample, and `own_name` is that name without its
          address.
          `epsg` is the system of `lon` and `lat` if that is not WGS 84. `sample_dates.read_dates` describes
          `first_day` and `last_day`, and `sampling` describes `sure_top_m`, `possible_top_m`,
          `stagnation_h` and `part_count`.
        - What was measured: `chemical`, its `position` in the catalogue, and its `kind` as an index into `KINDS`.
        - How much: `value`, its `unit` as an index into `UNITS`, and the flags `below`, `above` and `nines`.
        - Whether it counts: its `status`, the reason in `left_out`, and a `note`. One that is `in_doubt` may be no
          ordinary sample, and clears no pipe. `may_supersede` says whether it can replace an earlier result.
    own
        The user's own columns, by their header.
    unknown_columns
        The cells that are not understood and may tell two results apart, by their header.
    tables, roles
        The tables that were read, and for each the role of each of its headers.
    names
        Explains why a name is not known.
    report_of_table
        For each of the tables that are from a report, the position of that report.
    at_several_places
        The sites that got no position, because a table of wells gives them more than one.
    """

    frame: pd.DataFrame
    own: dict[str, Any]
    unknown_columns: dict[str, pd.Categorical]
    tables: list[LabTable]
    roles: list[dict[str, str]]
    names: AnalyteNames
    report_of_table: Sequence[int]
    at_several_places: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.frame)

    def amounts(self, rows: Any = slice(None)) -> tuple[Any, Any]:
        """Return the concentrations of some results.

        Parameters
        ----------
        rows
            An index into the results. The default is all of them.

        Returns
        -------
        groundwater_ug_l, soil_mg_kg
            Each is NaN for a result in the other matrix, and for a result that does not count.
        """
        value = self.frame["value"].to_numpy()[rows]
        unit = self.frame["unit"].to_numpy()[rows]
        is_usable = self.frame["status"].to_numpy()[rows] == ResultStatus.USABLE
        groundwater_ug_l = np.where(is_usable & (unit == IN_WATER), value, np.nan)
        soil_mg_kg = np.where(is_usable & (unit == IN_SOIL), value, np.nan)
        return groundwater_ug_l, soil_mg_kg

    def carried(self, taken: Sequence[str]) -> dict[str, Any]:
        """Return the columns that describe the samples, to be added to an output table.

        Parameters
        ----------
        taken
            The names of the columns that the output has already.

        Returns
        -------
        dict
            The date, the position and the conditions, as far as any result has them, and then the user's own columns.
            One of those whose name is taken gets ` (own)` after it.
        """
        columns = {}
        if (self.frame["date"].cat.categories != "").any():
            columns["date"] = self.frame["date"].array
        for column in (*POSITION, *CONDITIONS):
            values = self.frame[column.name].to_numpy()
            if not np.isnan(values).all():
                columns[column.name] = values
        columns = {name: values for name, values in columns.items() if name not in taken}

        used_names = {name.casefold() for name in (*taken, *columns)}
        for name, cells in self.own.items():
            header = f"{name} (own)" if name.casefold() in used_names else name
            columns[header] = cells
        return columns


def read_results(
    sources: SampleSources,
    catalogue: Catalogue,
    sheet: str | None = None,
    progress: Progress | None = None,
    *,
    instructions: Instructions | None = None,
    today: datetime.date | None = None,
    for_checking: bool = False,
) -> LabResults:
    """Read lab reports of any known format, all in the same way.

    Parameters
    ----------
    sources
        A DataFrame or a path, or several of them.
    catalogue
        The chemicals that the reports may name.
    sheet
        The one sheet to read of each workbook. The default is every visible sheet that holds samples.
    progress
        Is called with the number of results that have been read.
    instructions
        What the user says about the columns of the reports.
    today
        The day after which a date lies in the future. Default: that of the clock.
    for_checking
        Whether the user wants to check the reading. The cells are then kept as they were written, and a file is
        accepted even if none of its results can be used.

    Returns
    -------
    LabResults
        Every result, including those that do not count.
    """
    reports = [Report(source, instructions or Instructions(), sheet) for source in as_list(sources)]
    return read_reports(reports, catalogue, progress, today=today, for_checking=for_checking)


def read_reports(
    reports: Sequence[Report],
    catalogue: Catalogue,
    progress: Progress | None,
    *,
    other_tables: Sequence[ReadyTable] = (),
    today: datetime.date | None = None,
    for_checking: bool = False,
) -> LabResults:
    """Read lab reports of any known format, each in its own way.

    Parameters
    ----------
    reports
        The reports, each with its options.
    catalogue, progress, today, for_checking
        As for `read_results`.
    other_tables
        Results that were read elsewhere, such as those of plumes. They follow those of the reports.

    Returns
    -------
    LabResults
        Every result, including those that do not count.
    """
    if not reports and not other_tables:
        raise PermeonError("Give at least one lab report.")
    names = AnalyteNames(catalogue)
    collector = ResultCollector(names, progress, keep_cells=for_checking)
    rows_of_files = []
    report_of_table = []
    for number, (source, instructions, sheet, is_from_taps) in enumerate(reports):
        start = len(collector)
        for table in read_lab_tables(source, sheet, names, instructions, is_from_taps=is_from_taps):
            collector.add(table, instructions)
            report_of_table.append(number)
        if (is_from_taps or not isinstance(source, pd.DataFrame)) and len(collector) > start:
            rows_of_files.append(slice(start, len(collector)))
    for other in other_tables:
        context = ReaderContext(Problems(other.source), names, HeaderRoles(Instructions(), names))
        collector.add(LabTable(iter([other.batch]), context, layout="", name=""), Instructions())
    if not len(collector):
        files = ", ".join(table.context.problems.source for table in collector.tables)
        raise PermeonError("{files} has no rows with a result below its header. Fill in at least one.", files=files)

    frame, own_columns, unknown_columns = collector.pop_results()
    if not for_checking:
        refuse_useless_reports(frame, rows_of_files, collector)
        warn_of_results_not_kept(frame["left_out"])
    warn_of_unreadable_results(frame, collector.tables)
    read_dates(frame, collector.tables, today)
    apply_sample_rules(frame, catalogue)
    wells = collector.pop_wells()
    results = LabResults(frame, own_columns, unknown_columns, collector.tables, collector.roles, names, report_of_table)
    return results if wells is None else _with_positions(results, wells)


def as_list(sources: SampleSources | None) -> list[TableSource]:
    """Return no report, one report or several reports as a list."""
    if sources is None:
        return []
    return [sources] if isinstance(sources, pd.DataFrame | Path | str) else list(sources)


def _with_positions(results: LabResults, wells: pd.DataFrame) -> LabResults:
    """Give the results the positions from a table of wells. A mixed sample comes to stand at each of its boreholes."""
    if at_boreholes := list_boreholes_of_mixed_samples(results.frame, wells):
        rows, well = at_boreholes
        results = replace(
            results,
            frame=results.frame.take(rows).reset_index(drop=True).assign(well=well),
            own={name: cells[rows] for name, cells in results.own.items()},
            unknown_columns={name: cells[rows] for name, cells in results.unknown_columns.items()},
        )
    return replace(results, at_several_places=fill_positions(results.frame, wells))
