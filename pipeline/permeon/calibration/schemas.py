"""The tables of a dataset: their columns and types, and what they must satisfy after the corrections."""

import pandas as pd
import pandera.pandas as pa
from pandera.typing import Series

from permeon.calibration.dataset import EXPERIMENTS, Dataset, Types, places
from permeon.errors import PermeonError
from permeon.tables.enforcement import column_types, enforce, filled, number
from permeon.tables.units import squash

_DENSITY_G_M3, _LOG_K, _LOG_D_M2_S, _ENERGY_KJ_MOL = (8e5, 1.5e6), (-7, 12), (-20, -8), (-200, 300)
_MOLAR_MASS_G_MOL, _SOLUBILITY_G_M3, _UG_L = (2, 2000), (1e-20, 3e6), (1e-12, 1e9)
_SATURATION = (0, 10)  # a little above 1 happens, as solubilities differ between sources


class _Placed(pa.DataFrameModel):
    file: Series[str]
    sheet: Series[str]
    row: Series[int]
    corrections: Series[str]  # those that touched the row
    excluded: Series[str]  # the one that strikes it out


class _Run(_Placed):
    measurement: Series[str] = filled(unique=True)
    study: Series[str] = filled()
    chemical: Series[str] = filled()


class Measurements(_Run):
    chemical_id: Series[str]
    cited_in: Series[str]
    doi: Series[str]
    polymer: Series[str] = filled()
    experiment: Series[str]
    temperature_note: Series[str]
    solvent: Series[str]
    concentration_kind: Series[str]
    series: Series[str]
    density_g_m3: Series[float] = number(*_DENSITY_G_M3)
    assumed_density_g_m3: Series[float] = number(*_DENSITY_G_M3)
    temperature_k: Series[float] = number(250, 400)
    concentration_g_l: Series[float] = number(0, 2000)
    saturation: Series[float] = number(*_SATURATION)
    in_polymer_g_l: Series[float] = number(0, 2000)
    in_polymer_g_g: Series[float] = number(0, 1)
    kpw: Series[float] = number(1e-7, 1e12)
    log_kpw: Series[float] = number(*_LOG_K)
    dp_m2_s: Series[float] = number(1e-20, 1e-8)
    log_dp_m2_s: Series[float] = number(*_LOG_D_M2_S)
    repeat_for_kpw: Series[str]
    repeat_for_dp: Series[str]
    thicker_repeat: Series[str]
    aged: Series[bool]
    # These are filled for a row that was fitted from raw readings.
    run: Series[str]
    run_flags: Series[str]
    log_kpw_se: Series[float] = number(0, 1)
    log_dp_se: Series[float] = number(0, 1)
    left_out_kpw: Series[str]
    left_out_dp: Series[str]

    @pa.check("experiment", error="must be a known type of experiment")
    @classmethod
    def known_experiment(cls, texts: pd.Series) -> pd.Series:
        return texts.map(squash).isin(["", *map(squash, EXPERIMENTS)])

    @pa.dataframe_check(error="there are no measurements")
    @classmethod
    def not_empty(cls, frame: pd.DataFrame) -> bool:
        return len(frame) > 0


class Chemicals(_Placed):
    """It may have further columns of numbers: the user's own predictors."""

    chemical_id: Series[str] = filled(unique=True)
    name: Series[str] = filled()
    name_nl: Series[str]
    other_name: Series[str]
    cas: Series[str]
    category: Series[str]
    catalogue_name: Series[str]
    own_properties: Series[str]
    molar_mass_g_mol: Series[float] = number(*_MOLAR_MASS_G_MOL)
    solubility_g_m3: Series[float] = number(*_SOLUBILITY_G_M3)
    log_kow: Series[float] = number(-5, 20)
    molar_volume_cm3_mol: Series[float] = number(0, 2000)
    group: Series[float] = number(1, 99)
    abraham_e: Series[float] = number(-3, 8)
    abraham_s: Series[float] = number(-3, 8)
    abraham_a: Series[float] = number(-3, 8)
    abraham_b: Series[float] = number(-3, 8)
    mcgowan_volume_dl_mol: Series[float] = number(0, 15)


