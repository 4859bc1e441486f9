"""The chemicals of a release: its own properties hold, wherever it is used."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from permeon.chemicals.catalogue import UNKNOWN, Catalogue, shipped
from permeon.chemicals.properties import DESCRIPTORS, LEGAL_VALUES, MODEL_PROPERTIES

FROZEN_PROPERTIES = (*MODEL_PROPERTIES, *DESCRIPTORS, "log_kd", "family")


@cache
def released_catalogue(path: Path, digest: str) -> tuple[Catalogue, frozenset[str]]:
    """The package's chemicals and names, with the properties in a release's copy of the catalogue.

    Parameters
    ----------
    path
        That copy.
    digest
        Its hash, so that a file which was replaced is read again.

    Returns
    -------
    The catalogue, and the names in it of the chemicals that the release knows.
    """
    records, known = shipped().records(), set()
    for theirs in Catalogue.read(path).records():
        if (position := shipped().find_literally(theirs["name"])) == UNKNOWN:
            position = len(records)
            records.append(theirs)
        records[position] |= {key: theirs[key] for key in FROZEN_PROPERTIES}
        known.add(records[position]["name"])
    return Catalogue(records), frozenset(known)


def with_later_tables(
    release: Catalogue, known: frozenset[str], project: Catalogue
) -> tuple[Catalogue, list[tuple[str, str]]]:
    """Add to a release what a project's tables say now, as far as that changes none of its properties.

    That is: other chemicals, other names, and legal values. Where both give a legal value, the stricter holds.

    Parameters
    ----------
    release
        With the release's own tables on top.
    known
        The names of the chemicals in the release's copy of the catalogue.
    project
        The package's catalogue with the project's tables on top.

    Returns
    -------
    The catalogue, and the chemical and the column of each value of the project's that is not used.
    """
    records, unused = release.records(), []
    for mine in (record for record in project.records() if record["own"]):
        found = (release.find_literally(name) for name in (mine["name"], mine["cas"]) if name)
        if (position := next((place for place in found if place != UNKNOWN), UNKNOWN)) == UNKNOWN:
            records.append(mine)
        elif records[position]["name"] in known or records[position]["own"]:
            held = records[position]
            unused += [(held["name"], key) for key in _merge_unfrozen(held, mine, release)]
        else:
            records[position] = mine
    return Catalogue(records, release.predictors), unused


def _merge_unfrozen(held: dict[str, Any], mine: dict[str, Any], release: Catalogue) -> Iterator[str]:
    """Change `held` where it may be changed, and yield the columns in which it stays different."""
    free = (word for word in mine["synonyms"].split(";") if word and release.find_literally(word) == UNKNOWN)
    held["synonyms"] = ";".join([held["synonyms"], *free])
    for key, value in mine["own"].items():
        if key in LEGAL_VALUES:
            held[key] = min(value, held["own"].get(key, value))
            held["own"] = held["own"] | {key: held[key]}
        elif key not in (*FROZEN_PROPERTIES, *release.predictors):
            continue
        elif pd.isna(held[key]):  # the release has no value to hold, and gave no result
            held[key] = value
        if held[key] != value:
            yield key
