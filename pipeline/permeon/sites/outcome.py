"""The decisions of a screening, as its entry keeps them."""

import gzip

import pandas as pd

from permeon.screening.area import Screening
from permeon.sites.log import Draft, Entry
from permeon.tables.cells import parse_text
from permeon.tables.write import write_csv

_PART = "outcome"
_FILE = "decisions.csv.gz"


def outcome_of(screening: Screening) -> pd.DataFrame:
    """Return the decisions by the key of each pipe, without the register's own fields, which the site has already."""
    decisions = screening.decisions.drop(columns=screening.own_columns)
    return decisions.set_axis(pd.Index(screening.register.keys[decisions.index].map(parse_text), name="key"))


def write_outcome(screening: Screening, draft: Draft) -> None:
    """Write the decisions into the draft of their entry."""
    (draft.folder / _PART).mkdir()
    with gzip.open(draft.folder / _PART / _FILE, "wt", compresslevel=6, encoding="utf-8", newline="") as file:
        write_csv(outcome_of(screening).reset_index(), file)


def read_outcome(entry: Entry) -> pd.DataFrame:
    """Read the `verdict`, `action`, `chemical`, `norm_ratio` and `reason` of each pipe, by its key."""
    texts = dict.fromkeys(("key", "verdict", "action", "chemical", "reason"), parse_text)
    converters = texts | {"norm_ratio": lambda cell: float(cell or "nan")}
    table = pd.read_csv(entry.checked(_PART) / _FILE, usecols=list(converters), converters=converters, na_filter=False)
    return table.set_index("key")
