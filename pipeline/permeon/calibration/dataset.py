"""The dataset: all measurements and field observations, as tidy tables."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import pandas as pd

from permeon.calibration.columns import READING_COLUMNS, TABLE_COLUMNS
from permeon.calibration.storage import load_table, load_tables, missing_output_error, save_tables
from permeon.coefficients.coefficient_set import FORMAT
from permeon.pipes.materials import Materials

Tables = dict[str, pd.DataFrame]  # The tables of a dataset, by name.


@dataclass(frozen=True)
class Dataset:
    """All rows that the calibration knows. `permeon.calibration.columns` lists the columns of each table.

    Parameters
    ----------
    measurements
        Kpw and Dp from the lab, from the workbook and from added tables.
    chemicals
        The properties of the chemicals that the other tables refer to by `chemical_id`.
    temperature_series, concentration_series, ageing_series
        The workbook's series in which one condition changes.
    field
        Pairs of concentrations in the groundwater and at the tap.
    readings
        The raw readings behind the measurements that have a `run`.
    materials
        The materials that a row can name.
    groups
        The groups of chemicals, as a coefficient set declares them.
    provenance
        The hashes of the inputs, the applied corrections, and whether any row is synthetic.
    set_format
        The format of the set that is made from these rows. An old release is refitted by the rules of its own format.
    """

    measurements: pd.DataFrame
    chemicals: pd.DataFrame
    temperature_series: pd.DataFrame
    concentration_series: pd.DataFrame
    ageing_series: pd.DataFrame
    field: pd.DataFrame
    readings: pd.DataFrame
    materials: Materials
    groups: dict[str, dict[str, Any]]
    provenance: dict[str, Any]
    set_format: int = FORMAT

    def tables(self) -> Tables:
        """Return all tables except the raw readings, by name."""
        return {name: getattr(self, name) for name in TABLE_COLUMNS}

    def with_properties(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Add the main properties and the names of each row's chemical to a table.

        Parameters
        ----------
        frame
            A table with the column `chemical_id`.

        Returns
        -------
        DataFrame
            The table with the further columns. They are NaN or "" for a row that is linked to no chemical.
        """
        numbers = ["molar_mass_g_mol", "solubility_g_m3", "log_kow", "group"]
        texts = ["category", "catalogue_name", "name"]
        by_id = self.chemicals.set_index("chemical_id")[numbers + texts]
        properties = by_id.reindex(frame["chemical_id"]).set_axis(frame.index)
        return pd.concat([frame, properties.fillna(dict.fromkeys(texts, ""))], axis="columns")

    def property_of(self, frame: pd.DataFrame, name: str) -> pd.Series:
        """Look up the column `name` of the chemicals for each row of `frame`."""
        by_id = self.chemicals[name].set_axis(self.chemicals["chemical_id"])
        return frame["chemical_id"].map(by_id)

    def chemicals_of(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Look up the chemical of each row, in the form that a coefficient set takes.

        Parameters
        ----------
        frame
            A table with the column `chemical_id`.

        Returns
        -------
        DataFrame
            All columns of the chemicals, with the index of `frame`. `name` is the name in the catalogue.
        """
        by_id = self.chemicals.assign(name=self.chemicals["catalogue_name"]).set_index("chemical_id")
        return by_id.reindex(frame["chemical_id"]).set_axis(frame.index)

    def save(self, folder: Path) -> None:
        """Write the dataset to a folder."""
        save_tables(
            folder,
            self.tables() | {"readings": self.readings},
            materials=self.materials.records(),
            groups=self.groups,
            provenance=self.provenance,
        )

    @classmethod
    def load(cls, folder: Path) -> Self:
        """Read the dataset that `save` wrote to a folder."""
        parts = load_tables(folder)
        if "readings" not in parts:  # An older version of Permeon wrote the folder.
            raise missing_output_error(folder)
        parts["materials"] = Materials.from_records(parts["materials"])
        return cls(**parts)


def load_readings(folder: Path) -> pd.DataFrame:
    """Read only the raw readings of a saved dataset, so that the curve fits depend on no other file.

    Parameters
    ----------
    folder
        The folder that `Dataset.save` wrote.

    Returns
    -------
    DataFrame
        The readings, with the columns of `READING_COLUMNS`.
    """
    return load_table(folder, "readings", READING_COLUMNS)


def join_ids(*id_lists: str) -> str:
    """Merge cells of a `corrections` column, each a list of ids separated by spaces, into one without repeats."""
    ids = " ".join(id_lists).split()
    return " ".join(dict.fromkeys(ids))


def row_locations(frame: pd.DataFrame) -> pd.Series:
    """Describe where each row stands in its source, as in `PermDbase row 766` or `data/raw/lab/new.csv row 4`."""
    source = frame["sheet"].where(frame["sheet"] != "", frame["file"])
    return source + " row " + frame["row"].astype(str)
