"""Keep the properties of chemicals as they were in a release, wherever that release is used."""

from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from permeon.chemicals.catalogue import UNKNOWN, Catalogue, shipped
from permeon.chemicals.properties import DEGRADATION, DESCRIPTORS, LEGAL_VALUES, MODEL_PROPERTIES

FROZEN_PROPERTIES = (*MODEL_PROPERTIES, *DESCRIPTORS, "log_kd", "family", DEGRADATION)


@cache
def released_catalogue(path: Path, digest: str) -> tuple[Catalogue, frozenset[str]]:
    """Combine the package's chemicals and names with the properties in a release's copy of the catalogue.

    Parameters
    ----------
    path
        The release's copy.
    digest
        The hash of that file. It is part of the cache's key, so that a file which was replaced is read again.

    Returns
    -------
    catalogue
        The combined catalogue.
    known
        The names in it of the chemicals that the release knows.
    """
    records = shipped().records()
    known = set()
    for released in Catalogue.read(path).records():
        position = shipped().find_literally(released["name"])
        if position == UNKNOWN:
            position = len(records)
            records.append(released)
        records[position] |= {key: released[key] for key in FROZEN_PROPERTIES}
        known.add(records[position]["name"])
    return Catalogue(records), frozenset(known)


def with_later_tables(
    release: Catalogue, known: frozenset[str], project: Catalogue
) -> tuple[Catalogue, list[tuple[str, str]]]:
    """Add what a project's tables say to a release's catalogue, as far as that changes none of its properties.

    The project can add chemicals, names and legal values. Where both give a legal value, the stricter holds.

    Parameters
    ----------
    release
        The release's catalogue, with its own tables applied.
    known
        The names of the chemicals in the release's copy of the catalogue.
    project
        The package's catalogue, with the project's tables applied.

    Returns
    -------
    catalogue
        The combined catalogue.
    unused
        The chemical and the column of each of the project's values that is not used.
    """
    records = release.records()
    unused = []
    for later in project.records():
        if not later["own"]:
            continue
        position = release.find_any(filter(None, [later["own"]["name"], later["name"], later["cas"]]))
        if position == UNKNOWN:
            records.append(later)
            continue
        released = records[position]
        if released["name"] in known or released["own"]:
            unused += [(released["name"], column) for column in _merge_unfrozen(released, later, release)]
        else:
            records[position] = later
    return Catalogue(records, release.predictors), unused


def _merge_unfrozen(released: dict[str, Any], later: dict[str, Any], release: Catalogue) -> list[str]:
    """Update a release's record where that is allowed, and return the columns in which it still differs."""
    new_synonyms = [word for word in later["synonyms"].split(";") if word and release.find_literally(word) == UNKNOWN]
    released["synonyms"] = ";".join([released["synonyms"], *new_synonyms])
    differing = []
    for column, value in later["own"].items():
        if column in LEGAL_VALUES:
            released[column] = min(value, released["own"].get(column, value))
            released["own"] = released["own"] | {column: released[column]}
        elif column not in (*FROZEN_PROPERTIES, *release.predictors):
            continue
        elif pd.isna(released[column]):
            # The release has no value here, so none of its results can change.
            released[column] = value
        if released[column] != value:
            differing.append(column)
    return differing
