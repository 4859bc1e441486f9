"""Small sites for the tests, on the areas of `maps`."""

from itertools import count
from pathlib import Path

import pandas as pd

import permeon
from maps import clean_well, line, register, wells

STATEMENT = {"by": "Beheer", "reason": "Seen on the spot"}
# Pipe p lies at a well with benzene, and pipe q at a clean one.
PIPES = register(line((0, 0), (20, 0)), (line((0, 200), (20, 200)), {"pipe": "q"})).assign(address=["Kade 1", "Kade 2"])
_NUMBERS = count(1)


def saved(table, name=None):
    """Write a table or a map layer to a new file, and return its path."""
    is_map = hasattr(table, "geometry")
    path = Path(name or f"file{next(_NUMBERS)}.{'geojson' if is_map else 'csv'}")
    table.to_file(path) if is_map else table.to_csv(path, index=False)
    return path


def round_at_p(benzene_ug_l, date):
    """Build a round of the well at pipe p."""
    return wells(("a", (10, 2), benzene_ug_l, {"date": date, "top_m": 1.5}))


def first_round(date="2020-03-01"):
    """Build a round of both wells, after which p is to be sampled and q is cleared."""
    return pd.concat([round_at_p(900, date), clean_well("b", (10, 202), date=date)])


def small_site(pipes=PIPES, report=None, folder="site"):
    """Make a site with a register as entry 1, and a lab report as entry 2."""
    site = permeon.Site.new(folder)
    site.add("pipes", saved(pipes))
    site.add("reports", saved(first_round() if report is None else report))
    return site


def actions(site, as_of, **options):
    """Screen a site, and return the action of each pipe."""
    return site.screen(as_of=as_of, **options).set_index("pipe")["action"].astype(str).to_dict()


def causes(site, **options):
    """Return the cause of each change in the last screening, by its pipe."""
    return site.changes(**options).set_index("pipe")["cause"].to_dict()
