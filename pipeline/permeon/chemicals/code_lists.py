"""The code lists of SIKB0101 and Aquo, by which laboratories name chemicals, units and matrices."""

import csv
from functools import cache
from pathlib import Path

DATA = Path(__file__).parent / "data" / "codes"


@cache
def code_list(name: str) -> list[dict[str, str]]:
    """The rows of one of the tables in `data`."""
    with (DATA / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
