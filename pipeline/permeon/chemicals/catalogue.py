"""Finds a chemical by CAS number or exact name, among the shipped ones and the user's own."""

import copy
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from permeon.chemicals.lab_names import spellings, without_marks
from permeon.chemicals.law import Law
from permeon.chemicals.names import look_up, name_key, valid_cas
from permeon.chemicals.other_substances import WHY_NOT_CALCULATED, other_substance
from permeon.chemicals.properties import CHEMICALS, LEGAL_VALUES, MODEL_PROPERTIES, with_predictors
from permeon.errors import PermeonError, did_you_mean
from permeon.paths import ProjectPaths
from permeon.tables.problems import Problems
from permeon.tables.read import TableSource, read_table
from permeon.tables.stacking import stacked

DATA = Path(__file__).parent / "data"
SHIPPED = DATA / "catalogue.csv"
WORKBOOK_DESCRIPTORS = DATA / "workbook_descriptors.csv"  # of its chemicals that the catalogue lacks
KOC = DATA / "koc.csv"
UNKNOWN = -1
MOST_SUGGESTIONS = 300  # each takes milliseconds, and a wrong column can hold a million names

_TEXTS = [*(column.name for column in CHEMICALS.columns if column.kind == "text"), "note", "estimated", "file"]
_NUMBERS = [column.name for column in CHEMICALS.columns if column.kind == "number"]


def _names(record: dict[str, Any]) -> list[str]:
    names = (record["name"], record.get("name_nl", ""), record.get("cas", ""), *record["synonyms"].split(";"))
    return [name.strip() for name in names if name.strip()]


@cache
def report_2016() -> pd.DataFrame:
    """The 17 chemicals of KWR 2016.056 with the figures that it used, by catalogue name."""
    return pd.read_csv(DATA / "report_2016.csv", index_col="name")


class Catalogue:
    """A table of chemicals. `frame` has a row for each; its `file` names the user's table that added or changed it.

    Parameters
    ----------
    records
        The fields of each chemical, and under `own` those of them that the user gave.
    predictors
        Further columns of numbers, to be read from the user's tables.
    """

    REMEDY = "Use a name or CAS number from `permeon chemicals`, or give its properties in a chemicals table."

    def __init__(self, records: list[dict[str, Any]], predictors: Iterable[str] = ()) -> None:
        self.predictors = [name for name in dict.fromkeys(predictors) if name not in _NUMBERS]
        frame = pd.DataFrame(records).reindex(columns=[*_TEXTS[:2], *_NUMBERS, *_TEXTS[2:], *self.predictors])
        frame[_TEXTS] = frame[_TEXTS].astype(object).fillna("").astype(str)
        self.frame = frame.astype({"group": int})
        self._records = [
            row | {"own": record.get("own", {})}
            for row, record in zip(self.frame.to_dict("records"), records, strict=True)
        ]
        self._index = {name_key(name): i for i, record in enumerate(self._records) for name in _names(record)}
        self._found: dict[str, int] = {}

    @classmethod
    def read(cls, path: Path) -> "Catalogue":
        return cls(pd.read_csv(path, dtype={"cas": str}).to_dict("records"))

    def records(self) -> list[dict[str, Any]]:
        """A copy of what it was made from."""
        return [dict(record) for record in self._records]

    def reading(self, predictors: Iterable[str]) -> "Catalogue":
        """The same chemicals, in a catalogue that also takes these columns from the tables laid over it."""
        own = [name for name in predictors if name not in self.frame]
        return Catalogue(self._records, [*self.predictors, *own]) if own else self

    def under(self, law: Law) -> "Catalogue":
        """With the law's values in `frame`, wherever the user's tables of chemicals give none. Do this last."""
        ruled = copy.copy(self)
        values = {
            purpose: [record["own"].get(purpose) or law.value(record["name"], purpose) for record in self._records]
            for purpose in LEGAL_VALUES
        }
        ruled.frame = self.frame.assign(**values)
        return ruled

    def find(self, name: str) -> int:
        """The position in `frame`, or UNKNOWN. It also takes what labs write for a name."""
        if name not in self._found:
            positions = (self.find_literally(spelling) for spelling in spellings(name))
            self._found[name] = next((position for position in positions if position != UNKNOWN), UNKNOWN)
        return self._found[name]

    def find_literally(self, name: str) -> int:
        """As `find`, for the names in a table of chemicals: there a name that we do not list is a new chemical."""
        found = look_up(self._index, name)
        return UNKNOWN if found is None else found

    def find_all(self, names: pd.Series) -> NDArray[np.int32]:
        codes, distinct = pd.factorize(names)
        return np.array([self.find(name) for name in distinct], np.int32)[codes]

    def require(self, name: str) -> int:
        if (found := self.find(name)) == UNKNOWN:
            raise PermeonError(f"'{name}': {self.why_unknown(name)} {self.REMEDY}")
        return found

    def why_unknown(self, name: str, *, suggest: bool = True) -> str:
        if kind := other_substance(name)[1]:
            return f"{WHY_NOT_CALCULATED[kind]}."
        known = (name for record in self._records for name in _names(record) if name != record["cas"])
        return f"unknown chemical.{did_you_mean(without_marks(name), known) if suggest else ''}"

    def given_by_user(self, position: int) -> dict[str, Any]:
        """The properties of one chemical that come from the user's tables."""
        return self._records[position]["own"]

    def check_names(self, frame: pd.DataFrame, problems: Problems) -> None:
        """For tables in which every `chemical` must be known."""
        unknown = frame[(self.find_all(frame["chemical"]) == UNKNOWN) & (frame["chemical"] != "")]
        for count, (name, rows) in enumerate(unknown.groupby("chemical", observed=True)["row"]):
            why = self.why_unknown(name, suggest=count < MOST_SUGGESTIONS)
            problems.add(rows, "chemical", f"'{name}': {why} {self.REMEDY}")

    def values(self, column: str, positions: NDArray[Any]) -> NDArray[np.float64]:
        """A numeric property for each position; NaN for UNKNOWN."""
        return np.append(self.frame[column].to_numpy(float), np.nan)[positions]

    def extended(
        self, source: TableSource, label: str, *, overrule: bool = False, format_1: bool = False
    ) -> "Catalogue":
        """With the user's table on top.

        Parameters
        ----------
        source, label
            The table, and its name.
        overrule
            Whether it may contradict an earlier table of theirs.
        format_1
            Whether to read it as format 1 did.
        """
        records = self.records()
        index = dict(self._index)

        def merge(frame: pd.DataFrame, problems: Problems) -> None:
            readable = problems.clean(frame["row"])
            for given in frame[readable].to_dict("records"):
                row = given.pop("row")
                given = {key: value for key, value in given.items() if value != "" and not pd.isna(value)}
                if fault := _merge(given, records, index, label, overrule=overrule):
                    problems.add(row, *fault)

        read_table(source, with_predictors(self.predictors, descriptors=not format_1), merge, as_shown=not format_1)
        return Catalogue(records, self.predictors)


