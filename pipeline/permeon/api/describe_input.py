"""The public function `describe_input`."""

import pandas as pd

from permeon import schemas
from permeon.api.template import INPUT_TABLES
from permeon.arguments import checked
from permeon.calculation.settings import check_choice


@checked
def describe_input(kind: str) -> pd.DataFrame:
    """Describe the columns of an input table.

    Parameters
    ----------
    kind
        The kind of table, as for `template`.

    Returns
    -------
    DataFrame
        A row for each column: whether it is needed, its meaning, and the units and other headers that are understood.
    """
    check_choice("kind", kind, tuple(INPUT_TABLES))
    return schemas.DESCRIBE_INPUT.arrange(pd.DataFrame(INPUT_TABLES[kind].described()))
