"""Read lab reports into one table of results. Every command that takes samples starts here."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from permeon.chemicals.catalogue import Catalogue
from permeon.errors import PermeonError, warn
from permeon.lab_reports.collector import ResultCollector
from permeon.lab_reports.columns import CONDITIONS, POSITION
from permeon.lab_reports.parsing.names import AnalyteNames
from permeon.lab_reports.parsing.units import IN_SOIL, IN_WATER
from permeon.lab_reports.positions import fill_positions
from permeon.lab_reports.readers.lab_files import read_lab_tables
from permeon.lab_reports.status import ResultStatus
from permeon.lab_reports.whole_samples import apply_sample_rules
from permeon.tables.problems import Problems, row_ranges
from permeon.tables.read import Progress, TableSource

SampleSources: TypeAlias = TableSource | Sequence[TableSource]

# A warning names only so many causes, and so many ranges of rows for each. The results have them all.
_MAX_CAUSES_IN_WARNING = 5
_MAX_RANGES_IN_WARNING = 5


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
        - What was measured: `chemical`, its `position` in the catalogue, and its `kind` as an index into `KINDS`.
        - How much: `value`, its `unit` as an index into `UNITS`, and the flags `below`, `above` and `nines`.
        - Whether it counts: its `status`, the reason in `left_out`, and a `note`.
    own
        The user's own columns, by their header.
    names
        Explains why a name is not known.
    at_several_places
        The sites that got no position, because a table of wells gives them more than one.
    """

    frame: pd.DataFrame
    own: dict[str, Any]
    names: AnalyteNames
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
    for_checking: bool = False,
) -> LabResults:
    """Read lab reports of any known format.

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
    for_checking
        Whether the user wants to check the reading. The cells are then kept as they were written, and a file is
        accepted even if none of its results can be read.

    Returns
    -------
    LabResults
        Every result, including those that do not count.
    """
    sources = [sources] if isinstance(sources, pd.DataFrame | Path | str) else list(sources)
    if not sources:
        raise PermeonError("Give at least one lab report.")
    names = AnalyteNames(catalogue)
    collector = ResultCollector(names, progress, keep_cells=for_checking)
    for source in sources:
        for table in read_lab_tables(source, sheet, names):
            collector.add(table)
    if not len(collector):
        files = ", ".join(problems.source for problems in collector.problems)
        raise PermeonError(f"{files} has no rows with a result below its header. Fill in at least one.")

    frame, own_columns = collector.pop_results()
    _report_unreadable_results(frame, collector.problems, may_refuse=not for_checking)
    apply_sample_rules(frame, catalogue)
    wells = collector.pop_wells()
    at_several_places = [] if wells is None else fill_positions(frame, wells)
    return LabResults(frame, own_columns, names, at_several_places)


def _report_unreadable_results(frame: pd.DataFrame, problems: list[Problems], *, may_refuse: bool) -> None:
    """Warn of the results that cannot be read. If no result is left, the file was misunderstood, and is refused."""
    status = frame["status"].to_numpy()
    is_unreadable = status == ResultStatus.UNREADABLE
    if not is_unreadable.any():
        return
    refuse = may_refuse and not np.isin(status, (ResultStatus.USABLE, ResultStatus.TAP_SAMPLE)).any()
    for table, unreadable in frame[is_unreadable].groupby("table"):
        causes = unreadable.groupby(["column", "left_out"], observed=True, sort=False)["row"]
        if refuse:
            for (column, reason), rows in causes:
                problems[table].add(rows, column, f"{reason}.")
            problems[table].raise_any()

        lines = [f"{problems[table].source}: {len(unreadable):,} of its results get NO verdict:"]
        for (column, reason), rows in islice(causes, _MAX_CAUSES_IN_WARNING):
            place = row_ranges(rows, _MAX_RANGES_IN_WARNING).replace("row", unreadable["row_word"].iloc[0])
            if column:
                place += f", column {column}"
            lines.append(f"  {place}: {reason}.")
        if causes.ngroups > _MAX_CAUSES_IN_WARNING:
            lines.append("  and others, which `permeon samples` lists.")
        warn("\n".join(lines))
