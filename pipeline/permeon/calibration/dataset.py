"""The tidy tables that the stages hand on, and their storage."""

import math
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import pandas as pd

from permeon.errors import PermeonError
from permeon.files import read_json, replacing, write_json

Types = dict[str, type]
_EMPTY: dict[type, Any] = {str: "", float: math.nan, bool: False, int: 0}


def types(kind: type, names: str) -> Types:
    return dict.fromkeys(names.split(), kind)


# `corrections` lists those that touched the row, and `excluded` names the one that strikes it out.
_PLACE = types(str, "file sheet") | types(int, "row") | types(str, "corrections excluded")
_ROW = types(str, "measurement study chemical")
COLUMNS: dict[str, Types] = {
    "measurements": _ROW
    | types(str, "chemical_id cited_in polymer experiment temperature_note solvent concentration_kind series")
    | types(float, "density_g_m3 assumed_density_g_m3 temperature_k concentration_g_l saturation")
    | types(float, "in_polymer_g_l in_polymer_g_g kpw log_kpw dp_m2_s log_dp_m2_s")
    | types(str, "repeat_for_kpw repeat_for_dp thicker_repeat")
    | types(bool, "aged")
    | _PLACE,
    "chemicals": types(str, "chemical_id name name_nl other_name cas category catalogue_name own_properties")
    | types(float, "molar_mass_g_mol solubility_g_m3 log_kow molar_volume_cm3_mol group")
    | _PLACE,
    "temperature_series": _ROW
    | types(str, "chemical_id")
    | types(float, "molar_mass_g_mol solubility_g_m3 polymer_kj_mol water_kj_mol ek_kj_mol ed_kj_mol")
    | _PLACE,
    "concentration_series": _ROW | types(str, "series") | types(float, "saturation log_kpw log_dp_m2_s") | _PLACE,
    "ageing_series": _ROW | types(float, "new_log_k new_log_dp_m2_s aged_log_k aged_log_dp_m2_s") | _PLACE,
    "field": types(str, "measurement id site utility location chemical chemical_id sampled source")
    | types(float, "temperature_c groundwater_ug_l drinking_water_ug_l report_model_ug_l")
    | types(bool, "below_detection")
    | _PLACE,
}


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
    """As CSV, whose bytes do not depend on a library's version, with fewer digits than differ between machines."""
    with replacing(path) as scratch:
        frame.to_csv(scratch, index=False, float_format=f"%.{digits}g", lineterminator="\n")


def load(path: Path, columns: Types) -> pd.DataFrame:
    blanks = {name: [""] for name, kind in columns.items() if kind is float}
    try:
        return pd.read_csv(path, dtype=columns, keep_default_na=False, na_values=blanks)
    except (OSError, ValueError) as error:
        raise PermeonError(f"Cannot read {path}, which an earlier stage writes. Run `permeon repro`.") from error


@dataclass(frozen=True)
class Dataset:
    measurements: pd.DataFrame
    chemicals: pd.DataFrame
    temperature_series: pd.DataFrame
    concentration_series: pd.DataFrame
    ageing_series: pd.DataFrame
    field: pd.DataFrame
    provenance: dict[str, Any]

    def tables(self) -> dict[str, pd.DataFrame]:
        return {item.name: getattr(self, item.name) for item in fields(self) if item.name in COLUMNS}

    def with_properties(self, frame: pd.DataFrame) -> pd.DataFrame:
        """`frame` with the properties of each row's chemical; NaN where it has no link."""
        wanted = ["molar_mass_g_mol", "solubility_g_m3", "log_kow", "group", "category", "catalogue_name", "name"]
        joined = frame.join(self.chemicals.set_index("chemical_id")[wanted], on="chemical_id")
        return joined.fillna(dict.fromkeys(wanted[-3:], ""))

    def save(self, folder: Path) -> None:
        for name, frame in self.tables().items():
            save(frame, folder / f"{name}.csv")
        write_json(folder / "provenance.json", self.provenance)

    @classmethod
    def load(cls, folder: Path) -> "Dataset":
        tables = {name: load(folder / f"{name}.csv", columns) for name, columns in COLUMNS.items()}
        return cls(**tables, provenance=read_json(folder / "provenance.json"))
