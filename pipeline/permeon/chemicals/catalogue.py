"""Find a chemical by its CAS number or exact name, among the shipped chemicals and the user's own."""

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
from permeon.chemicals.names import look_up, name_key, names_in_record
from permeon.chemicals.other_substances import WHY_NOT_CALCULATED, other_substance
from permeon.chemicals.own_chemicals import merge_own_table
from permeon.chemicals.pfas import WHY_NOT_PFAS, is_pfas
from permeon.chemicals.properties import CHEMICALS, COLUMNS_OF_FORMAT_3, LEGAL_VALUES, with_predictors
from permeon.errors import Message, PermeonError, Remark, did_you_mean
from permeon.paths import ProjectPaths
from permeon.tables.columns import Table
from permeon.tables.problems import Problems
from permeon.tables.read import TableSource
from permeon.tables.stacking import apply_tables
from permeon.tables.stored import read_stored

DATA = Path(__file__).parent / "data"
SHIPPED = DATA / "catalogue.csv"
# This table has the descriptors of the workbook's chemicals that the catalogue lacks, and a model-labelled group for
# those with a Dp whose category in the workbook gives none.
WORKBOOK_DESCRIPTORS = DATA / "workbook_descriptors.csv"
KOC = DATA / "koc.csv"
# This is the position of a name that is not in the catalogue. It is a number so that positions fit in an array.
UNKNOWN = -1
# Each suggestion takes milliseconds, and a wrong column can hold a million names.
MAX_SUGGESTIONS = 300

_IDENTIFIERS = ["name", "cas"]
_NUMBER_COLUMNS = [column.name for column in CHEMICALS.columns if column.kind == "number"]
_OTHER_TEXT_COLUMNS = [
    *(column.name for column in CHEMICALS.columns if column.kind == "text" and column.name not in _IDENTIFIERS),
    "note",
    "estimated",
    "file",
]


