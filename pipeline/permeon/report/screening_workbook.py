"""A screening as an Excel workbook."""

from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from permeon.report.screening_report import ScreeningReport
from permeon.report.tap_list import list_taps
from permeon.report.wording import Wording
from permeon.screening.table import ScreeningTable
from permeon.tables.read import Progress
from permeon.tables.xlsx_writer import EXCEL_ROWS, write_sheets


def write_workbook(report: ScreeningReport, path: Path, progress: Progress | None) -> None:
    """Write a summary, the decisions, all rows and the inputs, and then any evidence needed, tap samples and log.

    Parameters
    ----------
    report
        The screening, with its language and its inputs.
    path
        The file to write.
    progress
        Is called with the rows written.
    """
    words = report.words
    screening = report.screening
    all_rows = pd.DataFrame() if screening.by_chemical is None else _translate(screening.by_chemical, [], words)
    sheets = {
        words("Summary"): _summary(report, rows_are_cut=len(all_rows) > EXCEL_ROWS),
        words("Decisions"): _translate(screening.by_pipe, screening.own_columns, words),
        words("All rows"): all_rows.head(EXCEL_ROWS),
        words("Inputs"): pd.DataFrame(report.inputs(), columns=[words("role"), words("file"), "SHA-256"]),
    }
    if groups := report.evidence_groups():
        needed = [(group.need, len(group.pipes), pipe) for group in groups for pipe in group.pipes]
        headers = [words.column("evidence_needed"), words("pipes that need it"), words.column("pipe")]
        sheets[words("Evidence needed")] = pd.DataFrame(needed, columns=headers).head(EXCEL_ROWS)
    if len(screening.tap_samples):
        sheets[words("Samples at the tap")] = list_taps(screening.tap_samples, words).head(EXCEL_ROWS)
    if report.history and report.history.records:
        sheets[words("Log")] = report.history.table(screening, words)
    write_sheets(sheets, path, progress)


def _summary(report: ScreeningReport, *, rows_are_cut: bool) -> pd.DataFrame:
    """Make the first sheet, which has a subject and a text in each row."""
    words = report.words
    rows: list[tuple[str, Any]] = [(report.title(), report.introduction()), ("", report.notice()), *report.counts()]
    if rows_are_cut:
        remedy = words(
            "Only the worst {count} rows fit in a sheet. Write them all with --by chemical to .csv or .parquet.",
            count=words.number(EXCEL_ROWS),
        )
        rows.append((words("All rows"), remedy))
    rows += report.settings()
    rows += [(words("Warnings on the input"), warning) for warning in report.warnings]
    rows += [(heading, sentence) for heading, sentences in report.caveats().items() for sentence in sentences]
    return pd.DataFrame(rows, columns=[words("subject"), words("Summary").lower()])


def _translate(table: ScreeningTable, own_columns: list[str], words: Wording) -> pd.DataFrame:
    """Put the headers and the words of a table into the report's language. The register's fields stay as they are."""
    frame = table.frame.assign(
        flags=table.flags.as_text(words.flag),
        defaults=table.defaults.as_text(words.flag),
        evidence_needed=table.needs.as_text(words.flag),
    )
    for name, translate in (
        ("verdict", partial(words.term, "verdict")),
        ("action", partial(words.term, "action")),
        ("calculated_action", partial(words.term, "action")),
        ("pipe_materials", words.materials),
        ("chemical", words.chemical),
        ("other_chemicals", words.chemical),
    ):
        if name in frame:
            frame[name] = frame[name].astype("category").map(translate)
    headers = {name: words.column(name) for name in frame.columns.drop(own_columns)}
    taken = {header.casefold() for header in headers.values()}
    headers |= {name: f"{name} (register)" for name in own_columns if name.casefold() in taken}
    return frame.rename(columns=headers)
