"""The tidy tables that the stages hand on, and their storage."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from permeon.errors import PermeonError
from permeon.files import read_json, replacing, write_json
from permeon.pipes.materials import Materials
from permeon.tables.cells import FORMULA_STARTS
from permeon.tables.columns import spellings

Types = dict[str, type]
_EMPTY: dict[type, Any] = {str: "", float: math.nan, bool: False, int: 0}
_TYPE_OF = {"b": bool, "i": int, "f": float, "O": str}  # by NumPy's letter for the kind
_FORMULA = f"^([{re.escape(''.join(FORMULA_STARTS))}'])"
TABLES = ("measurements", "chemicals", "temperature_series", "concentration_series", "ageing_series", "field")
EXPERIMENTS = spellings(
    sorption=("sorptie", "sorptieproef", "immersion", "immersie", "immersion (shaking)", "immersion (spinning)"),
    permeation=("permeatie", "permeatieproef"),
    film_stacking=("filmstapeling",),
    desorption=("desorptie", "desorption to air", "desorption to water"),
)


def types(kind: type, names: str) -> Types:
    return dict.fromkeys(names.split(), kind)


# A lab's raw readings, each with the sizes of its run. `quantity` is the column that `value` stood in.
READINGS = (
    types(str, "measurement run setup")
    | types(int, "row")
    | types(float, "time_h film")
    | types(bool, "loaded")
    | types(str, "quantity")
    | types(float, "value")
    | types(bool, "below_limit")
    | types(float, "thickness_mm water_mg_l water_relative_se water_over_polymer density_kg_l inner_diameter_mm")
)


def typed(rows: pd.DataFrame | list[dict[str, Any]], columns: Types) -> pd.DataFrame:
    """Exactly these columns, with "" for missing text, so that no merge or groupby trips over a missing key."""
    frame = pd.DataFrame(rows).reset_index(drop=True)
    return pd.DataFrame(
        {
            name: frame[name].astype(object).fillna(_EMPTY[kind]).astype(kind)
            if name in frame
            else pd.Series(_EMPTY[kind], frame.index, kind)
            for name, kind in columns.items()
        }
    )


def joined(*id_lists: str) -> str:
    """Several cells of a `corrections` column as one, with each id once."""
    return " ".join(dict.fromkeys(" ".join(id_lists).split()))


def places(frame: pd.DataFrame) -> pd.Series:
    """Where each row stands in its source: `PermDbase row 766`, or `data/raw/lab/new.csv row 4`."""
    return frame["sheet"].where(frame["sheet"] != "", frame["file"]) + " row " + frame["row"].astype(str)


def save(frame: pd.DataFrame, path: Path, digits: int = 12) -> None:
    """As CSV, whose bytes do not depend on a library's version, with fewer digits than differ between machines.

    A text that Excel would take for a formula gets an apostrophe before it, which `load` takes off again.
    """
    texts = frame.select_dtypes(["str", "object", "category"]).astype("str")
    frame = frame.assign(**{name: cells.str.replace(_FORMULA, r"'\1", regex=True) for name, cells in texts.items()})
    with replacing(path) as scratch:
        frame.to_csv(scratch, index=False, float_format=f"%.{digits}g", lineterminator="\n")


def load(path: Path, **options: Any) -> pd.DataFrame:
    """What `save` wrote. The `options` are those of `pandas.read_csv`."""
    frame = pd.read_csv(path, **options)
    return frame.assign(**{name: cells.str.removeprefix("'") for name, cells in frame.select_dtypes("str").items()})


def _load(path: Path, columns: Types) -> pd.DataFrame:
    blanks = {name: [""] for name, kind in columns.items() if kind is float}
    return load(path, dtype=columns, keep_default_na=False, na_values=blanks)


def load_readings(folder: Path) -> pd.DataFrame:
    """Of a saved dataset, the one file that the fits of curves depend on."""
    try:
        return _load(folder / "readings.csv", READINGS)
    except (OSError, ValueError) as error:
        raise _not_written(folder) from error


def _not_written(folder: Path) -> PermeonError:
    return PermeonError(f"Cannot read {folder}, which an earlier stage writes. Run `permeon repro`.")


def save_tables(folder: Path, tables: dict[str, pd.DataFrame], **facts: Any) -> None:
    """Write a CSV file for each table, and `contents.json` with their types and the `facts`."""
    for name, frame in tables.items():
        save(frame, folder / f"{name}.csv")
    kinds = {name: {column: frame[column].dtype.kind for column in frame} for name, frame in tables.items()}
    write_json(folder / "contents.json", {"tables": kinds} | facts)


def load_tables(folder: Path) -> dict[str, Any]:
    """The tables and the facts that `save_tables` wrote, by name."""
    try:
        facts = read_json(folder / "contents.json")
        tables = {
            name: _load(folder / f"{name}.csv", {column: _TYPE_OF[kind] for column, kind in kinds.items()})
            for name, kinds in facts.pop("tables").items()
        }
    except (OSError, ValueError) as error:
        raise _not_written(folder) from error
    return tables | facts


@dataclass(frozen=True)
class Dataset:
    """All rows, in the tables that `schemas.py` describes, with the materials and groups that they can have."""

    measurements: pd.DataFrame
    chemicals: pd.DataFrame
    temperature_series: pd.DataFrame
    concentration_series: pd.DataFrame
    ageing_series: pd.DataFrame
    field: pd.DataFrame
    readings: pd.DataFrame  # behind the measurements that have a `run`
    materials: Materials
    groups: dict[str, dict[str, Any]]  # as a set declares them
    provenance: dict[str, Any]

    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: getattr(self, name) for name in TABLES}

    def with_properties(self, frame: pd.DataFrame) -> pd.DataFrame:
        """`frame` with the properties of each row's chemical; NaN where it has no link."""
        wanted = ["molar_mass_g_mol", "solubility_g_m3", "log_kow", "group", "category", "catalogue_name", "name"]
        found = self.chemicals.set_index("chemical_id")[wanted].reindex(frame["chemical_id"]).set_axis(frame.index)
        return pd.concat([frame, found.fillna(dict.fromkeys(wanted[-3:], ""))], axis="columns")

    def property_of(self, frame: pd.DataFrame, name: str) -> pd.Series:
        """One column of the chemicals, for each row of `frame`."""
        return frame["chemical_id"].map(self.chemicals[name].set_axis(self.chemicals["chemical_id"]))

    def chemicals_of(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The chemical of each row of `frame`, as a set takes it: by its `name` in the catalogue."""
        chemicals = self.chemicals.assign(name=self.chemicals["catalogue_name"]).set_index("chemical_id")
        return chemicals.reindex(frame["chemical_id"]).set_axis(frame.index)

    def save(self, folder: Path) -> None:
        facts = {"materials": self.materials.records(), "groups": self.groups, "provenance": self.provenance}
        save_tables(folder, self.tables() | {"readings": self.readings}, **facts)

    @classmethod
    def load(cls, folder: Path) -> "Dataset":
        parts = load_tables(folder)
        if "readings" not in parts:  # an older version wrote it
            raise _not_written(folder)
        parts["materials"] = Materials.from_records(parts["materials"])
        return cls(**parts)
