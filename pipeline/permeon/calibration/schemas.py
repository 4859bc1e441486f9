"""Validation of a corrected dataset, with a pandera schema for each of its tables."""

import pandas as pd
import pandera.pandas as pa

from permeon.calibration.columns import EXPERIMENTS, TABLE_COLUMNS, ColumnSpec
from permeon.calibration.dataset import Dataset, row_locations
from permeon.errors import PermeonError
from permeon.tables.enforcement import enforce
from permeon.tables.units import normalise_text

_MAX_LISTED_LINKS = 50
_REMEDY = "Correct the source: a workbook cell in data/raw/corrections.yaml, an added table in its own file."


def _is_known_experiment(experiments: pd.Series) -> pd.Series:
    """Check for each row that its type of experiment is known or not stated."""
    return experiments.map(normalise_text).isin(["", *map(normalise_text, EXPERIMENTS)])


def _has_rows(frame: pd.DataFrame) -> bool:
    """Check that a table is not empty, which pandera would accept."""
    return len(frame) > 0


def _has_both_concentrations(field: pd.DataFrame) -> pd.Series:
    """Check that each field observation has both concentrations, or a reason to be left out."""
    complete = field[["groundwater_ug_l", "drinking_water_ug_l"]].notna().all(axis="columns")
    return complete | (field["left_out"] != "")


# The checks that a `ColumnSpec` cannot express, by the name of their column or table.
_COLUMN_CHECKS = {"experiment": [pa.Check(_is_known_experiment, error="must be a known type of experiment")]}
_TABLE_CHECKS = {
    "measurements": [pa.Check(_has_rows, error="there are no measurements")],
    "field": [pa.Check(_has_both_concentrations, error="needs both concentrations")],
}


def check_dataset(dataset: Dataset) -> None:
    """Check that all values lie in their physical range, all keys are unique, and all links lead to a chemical.

    Parameters
    ----------
    dataset
        The dataset after its corrections.

    Raises
    ------
    PermeonError
        If a table fails. The message lists the failing rows of that table.
    """
    for table, frame in dataset.tables().items():
        enforce(_schema(table), frame, f"The table of {table}", row_locations(frame), _REMEDY)
    _check_links(dataset)


def _schema(table: str) -> pa.DataFrameSchema:
    """Build the schema of one table of a dataset."""
    columns = {name: _column(name, spec) for name, spec in TABLE_COLUMNS[table].items()}
    return pa.DataFrameSchema(columns, checks=_TABLE_CHECKS.get(table))


def _column(name: str, spec: ColumnSpec) -> pa.Column:
    """Build the schema of one column. Nothing is coerced, because pandera would turn 1.7 into 1 and NaN into True."""
    checks = list(_COLUMN_CHECKS.get(name, []))
    if spec.bounds:
        checks.append(pa.Check.in_range(*spec.bounds))
    if spec.dtype is str and spec.required:
        checks.append(pa.Check.ne(""))
    return pa.Column(spec.dtype, checks, nullable=spec.dtype is float and not spec.required, unique=spec.unique)


def _check_links(dataset: Dataset) -> None:
    """Check that every `chemical_id` is empty or that of a chemical in the dataset."""
    known_ids = ["", *dataset.chemicals["chemical_id"]]
    lines = []
    for frame in (dataset.measurements, dataset.temperature_series, dataset.field):
        broken = frame[~frame["chemical_id"].isin(known_ids)]
        for location, link in zip(row_locations(broken), broken["chemical_id"], strict=True):
            lines.append(f"  {location}: chemical_id is {link}: must be the ID of a chemical")
    if lines:
        raise PermeonError("\n".join(["Some rows are linked to no chemical:", *lines[:_MAX_LISTED_LINKS], _REMEDY]))
