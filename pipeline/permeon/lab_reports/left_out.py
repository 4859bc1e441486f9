"""Tell the user of the results that are left out, and refuse a report of which none is left."""

from itertools import islice
from typing import NoReturn

import numpy as np
import pandas as pd

from permeon.errors import Message, PermeonError, Remark, join_messages, warn
from permeon.lab_reports.collector import LEFT_OUT_BY_KEEP, ResultCollector
from permeon.lab_reports.readers.table_formats import LabTable
from permeon.lab_reports.status import STATUSES_THAT_COUNT, ResultStatus
from permeon.tables.instructions import list_headers
from permeon.tables.problems import MAX_RANGES_IN_WARNING, row_ranges

# A warning names only so many causes. The results have them all.
_MAX_CAUSES_IN_WARNING = 5


def refuse_useless_reports(frame: pd.DataFrame, rows_of_files: list[slice], collector: ResultCollector) -> None:
    """Refuse a file of which no result counts, since it was probably misunderstood.

    Among other reports, a file is accepted if all of it is understood, as the report of a blank is. A DataFrame of
    results from the ground is refused only if some of it cannot be read, and no report has a result that counts.
    """
    status = frame["status"].to_numpy()
    counts = np.isin(status, STATUSES_THAT_COUNT)
    is_unreadable = status == ResultStatus.UNREADABLE
    useless = [rows for rows in rows_of_files if not counts[rows].any()]
    for rows in useless:
        if is_unreadable[rows].any() or not counts.any():
            _refuse(frame.iloc[rows], collector)
        source = collector.tables[frame["table"].iat[rows.start]].context.problems.source
        warn(
            "{source}: none of its results is used. The first reason: {reason}.",
            source=source,
            reason=Remark(frame["left_out"].iat[rows.start]),
        )
    if is_unreadable.any() and not counts.any():
        _refuse(frame[is_unreadable], collector)


def _refuse(results: pd.DataFrame, collector: ResultCollector) -> NoReturn:
    """Raise an error with the reasons for which some results are left out, and with the headers of their table."""
    number = results["table"].iat[0]
    table = collector.tables[number]
    lines: list[str] = [
        Message("{source} cannot be used, since none of its results counts:", source=table.context.problems.source)
    ]
    lines += _describe_causes(results[results["table"] == number], table)
    if headers := list_headers(collector.roles[number]):
        lines.append(Message("  Its columns are {headers}.", headers=headers))
        lines.append(
            Message("  `permeon samples` shows what each is taken for, and --column NAME=ROLE says what it is.")
        )
    raise PermeonError(join_messages("\n", lines))


def warn_of_results_not_kept(reasons: pd.Series) -> None:
    """Count the results that each `--keep` leaves out, so that a report shows that it does not rest on all of them."""
    for reason in reasons.cat.categories[reasons.cat.categories.str.startswith(LEFT_OUT_BY_KEEP)]:
        warn(
            "{count:,} of the {total:,} lab results are left out by --keep{choice}.",
            count=(reasons == reason).sum(),
            total=len(reasons),
            choice=reason.removeprefix(LEFT_OUT_BY_KEEP),
        )


def warn_of_unreadable_results(frame: pd.DataFrame, tables: list[LabTable]) -> None:
    """Give a warning for each table that has results which cannot be read."""
    for number, unreadable in frame[frame["status"] == ResultStatus.UNREADABLE].groupby("table"):
        table = tables[number]
        heading = Message(
            "{source}: {count:,} of its results get NO verdict:",
            source=table.context.problems.source,
            count=len(unreadable),
        )
        warn(join_messages("\n", [heading, *_describe_causes(unreadable, table)]))


def _describe_causes(results: pd.DataFrame, table: LabTable) -> list[str]:
    """Return a line for each of the first reasons for which some results of one table are left out."""
    causes = results.groupby(["column", "left_out"], observed=True, sort=False)["row"]
    lines: list[str] = []
    for (column, reason), rows in islice(causes, _MAX_CAUSES_IN_WARNING):
        place = row_ranges(rows, MAX_RANGES_IN_WARNING, table.row_word)
        if column:
            place = Message("{place}, column {column}", place=place, column=column)
        lines.append(Message("  {place}: {reason}.", place=place, reason=Remark(reason)))
    if causes.ngroups > _MAX_CAUSES_IN_WARNING:
        lines.append(Message("  and others, which `permeon samples` lists."))
    return lines