def _merge(
    given: dict[str, Any], records: list[dict[str, Any]], index: dict[str, int], label: str, *, overrule: bool
) -> tuple[str, str] | None:
    """Add or change one chemical, or return the column and the reason that forbid it."""
    if "cas" in given:
        if not valid_cas(given["cas"]):
            return (
                "cas",
                f"'{given['cas']}' is no valid CAS number. Check its digits, and that Excel made no date of it.",
            )
        given["cas"] = valid_cas(given["cas"])
    if given.get("group", 1) % 1:
        return "group", "must be 1, 2 or 3, or the number of an own group in params.yaml."
    names = _names({"synonyms": ""} | given)
    if not all(map(name_key, names)):
        return "name", "a name needs Latin letters or digits."
    matches = sorted({found for name in names if (found := look_up(index, name)) is not None})
    if len(matches) > 1:
        both = " and ".join(records[match]["name"] for match in matches)
        return "name", f"its names and CAS number point to both {both}. Correct the wrong one."
    if matches:
        position, record = matches[0], records[matches[0]]
        if record["cas"] and given.get("cas", record["cas"]) != record["cas"]:
            return "cas", f"{record['name']} has CAS number {record['cas']}. Correct the number or the name."
        own = record["own"]
        clashes = [key for key in given if key not in _TEXTS and own.get(key, given[key]) != given[key]]
        if clashes and (record["file"] == label or not overrule):
            return clashes[0], f"{record['file']} already gives another value for {record['name']}. Keep one of them."
        source = f"{record['source']}; {given.get('source', label)}"
        record |= given | {"name": record["name"], "synonyms": ";".join([record["synonyms"], *names]), "source": source}
        record |= {"file": label, "own": own | given}
    elif missing := [key for key in MODEL_PROPERTIES if key not in given]:
        hint = did_you_mean(given["name"], (record["name"] for record in records))
        return missing[0], f"'{given['name']}' is a new chemical, so it needs {', '.join(missing)}.{hint}"
    else:
        position = len(records)
        records.append({"cas": "", "synonyms": "", "source": label} | given | {"file": label, "own": given})
    index |= dict.fromkeys(map(name_key, names), position)
    return None


@cache
def shipped() -> Catalogue:
    return Catalogue.read(SHIPPED)


def with_project_tables(
    catalogue: Catalogue, project: ProjectPaths | None, paths: list[Path] | None = None
) -> Catalogue:
    """With the tables in the project's `data/raw/chemicals` on top, or with only those of them in `paths`."""
    if project is None:
        return catalogue
    paths = project.tables("chemicals") if paths is None else paths
    return stacked(
        catalogue,
        paths,
        lambda known, path: known.extended(path, project.relative(path), format_1=project.format_1),
    )


def with_own_table(catalogue: Catalogue, own: TableSource | None) -> Catalogue:
    """With the table that was given for this one call on top of all others."""
    if own is None:
        return catalogue
    return catalogue.extended(own, "own table" if isinstance(own, pd.DataFrame) else Path(own).name, overrule=True)
