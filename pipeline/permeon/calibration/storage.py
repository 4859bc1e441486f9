"""Storage of the tables that one stage hands to the next."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from permeon.calibration.columns import ColumnTypes
from permeon.errors import PermeonError
from permeon.files import read_json, replacing, write_json
from permeon.tables.cells import FORMULA_STARTS

_CONTENTS_FILE = "contents.json"
_TYPE_OF_DTYPE_KIND = {"b": bool, "i": int, "f": float, "O": str}
# A text that starts with an apostrophe gets a second one, so that loading gives it back as it was.
_NEEDS_APOSTROPHE = f"^([{re.escape(''.join(FORMULA_STARTS))}'])"


def save_csv(frame: pd.DataFrame, path: Path, digits: int = 12) -> None:
    """Write a table as CSV, with bytes that depend on neither the machine nor the versions of the libraries.

    A text that Excel would take for a formula gets an apostrophe before it, which `load_csv` removes.

    Parameters
    ----------
    frame
        The table. Its index is not written.
    path
        The file to write.
    digits
        The number of significant digits. Digits beyond the default differ between machines.
    """
    texts = frame.select_dtypes(["str", "object", "category"]).astype("str")
    escaped = {name: cells.str.replace(_NEEDS_APOSTROPHE, r"'\1", regex=True) for name, cells in texts.items()}
    with replacing(path) as scratch:
        frame.assign(**escaped).to_csv(scratch, index=False, float_format=f"%.{digits}g", lineterminator="\n")


def load_csv(path: Path, **options: Any) -> pd.DataFrame:
    """Read a table that `save_csv` wrote.

    Parameters
    ----------
    path
        The file.
    **options
        Passed to `pandas.read_csv`.

    Returns
    -------
    DataFrame
        The table, without the apostrophes that protected its texts.
    """
    frame = pd.read_csv(path, **options)
    unescaped = {name: cells.str.removeprefix("'") for name, cells in frame.select_dtypes("str").items()}
    return frame.assign(**unescaped)


def save_tables(folder: Path, tables: dict[str, pd.DataFrame], **metadata: Any) -> None:
    """Write a CSV file for each table, and `contents.json` with the types of their columns and the metadata."""
    dtype_kinds = {}
    for name, frame in tables.items():
        save_csv(frame, folder / f"{name}.csv")
        dtype_kinds[name] = {column: frame[column].dtype.kind for column in frame}
    write_json(folder / _CONTENTS_FILE, {"tables": dtype_kinds} | metadata)


def load_tables(folder: Path) -> dict[str, Any]:
    """Read the tables and the metadata that `save_tables` wrote, and return them by name."""
    try:
        metadata = read_json(folder / _CONTENTS_FILE)
    except PermeonError as error:
        raise missing_output_error(folder) from error
    tables = {}
    for name, dtype_kinds in metadata.pop("tables").items():
        columns = {column: _TYPE_OF_DTYPE_KIND[kind] for column, kind in dtype_kinds.items()}
        tables[name] = load_table(folder, name, columns)
    return tables | metadata


def load_table(folder: Path, name: str, columns: ColumnTypes) -> pd.DataFrame:
    """Read one of the tables that `save_tables` wrote, given the types of its columns."""
    # An empty cell is NaN only in a column of floats. Elsewhere it is an empty text.
    na_values = {column: [""] for column, dtype in columns.items() if dtype is float}
    try:
        return load_csv(folder / f"{name}.csv", dtype=columns, keep_default_na=False, na_values=na_values)
    except (OSError, ValueError) as error:
        raise missing_output_error(folder) from error


def missing_output_error(folder: Path) -> PermeonError:
    """Return the error for an output of an earlier stage that is missing, damaged or outdated."""
    return PermeonError(f"Cannot read {folder}, which an earlier stage writes. Run `permeon repro`.")
