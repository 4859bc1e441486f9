"""Every sample from a tap, as the page and the workbook of a screening list them."""

import math
from typing import Any

import pandas as pd

from permeon.report.wording import Wording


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
        return words("an exceedance")
    if row.left_out:
        return f"{words('nothing')}: {row.left_out}"
    return words("no exceedance") if row.is_clean else words("nothing for certain")
