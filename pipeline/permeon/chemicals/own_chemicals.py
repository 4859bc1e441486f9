"""Merge a user's table of chemicals into the records of a catalogue."""

from collections.abc import Callable
from functools import cache
from typing import Any

import pandas as pd

from permeon.bundled import BUNDLED
from permeon.chemicals.names import look_up, name_key, names_in_record, valid_cas
from permeon.chemicals.properties import CHEMICALS, MODEL_PROPERTIES
from permeon.errors import did_you_mean
from permeon.paths import ProjectPaths
from permeon.tables.columns import Table
from permeon.tables.problems import Problems, RowError
from permeon.tables.read import TableSource, read_table

Record = dict[str, Any]

_TEXT_COLUMNS = {column.name for column in CHEMICALS.columns if column.kind == "text"}


def merge_own_table(
    records: list[Record],
    positions: dict[str, int],
    source: TableSource,
    table: Table,
    label: str,
    *,
    overrule: bool,
    as_shown: bool,
    was_listed: Callable[[str], bool] | None = None,
) -> list[Record]:
    """Read a user's table, in which each row adds a chemical or changes a known one.

    Parameters
    ----------
    records
        The chemicals known so far.
    positions
        The position in `records` for each `name_key`.
    source, table, as_shown
        The user's table, its columns and how to read a workbook, as for `read_table`.
    label
        What results and messages call the table.
    overrule
        Whether it may contradict an earlier table of the user's.
    was_listed
        For a table of a release, tells whether the catalogue had a name when the release was made.

    Returns
    -------
    list of dict
        New records, with the known chemicals in their old positions.
    """
    merged = [dict(record) for record in records]
    positions = dict(positions)

    def merge_rows(frame: pd.DataFrame, problems: Problems) -> None:
        for row in frame[problems.clean(frame["row"])].to_dict("records"):
            number = row.pop("row")
            given = {key: value for key, value in row.items() if value != "" and not pd.isna(value)}
            try:
                _merge_row(given, merged, positions, label, overrule=overrule, was_listed=was_listed)
            except RowError as error:
                problems.add(number, error.column, error.message)

    read_table(source, table, merge_rows, as_shown=as_shown)
    return merged


def _merge_row(
    given: Record,
    records: list[Record],
    positions: dict[str, int],
    label: str,
    *,
    overrule: bool,
    was_listed: Callable[[str], bool] | None,
) -> None:
    """Add or change one chemical in `records`, and enter its names in `positions`."""
    if "cas" in given:
        given["cas"] = _normalise_cas(given["cas"])
    if given.get("group", 1) % 1:
        raise RowError("group", "must be 1, 2 or 3, or the number of an own group in params.yaml.")
    names = names_in_record(given)
    position = _identify(given, records, positions, was_listed)
    if position is not None:
        _check_change(records[position], given, label, overrule=overrule)
        records[position] = _changed_record(records[position], given, label)
    else:
        record = _new_record(given, records, label)
        position = next((place for place, ours in enumerate(records) if ours["name"] == given["name"]), len(records))
        if position == len(records):
            records.append(record)
        else:  # The catalogue has since gained a chemical of this very name, of which only the other names stay.
            synonyms = ";".join([*names_in_record(records[position] | {"cas": ""}), record["synonyms"]])
            records[position] = record | {"synonyms": synonyms}
    positions.update(dict.fromkeys(map(name_key, names), position))


def _identify(
    given: Record, records: list[Record], positions: dict[str, int], was_listed: Callable[[str], bool] | None
) -> int | None:
    """Return the position of the chemical that a row changes, or None if it adds one.

    A table must stay valid when the catalogue grows. So if its names contradict each other only through names that
    the catalogue has gained since Permeon 1.0, the user's row takes those names.
    """
    names = names_in_record(given)
    if not all(map(name_key, names)):
        raise RowError("name", "a name needs Latin letters or digits.")

    def keep(some_names: list[str], is_listed: Callable[[str], bool]) -> list[str]:
        of_user = {name_key(name) for record in records if record["own"] for name in names_in_record(record["own"])}
        return [name for name in some_names if is_listed(name) or name_key(name) in of_user]

    if was_listed:
        names = keep(names, was_listed)
    try:
        return _find_known(given, names, records, positions)
    except RowError:
        position = _find_known(given, keep(names, _was_listed_in_1_0), records, positions)
        if position is None and not given.keys() >= set(MODEL_PROPERTIES):
            raise
        return position


def _was_listed_in_1_0(name: str) -> bool:
    """Check whether the catalogue of Permeon 1.0 had a name."""
    return look_up(_names_of_1_0(), name) is not None


@cache
def _names_of_1_0() -> dict[str, str]:
    """Read the chemical that each name meant in Permeon 1.0."""
    path = ProjectPaths(BUNDLED).released / "1" / "catalogue.csv"
    records = pd.read_csv(path, dtype=str, keep_default_na=False).to_dict("records")
    return {name_key(name): record["name"] for record in records for name in names_in_record(record)}


def _normalise_cas(written: str) -> str:
    """Return a CAS number in its usual spelling, or refuse it."""
    cas = valid_cas(written)
    if not cas:
        raise RowError(
            "cas", f"'{written}' is no valid CAS number. Check its digits, and that Excel made no date of it."
        )
    return cas


def _find_known(given: Record, names: list[str], records: list[Record], positions: dict[str, int]) -> int | None:
    """Return the position of the one chemical that some names of a row mean, or None if they are all new."""
    found = (look_up(positions, name) for name in names)
    matches = sorted({position for position in found if position is not None})
    if len(matches) > 1:
        both = " and ".join(records[position]["name"] for position in matches)
        raise RowError("name", f"its names and CAS number point to both {both}. Correct the wrong one.")
    if not matches:
        return None
    record = records[matches[0]]
    if record["cas"] and given.get("cas", record["cas"]) != record["cas"]:
        raise RowError("cas", f"{record['name']} has CAS number {record['cas']}. Correct the number or the name.")
    return matches[0]


def _new_record(given: Record, records: list[Record], label: str) -> Record:
    """Make the record of a new chemical, which must have every property that the model needs."""
    missing = [key for key in MODEL_PROPERTIES if key not in given]
    if missing:
        hint = did_you_mean(given["name"], (record["name"] for record in records))
        raise RowError(missing[0], f"'{given['name']}' is a new chemical, so it needs {', '.join(missing)}.{hint}")
    return {"cas": "", "synonyms": "", "source": label, **given, "file": label, "own": given}


def _check_change(record: Record, given: Record, label: str, *, overrule: bool) -> None:
    """Refuse a row that contradicts a number that the user gave before."""
    if overrule and record["file"] != label:
        return
    for key, value in given.items():
        if key not in _TEXT_COLUMNS and record["own"].get(key, value) != value:
            remedy = "Keep one of them. `permeon add chemicals FILE --replace STORED` revises a stored table."
            raise RowError(key, f"{record['file']} already gives another value for {record['name']}. {remedy}")


def _changed_record(record: Record, given: Record, label: str) -> Record:
    """Apply a row to a known chemical, which keeps its name and gains the row's names as synonyms."""
    return {
        **record,
        **given,
        "name": record["name"],
        "synonyms": ";".join([record["synonyms"], *names_in_record(given)]),
        "source": f"{record['source']}; {given.get('source', label)}",
        "file": label,
        "own": record["own"] | given,
    }
