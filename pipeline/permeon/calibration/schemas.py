"""What every table must satisfy after the corrections: types, physical ranges, keys and links."""

import pandas as pd
import pandera.pandas as pa

from permeon.calibration.dataset import COLUMNS, Dataset, places
from permeon.calibration.user_tables import EXPERIMENTS
from permeon.tables.schema import enforce, number
from permeon.tables.units import squash

_RANGES = {
    (8e5, 1.5e6): "density_g_m3 assumed_density_g_m3",
    (250, 400): "temperature_k",
    (-20, 100): "temperature_c",
    (0, 2000): "concentration_g_l in_polymer_g_l molar_volume_cm3_mol",
    (0, 10): "saturation",  # a little above 1 happens, as solubilities differ between sources
    (0, 1): "in_polymer_g_g",
    (1e-7, 1e12): "kpw",
    (-7, 12): "log_kpw new_log_k aged_log_k",
    (1e-20, 1e-8): "dp_m2_s",
    (-20, -8): "log_dp_m2_s new_log_dp_m2_s aged_log_dp_m2_s",
    (2, 2000): "molar_mass_g_mol",
    (1e-20, 3e6): "solubility_g_m3",
    (-5, 20): "log_kow",
    (1, 3): "group",
    (-200, 300): "polymer_kj_mol water_kj_mol ek_kj_mol ed_kj_mol",
    (1e-12, 1e9): "groundwater_ug_l drinking_water_ug_l report_model_ug_l",
}
_RANGE_OF = {name: bounds for bounds, names in _RANGES.items() for name in names.split()}
_REQUIRED = ("temperature_c", "groundwater_ug_l", "drinking_water_ug_l", "study", "chemical", "polymer", "name", "site")
_EXPERIMENTS = {"", *map(squash, EXPERIMENTS)}


def _schema(table: str, chemical_ids: pd.Series) -> pa.DataFrameSchema:
    filled = pa.Check(lambda texts: texts != "", error="must be filled")
    columns = {
        name: number(*_RANGE_OF[name], required=name in _REQUIRED)
        if kind is float
        else pa.Column(kind, filled if name in _REQUIRED else None)
        for name, kind in COLUMNS[table].items()
    }
    if "chemical_id" in columns:
        linked = pa.Check(lambda ids: ids.isin(chemical_ids) | (ids == ""), error="must be the ID of a chemical")
        columns["chemical_id"] = pa.Column(str, linked)
    columns["chemical_id" if table == "chemicals" else "measurement"] = pa.Column(str, filled, unique=True)
    checks = []
    if table == "measurements":
        known = pa.Check(lambda texts: texts.map(squash).isin(_EXPERIMENTS), error="must be a known type of experiment")
        columns["experiment"] = pa.Column(str, known)
        checks.append(pa.Check(lambda frame: len(frame) > 0, error="there are no measurements"))
    return pa.DataFrameSchema(columns, checks, strict=True)


def check_dataset(dataset: Dataset) -> None:
    remedy = "Correct the source: a workbook cell in data/raw/corrections.yaml, an added table in its own file."
    for name, frame in dataset.tables().items():
        enforce(_schema(name, dataset.chemicals["chemical_id"]), frame, f"The table of {name}", places(frame), remedy)