class TemperatureSeries(_Run):
    chemical_id: Series[str]
    shifted: Series[bool]  # whether its cells stand one column off in the workbook
    molar_mass_g_mol: Series[float] = number(*_MOLAR_MASS_G_MOL)
    solubility_g_m3: Series[float] = number(*_SOLUBILITY_G_M3)
    polymer_kj_mol: Series[float] = number(*_ENERGY_KJ_MOL)
    water_kj_mol: Series[float] = number(*_ENERGY_KJ_MOL)
    ek_kj_mol: Series[float] = number(*_ENERGY_KJ_MOL)
    ed_kj_mol: Series[float] = number(*_ENERGY_KJ_MOL)


class ConcentrationSeries(_Run):
    polymer: Series[str]
    series: Series[str]
    saturation: Series[float] = number(*_SATURATION)
    log_kpw: Series[float] = number(*_LOG_K)
    log_dp_m2_s: Series[float] = number(*_LOG_D_M2_S)


class AgeingSeries(_Run):
    polymer: Series[str]
    new_log_k: Series[float] = number(*_LOG_K)
    new_log_dp_m2_s: Series[float] = number(*_LOG_D_M2_S)
    aged_log_k: Series[float] = number(*_LOG_K)
    aged_log_dp_m2_s: Series[float] = number(*_LOG_D_M2_S)


class FieldObservations(_Placed):
    measurement: Series[str] = filled(unique=True)
    id: Series[str]
    site: Series[str] = filled()
    utility: Series[str]
    location: Series[str]
    chemical: Series[str] = filled()
    chemical_id: Series[str]
    sampled: Series[str]
    source: Series[str]
    doi: Series[str]
    material: Series[str]  # with the four sizes below: the pipe, as far as it is known
    length_m: Series[float] = number(1e-9, 1e9)
    inner_diameter_mm: Series[float] = number(1e-9, 1e6)
    wall_mm: Series[float] = number(1e-9, 1e6)
    water_use_m3_day: Series[float] = number(1e-9, 1e9)
    temperature_c: Series[float] = number(-20, 100, required=True)
    groundwater_ug_l: Series[float] = number(*_UG_L)
    drinking_water_ug_l: Series[float] = number(*_UG_L)
    report_model_ug_l: Series[float] = number(*_UG_L)
    below_detection: Series[bool]
    left_out: Series[str]  # why its cells give no pair of concentrations

    @pa.dataframe_check(error="needs both concentrations")
    @classmethod
    def complete(cls, frame: pd.DataFrame) -> pd.Series:
        return frame[["groundwater_ug_l", "drinking_water_ug_l"]].notna().all(axis=1) | (frame["left_out"] != "")


_SCHEMAS: dict[str, type[_Placed]] = {
    "measurements": Measurements,
    "chemicals": Chemicals,
    "temperature_series": TemperatureSeries,
    "concentration_series": ConcentrationSeries,
    "ageing_series": AgeingSeries,
    "field": FieldObservations,
}
COLUMNS: dict[str, Types] = {table: column_types(schema) for table, schema in _SCHEMAS.items()}


def check_dataset(dataset: Dataset) -> None:
    """Raise an error if a value lies outside its physical range, a key is doubled, or a link leads nowhere."""
    remedy = "Correct the source: a workbook cell in data/raw/corrections.yaml, an added table in its own file."
    for name, frame in dataset.tables().items():
        enforce(_SCHEMAS[name], frame, f"The table of {name}", places(frame), remedy)
    known = ["", *dataset.chemicals[Chemicals.chemical_id]]
    broken = [
        f"  {place}: chemical_id is {link}: must be the ID of a chemical"
        for frame in (dataset.measurements, dataset.temperature_series, dataset.field)
        for place, link in frame["chemical_id"].set_axis(places(frame)).loc[lambda links: ~links.isin(known)].items()
    ]
    if broken:
        raise PermeonError("\n".join(["Some rows are linked to no chemical:", *broken[:50], remedy]))
