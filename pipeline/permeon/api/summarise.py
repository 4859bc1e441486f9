"""The function `summarise`: an assessment, a screening or a choice of material in a few sentences."""

import pandas as pd

from permeon.arguments import checked
from permeon.errors import PermeonError
from permeon.verdicts.material_advice import summarise_materials
from permeon.verdicts.summary import summarise_assessment, summarise_screening


@checked
def summarise(result: pd.DataFrame) -> str:
    """Summarise a result as the commands `assess`, `screen` and `materials` do below their table.

    Parameters
    ----------
    result
        A table from `assess` or `materials`, or one from `screen` with a row per pipe.

    Returns
    -------
    str
        For an assessment, the count of each verdict, and which pipes need what because of which chemical. For a
        screening, the number of pipes with each action, and the evidence that they need. For a choice of material,
        one advice for the whole site.
    """
    if {"action", "chemical", "other_chemicals", "exposed_length_m"} <= set(result.columns):
        return summarise_screening(result)
    if {"site", "material", "joint", "verdict", "chemical", "reason", "evidence_needed"} <= set(result.columns):
        return summarise_materials(result)
    if {"site", "pipe", "chemical", "verdict", "action"} <= set(result.columns) and "exposed_length_m" not in result:
        return summarise_assessment(result)
    raise PermeonError(
        "result lacks the columns to summarise. Give a table from `assess` or `materials`, or from `screen` by pipe."
    )
