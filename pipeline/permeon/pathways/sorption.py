"""Finds the sorption figures and the MTR of a substance in the tables of RIZA 2002.025."""

import pandas as pd

from permeon.chemicals.catalogue import MOST_SUGGESTIONS, UNKNOWN, Catalogue
from permeon.chemicals.names import name_key
from permeon.chemicals.other_substances import other_substance
from permeon.errors import did_you_mean
from permeon.pathways.reference import reference


def substances(names: pd.Index, catalogue: Catalogue) -> pd.DataFrame:
    """A row for each name: `name`, `metal`, the figures that exist, and in `unknown` what to say if none do."""
    koc = reference("koc").fillna({"synonyms": ""})
    spellings = {
        word: row.substance for row in koc.itertuples() for word in (row.substance, *row.synonyms.split(";")) if word
    }
    by_key = {name_key(word): name for word, name in spellings.items()}
    rows = []
    for count, written in enumerate(names):
        position, (other, kind) = catalogue.find(written), other_substance(written)
        name = catalogue.frame["name"][position] if position != UNKNOWN else other or by_key.get(name_key(written))
        hint = "" if name or count >= MOST_SUGGESTIONS else did_you_mean(written, spellings)
        rows.append((name or written, kind == "metal", "" if name else f"unknown substance; give its log_koc.{hint}"))
    table = pd.DataFrame(rows, columns=["name", "metal", "unknown"])
    for figures in (koc[["substance", "log_koc"]], reference("metals").drop(columns="source")):
        table = table.join(figures.set_index("substance"), on="name")
    return table
