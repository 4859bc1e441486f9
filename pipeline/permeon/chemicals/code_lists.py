"""Read the code lists of SIKB0101 and Aquo, by which laboratories name chemicals, units and matrices."""

import csv
from functools import cache
from pathlib import Path

DATA = Path(__file__).parent / "data" / "codes"


@cache
def code_list(name: str) -> list[dict[str, str]]:
    """Read one code list.

    Parameters
    ----------
    name
        The name of a table in `data/codes`, such as `parameters` or `units`.

    Returns
    -------
    list of dict
        Its rows. All callers share them, so they must not be changed.
    """
    with (DATA / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
