"""The public function `describe_result`."""

import pandas as pd

from permeon import schemas
from permeon.arguments import checked
from permeon.calculation.settings import check_choice


@checked
def describe_result(kind: str) -> pd.DataFrame:
    """Describe the columns of a result table.

    Parameters
    ----------
    kind
        The name of the table in the manual's reference of results. It is that of the command, such as `assess`.
        A second table of a command has a longer name, such as `screen by chemical`.

    Returns
    -------
    DataFrame
        A row for each column, in the order of the result: its type, unit and meaning, and whether it is optional.
    """
    check_choice("kind", kind, tuple(schemas.BY_NAME))
    rows = [
        {
            "column": column.name,
            "type": column.type,
            "unit": column.unit,
            "meaning": column.meaning,
            "optional": column.optional,
        }
        for column in schemas.BY_NAME[kind].columns
    ]
    return schemas.DESCRIBE_RESULT.arrange(pd.DataFrame(rows))