class Catalogue:
    """A table of chemicals that can be searched by name. Its methods return changed copies.

    Parameters
    ----------
    records
        The fields of each chemical. Under the key `own`, a record may repeat the fields that the user gave.
    predictors
        Further columns of numbers, which are read from the user's tables.

    Attributes
    ----------
    frame : pandas.DataFrame
        A row for each chemical. The column `file` names the user's table that added or changed it.
    """

    REMEDY = Message("Use a name or CAS number from `permeon chemicals`, or give its properties in a chemicals table.")

    def __init__(self, records: list[dict[str, Any]], predictors: Iterable[str] = ()) -> None:
        self.predictors = [name for name in dict.fromkeys(predictors) if name not in _NUMBER_COLUMNS]
        columns = [*_IDENTIFIERS, *_NUMBER_COLUMNS, *_OTHER_TEXT_COLUMNS, *self.predictors]
        frame = pd.DataFrame(records).reindex(columns=columns)
        texts = [*_IDENTIFIERS, *_OTHER_TEXT_COLUMNS]
        frame[texts] = frame[texts].astype(object).fillna("").astype(str)
        self.frame = frame.astype({"group": int})
        self._records = [
            row | {"own": record.get("own", {})}
            for row, record in zip(self.frame.to_dict("records"), records, strict=True)
        ]
        self._positions_by_key = {
            name_key(name): position
            for position, record in enumerate(self._records)
            for name in names_in_record(record)
        }
        for position, record in enumerate(self._records):  # The user's own names win over ours.
            if record["own"]:
                self._positions_by_key |= dict.fromkeys(map(name_key, names_in_record(record["own"])), position)
        self._positions_by_spelling: dict[str, int] = {}

    @classmethod
    def read(cls, path: Path) -> "Catalogue":
        """Read the package's catalogue, or a release's copy of it."""
        return cls(pd.read_csv(path, dtype={"cas": str}).to_dict("records"))

    def records(self) -> list[dict[str, Any]]:
        """Return a copy of each chemical's fields."""
        return [dict(record) for record in self._records]

    def reading(self, predictors: Iterable[str]) -> "Catalogue":
        """Return a catalogue of the same chemicals that also reads these columns from the user's tables."""
        new_predictors = [name for name in predictors if name not in self.frame]
        return Catalogue(self._records, [*self.predictors, *new_predictors]) if new_predictors else self

    def under(self, law: Law) -> "Catalogue":
        """Fill in the legal values. Do this last, since a catalogue derived from the result loses them.

        Parameters
        ----------
        law
            The rules in force.

        Returns
        -------
        Catalogue
            A copy whose `frame` has the law's values wherever the user's tables of chemicals give none.
        """
        values = {
            purpose: [record["own"].get(purpose) or law.value(record["name"], purpose) for record in self._records]
            for purpose in LEGAL_VALUES
        }
        result = copy.copy(self)
        result.frame = self.frame.assign(**values)
        return result

    def find(self, name: str) -> int:
        """Find a chemical by any name that a laboratory may write for it.

        Parameters
        ----------
        name
            A name, a CAS number or an Aquo code, perhaps with a footnote or a mark of accreditation.

        Returns
        -------
        int
            The chemical's position in `frame`, or `UNKNOWN`.
        """
        if name not in self._positions_by_spelling:
            self._positions_by_spelling[name] = self.find_any(spellings(name))
        return self._positions_by_spelling[name]

    def find_literally(self, name: str) -> int:
        """Find a chemical only by a listed name, as for a table of chemicals, where another name is a new chemical."""
        position = look_up(self._positions_by_key, name)
        return UNKNOWN if position is None else position

    def find_any(self, names: Iterable[str]) -> int:
        """Return the position for the first of several names that is listed, or `UNKNOWN`."""
        positions = map(self.find_literally, names)
        return next((position for position in positions if position != UNKNOWN), UNKNOWN)

    def find_all(self, names: pd.Series) -> NDArray[np.int32]:
        """Apply `find` to a column of names."""
        codes, distinct = pd.factorize(names)
        return np.array([self.find(name) for name in distinct], np.int32)[codes]

    def require(self, name: str) -> int:
        """Find a chemical as `find` does, and raise a `PermeonError` if it is not known."""
        position = self.find(name)
        if position == UNKNOWN:
            cause = Remark(self.why_unknown(name))
            raise PermeonError("'{name}': {cause} {remedy}", name=name, cause=cause, remedy=self._remedy(name))
        return position

    def why_unknown(self, name: str, *, suggest: bool = True) -> str:
        """Explain why a name is not in the catalogue.

        Parameters
        ----------
        name
            The name as written.
        suggest
            Whether to offer similar names, which is slow.

        Returns
        -------
        str
            The end of a message, such as that the name is that of a metal.
        """
        if is_pfas(name):
            return f"{WHY_NOT_PFAS}."
        _, kind = other_substance(name)
        if kind:
            return f"{WHY_NOT_CALCULATED[kind]}."
        if not suggest:
            return "unknown chemical."
        known = (other for record in self._records for other in names_in_record(record) if other != record["cas"])
        return f"unknown chemical.{did_you_mean(without_marks(name), known)}"

    def _remedy(self, name: str) -> str:
        """Say what to do about a name that is not in the catalogue."""
        return Message("Leave it out, and measure it at the tap.") if is_pfas(name) else self.REMEDY

    def find_pfas(self) -> NDArray[np.bool_]:
        """Check for each chemical whether it is a PFAS, by any of its names. Only a user's table can add one."""
        return np.array(
            [bool(record["own"]) and any(map(is_pfas, names_in_record(record))) for record in self._records]
        )

    def given_by_user(self, position: int) -> dict[str, Any]:
        """Return the properties of one chemical that come from the user's tables."""
        return self._records[position]["own"]

    def taken_names(self) -> dict[str, list[str]]:
        """List, for each of the package's chemicals, the user's own chemicals that have taken one of its names."""
        takers: dict[str, list[str]] = {}
        for record in self._records:
            for name in names_in_record(record["own"]) if record["own"] else ():
                ours = shipped().frame["name"].get(shipped().find_literally(name), record["name"])
                if record["name"] not in (ours, *takers.get(ours, ())):
                    takers.setdefault(ours, []).append(record["name"])
        return takers

    def check_names(self, frame: pd.DataFrame, problems: Problems) -> None:
        """Add a problem for each name in the column `chemical` of a table that is not in the catalogue."""
        unknown = frame[(self.find_all(frame["chemical"]) == UNKNOWN) & (frame["chemical"] != "")]
        for count, (name, rows) in enumerate(unknown.groupby("chemical", observed=True)["row"]):
            reason = self.why_unknown(name, suggest=count < MAX_SUGGESTIONS)
            problems.add(
                rows,
                "chemical",
                Message("'{name}': {reason} {remedy}", name=name, reason=reason, remedy=self._remedy(name)),
            )

    def values(self, column: str, positions: NDArray[Any]) -> NDArray[np.float64]:
        """Return a numeric property for each position, with NaN for `UNKNOWN`."""
        return np.append(self.frame[column].to_numpy(float), np.nan)[positions]

    def extended(
        self,
        source: TableSource,
        label: str,
        *,
        overrule: bool = False,
        stored_in: ProjectPaths | None = None,
        listed_then: "Catalogue | None" = None,
    ) -> "Catalogue":
        """Add and change chemicals as a user's table says.

        Parameters
        ----------
        source
            The table.
        label
            What results and messages call the table.
        overrule
            Whether it may contradict an earlier table of the user's.
        stored_in
            The project or release that holds the table, if any. Format 1 knew no descriptors and no number formats.
        listed_then
            For a table of a release, the catalogue of that release. Names that were listed later are the user's own.

        Returns
        -------
        Catalogue
            The catalogue with the table applied.
        """
        format_1 = stored_in is not None and stored_in.format_1

        was_listed = None if listed_then is None else lambda name: listed_then.find_literally(name) != UNKNOWN

        def merge(table: Table) -> list[dict[str, Any]]:
            return merge_own_table(
                self._records,
                self._positions_by_key,
                source,
                table,
                label,
                overrule=overrule,
                as_shown=not format_1,
                was_listed=was_listed,
            )

        table = with_predictors(self.predictors, descriptors=not format_1)
        return Catalogue(read_stored(merge, table, COLUMNS_OF_FORMAT_3) if stored_in else merge(table), self.predictors)


