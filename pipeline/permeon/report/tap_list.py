"""Every sample from a tap, as the page and the workbook of a screening list them."""

import math
from typing import Any

import pandas as pd

from permeon.report.wording import Wording

_MOST_IN_A_LINE = 4


def list_taps(samples: pd.DataFrame, words: Wording) -> pd.DataFrame:
    """Put the samples from the taps into words.

    Parameters
    ----------
    samples
        As `screening.tap_history.describe_tap_samples` gives them.
    words
        The language.

    Returns
    -------
    DataFrame
        A row of texts for each result, under headers in that language.
    """
    headers = [*map(words.column, ("pipe", "date", "chemical")), words("µg/L"), words("taken"), words("shows")]
    rows = [
        (row.pipe, row.date, words.chemical(row.chemical), _value(row, words), _taken(row, words), _shows(row, words))
        for row in samples.itertuples()
    ]
    return pd.DataFrame(rows, columns=headers)


def describe_taps_by_pipe(samples: pd.DataFrame, words: Wording) -> dict[int, list[str]]:
    """Write a line for each day on which a tap was sampled, by the number of its pipe."""
    results_of_day: dict[tuple[int, str], list[Any]] = {}
    for row in samples.sort_values(["exceeds_alone", "value"], ascending=False).itertuples():
        results_of_day.setdefault((row.number, row.date), []).append(row)
    lines: dict[int, list[str]] = {}
    for (pipe, date), rows in results_of_day.items():
        line = words("{date}, at the tap: {results}", date=date or words("no date"), results=_sum_up(rows, words))
        if rows[0].is_of_former_pipe:
            line += words(" (from before the replacement)")
        elif all(row.is_flushed for row in rows):
            line += f" ({_taken(rows[0], words)})"
        lines.setdefault(pipe, []).append(line)
    return lines


def _sum_up(results: list[Any], words: Wording) -> str:
    """Name the first of the chemicals that were found in one sample, and count the other results."""
    found = [row for row in results if _value(row, words) and not row.below]
    shown = found[:_MOST_IN_A_LINE]
    parts = []
    for row in shown:
        text = " ".join([words.chemical(row.chemical), _value(row, words), words("µg/L")])
        parts.append(f"{text} ({_shows(row, words)})" if row.exceeds_alone else text)
    absent_count = sum(row.below and not row.left_out for row in results)
    if absent_count:
        parts.append(words("not detected: {count}", count=absent_count))
    if other_count := len(results) - len(shown) - absent_count:
        parts.append(words("other results: {count}", count=other_count))
    return "; ".join(parts)


def _value(row: Any, words: Wording) -> str:
    """Write a concentration with its sign."""
    if row.left_out or math.isnan(row.value):
        return ""
    return "<" * row.below + ">" * row.above + words.number(row.value, 6)


def _taken(row: Any, words: Wording) -> str:
    """Say whether the water had stood."""
    if row.is_flushed:
        return words("without enough stagnation")
    return words("not stated") if row.is_stagnation_assumed else words("after stagnation")


def _shows(row: Any, words: Wording) -> str:
    """Say what a sample shows on its own."""
    if row.is_of_former_pipe:
        return words("nothing: the pipe was replaced since")
    if row.exceeds:
        return words("an exceedance") if row.exceeds_alone else words("counts in a sum that exceeds")
    if row.left_out:
        return words("nothing: {reason}", reason=words.remark(row.left_out))
    return words("no exceedance") if row.is_clean else words("nothing for certain")
