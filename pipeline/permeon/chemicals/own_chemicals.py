"""Merge a user's table of chemicals into the records of a catalogue."""

from typing import Any

import pandas as pd

from permeon.chemicals.names import look_up, name_key, names_in_record, valid_cas
from permeon.chemicals.properties import CHEMICALS, MODEL_PROPERTIES
from permeon.errors import did_you_mean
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
                _merge_row(given, merged, positions, label, overrule=overrule)
            except RowError as error:
                problems.add(number, error.column, error.message)

    read_table(source, table, merge_rows, as_shown=as_shown)
    return merged


def _merge_row(given: Record, records: list[Record], positions: dict[str, int], label: str, *, overrule: bool) -> None:
    """Add or change one chemical in `records`, and enter its names in `positions`."""
    if "cas" in given:
        given["cas"] = _normalise_cas(given["cas"])
    if given.get("group", 1) % 1:
        raise RowError("group", "must be 1, 2 or 3, or the number of an own group in params.yaml.")
    names = names_in_record(given)
    position = _find_known(names, records, positions)
    if position is None:
        position = len(records)
        records.append(_new_record(given, records, label))
    else:
        _check_change(records[position], given, label, overrule=overrule)
        records[position] = _changed_record(records[position], given, label)
    positions.update(dict.fromkeys(map(name_key, names), position))


def _normalise_cas(written: str) -> str:
    """Return a CAS number in its usual spelling, or refuse it."""
    cas = valid_cas(written)
    if not cas:
        raise RowError(
            "cas", f"'{written}' is no valid CAS number. Check its digits, and that Excel made no date of it."
        )
    return cas


def _find_known(names: list[str], records: list[Record], positions: dict[str, int]) -> int | None:
    """Return the position of the one chemical that a row's names mean, or None if they are all new."""
    if not all(map(name_key, names)):
        raise RowError("name", "a name needs Latin letters or digits.")
    found = (look_up(positions, name) for name in names)
    matches = sorted({position for position in found if position is not None})
    if len(matches) > 1:
        both = " and ".join(records[position]["name"] for position in matches)
        raise RowError("name", f"its names and CAS number point to both {both}. Correct the wrong one.")
    return matches[0] if matches else None


def _new_record(given: Record, records: list[Record], label: str) -> Record:
    """Make the record of a new chemical, which must have every property that the model needs."""
    missing = [key for key in MODEL_PROPERTIES if key not in given]
    if missing:
        hint = did_you_mean(given["name"], (record["name"] for record in records))
        raise RowError(missing[0], f"'{given['name']}' is a new chemical, so it needs {', '.join(missing)}.{hint}")
    return {"cas": "", "synonyms": "", "source": label, **given, "file": label, "own": given}


def _check_change(record: Record, given: Record, label: str, *, overrule: bool) -> None:
    """Refuse a row that contradicts a chemical's CAS number, or a number that the user gave before."""
    if record["cas"] and given.get("cas", record["cas"]) != record["cas"]:
        raise RowError("cas", f"{record['name']} has CAS number {record['cas']}. Correct the number or the name.")
    if overrule and record["file"] != label:
        return
    for key, value in given.items():
        if key not in _TEXT_COLUMNS and record["own"].get(key, value) != value:
            raise RowError(key, f"{record['file']} already gives another value for {record['name']}. Keep one of them.")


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
