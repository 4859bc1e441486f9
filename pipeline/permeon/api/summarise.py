"""The function `summarise`: an assessment or a screening in a few sentences."""

import pandas as pd

from permeon.arguments import checked
from permeon.errors import PermeonError
from permeon.verdicts.summary import summarise_assessment, summarise_screening


@checked
def summarise(result: pd.DataFrame) -> str:
    """Summarise a result as the commands `assess` and `screen` do below their table.

    Parameters
    ----------
    result
        A table from `assess`, or one from `screen` with a row per pipe.

    Returns
    -------
    str
        For an assessment, the count of each verdict, and which pipes need what because of which chemical. For a
        screening, the number of pipes with each action.
    """
    if {"action", "chemical", "other_chemicals", "exposed_length_m"} <= set(result.columns):
        return summarise_screening(result)
    if {"site", "pipe", "chemical", "verdict", "action"} <= set(result.columns) and "exposed_length_m" not in result:
        return summarise_assessment(result)
    raise PermeonError("result lacks the columns to summarise. Give a table from `assess`, or from `screen` by pipe.")