@cache
def shipped() -> Catalogue:
    """Read the package's catalogue."""
    return Catalogue.read(SHIPPED)


@cache
def report_2016() -> pd.DataFrame:
    """Read the figures that KWR 2016.056 used for its 17 chemicals, indexed by their names in the catalogue."""
    return pd.read_csv(DATA / "report_2016.csv", index_col="name")


def with_project_tables(
    catalogue: Catalogue,
    project: ProjectPaths | None,
    paths: list[Path] | None = None,
    listed_then: Catalogue | None = None,
) -> Catalogue:
    """Apply the tables in a project's `data/raw/chemicals`.

    Parameters
    ----------
    catalogue
        The chemicals known so far.
    project
        The project, if there is one.
    paths
        Which of its tables to apply. The default is all of them.
    listed_then
        If the project is a release, its own copy of the catalogue.

    Returns
    -------
    Catalogue
        The catalogue with the tables applied.
    """
    if project is None:
        return catalogue
    if paths is None:
        paths = project.tables("chemicals")
    return apply_tables(
        catalogue,
        paths,
        lambda known, path: known.extended(path, project.relative(path), stored_in=project, listed_then=listed_then),
    )


def with_own_table(catalogue: Catalogue, own: TableSource | None) -> Catalogue:
    """Apply the table that was given for a single call, which overrules all others.

    Parameters
    ----------
    catalogue
        The chemicals known so far.
    own
        The table, if there is one.

    Returns
    -------
    Catalogue
        The catalogue with the table applied.
    """
    if own is None:
        return catalogue
    label = "own table" if isinstance(own, pd.DataFrame) else Path(own).name
    return catalogue.extended(own, label, overrule=True)
