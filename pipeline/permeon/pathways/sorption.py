"""Look up the sorption and the maximum permissible concentration (MTR) of substances in RIZA report 2002.025."""

import pandas as pd

from permeon.chemicals.catalogue import MAX_SUGGESTIONS, UNKNOWN, Catalogue
from permeon.chemicals.names import name_key
from permeon.chemicals.other_substances import other_substance
from permeon.errors import did_you_mean
from permeon.pathways.reference import reference_table


def look_up_substances(names: pd.Index, catalogue: Catalogue) -> pd.DataFrame:
    """Identify substances by name, and look up what the report gives for them.

    Parameters
    ----------
    names
        The names as the user wrote them.
    catalogue
        The chemicals whose names and synonyms are tried first.

    Returns
    -------
    pandas.DataFrame
        One row for each name, with the standard `name`, `is_metal`, `log_koc` and the columns of `metals.csv`.
        A value that the report lacks is NaN. `name_problem` is a message for an unknown name, and otherwise empty.
    """
    spellings = _spellings_in_koc_table()
    name_by_key = {name_key(spelling): name for spelling, name in spellings.items()}
    rows = []
    for number, written in enumerate(names):
        other_name, kind = other_substance(written)
        name = _catalogue_name(written, catalogue) or other_name or name_by_key.get(name_key(written))
        problem = ""
        if not name:
            problem = "unknown substance; give its log_koc."
            if number < MAX_SUGGESTIONS:  # The search for similar names is slow.
                problem += did_you_mean(written, spellings)
        rows.append({"name": name or written, "is_metal": kind == "metal", "name_problem": problem})

    log_koc = reference_table("koc").set_index("substance")["log_koc"]
    metals = reference_table("metals").set_index("substance").drop(columns="source")
    substances = pd.DataFrame(rows, columns=["name", "is_metal", "name_problem"])
    return substances.join(log_koc, on="name").join(metals, on="name")


def _catalogue_name(written: str, catalogue: Catalogue) -> str | None:
    """Return the catalogue's name for a chemical, or None if the catalogue lacks it."""
    position = catalogue.find(written)
    return None if position == UNKNOWN else catalogue.frame["name"][position]


def _spellings_in_koc_table() -> dict[str, str]:
    """Map each name and synonym in the table of Koc values to the name of its substance."""
    spellings = {}
    for row in reference_table("koc").fillna({"synonyms": ""}).itertuples():
        for spelling in filter(None, [row.substance, *row.synonyms.split(";")]):
            spellings[spelling] = row.substance
    return spellings
