"""The studies and rows that `params.yaml` leaves out, each with its reason."""

import re
from dataclasses import replace

import pandas as pd

from permeon.calibration.dataset import Dataset, Tables
from permeon.calibration.params import Exclusion
from permeon.calibration.selection.reasons import Rules
from permeon.errors import PermeonError, did_you_mean

_REASON_PREFIX = "excluded in params.yaml: "
_LAB_TABLES = ("measurements", "temperature_series", "concentration_series", "ageing_series")


def study_key(name: str) -> str:
    """Reduce the name of a study to a key that is the same for all its spellings.

    Parameters
    ----------
    name
        The name. The workbook's sheets have both `Al-Malaika et al 1991` and `Almalaika 1991`.

    Returns
    -------
    str
        The name in lower case, without "et al", spaces and punctuation.
    """
    return re.sub(r"\bet al\b|\W", "", name.casefold())


def with_exclusions(dataset: Dataset, exclusions: list[Exclusion]) -> Dataset:
    """Return the dataset with the excluded studies and rows marked in the column `excluded`.

    An exclusion that matches no row is an error, because it would silently do nothing.
    """
    if not exclusions:
        return dataset
    tables = {name: getattr(dataset, name).copy() for name in _LAB_TABLES}
    for exclusion in exclusions:
        has_match = False
        for rows in tables.values():
            matches = _matches(rows, exclusion)
            rows.loc[matches & (rows["excluded"] == ""), "excluded"] = _REASON_PREFIX + exclusion.reason
            has_match |= matches.any()
        if not has_match:
            raise _no_match_error(exclusion, tables)
    return replace(dataset, **tables)


def _matches(rows: pd.DataFrame, exclusion: Exclusion) -> pd.Series:
    """Return for each row whether the exclusion names it or its study."""
    if exclusion.study is None:
        return rows["measurement"] == str(exclusion.row)
    return rows["study"].map(study_key) == study_key(exclusion.study)


def _no_match_error(exclusion: Exclusion, tables: Tables) -> PermeonError:
    """Return the error for an exclusion that matches no row."""
    if exclusion.study is None:
        return PermeonError(
            f"params.yaml, select.exclude: no row has the ID {exclusion.row}. Give the `measurement` that "
            "`permeon explain` shows, such as 766, TEMP:61 or new.csv:4, and not the row of the sheet."
        )
    studies = {study for rows in tables.values() for study in rows["study"]}
    hint = did_you_mean(exclusion.study, studies)
    return PermeonError(f"params.yaml, select.exclude: no row has the study '{exclusion.study}'.{hint}")


def exclusion_rules(rows: pd.DataFrame) -> Rules:
    """Return the rules that leave out the rows which `params.yaml` or a correction has excluded."""
    excluded = rows["excluded"]
    by_params = excluded.str.startswith(_REASON_PREFIX)
    rules = {reason: excluded == reason for reason in excluded[by_params].unique()}
    rules["struck out by a correction"] = (excluded != "") & ~by_params
    return rules


def study_groups(studies: pd.Series, same_study: list[list[str]]) -> pd.Series:
    """Name the independent study of each name: itself in lower case, or the first that `same_study` lists with it."""
    first_of_group = {study_key(study): same[0].casefold() for same in same_study for study in same}
    groups = {study: first_of_group.get(study_key(study), study.casefold()) for study in studies.unique()}
    return studies.map(groups).astype(str)
