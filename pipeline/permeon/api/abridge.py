"""The public function `abridge`."""

import pandas as pd

from permeon import schemas
from permeon.arguments import checked
from permeon.calculation.settings import check_choice


@checked
def abridge(result: pd.DataFrame, kind: str) -> pd.DataFrame:
    """Leave out the columns of a result that a reader does not need, as the commands do when they print a table.

    Some columns are kept only if they matter. For example, `assess` keeps `sum_ratio` if a sum exceeds its norm.

    Parameters
    ----------
    result
        A table that a function of Permeon returned.
    kind
        The name of that table, as for `describe_result`.

    Returns
    -------
    DataFrame
        The same rows with fewer columns.
    """
    check_choice("kind", kind, tuple(schemas.BY_NAME))
    return result.drop(columns=schemas.BY_NAME[kind].hidden_columns(result))
