"""Generated measurements with known coefficients, for `permeon init --example`, the tests and the benchmarks."""

from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from permeon.physics.conditions import ZERO_C_K, arrhenius_mol_kj

Record = dict[str, Any]

# The slope and the intercept of each line. All true values differ from the published ones, so that a fit that fell
# back on those would show.
TRUE_LINES = {
    "kpw/PE40/1": (1.05, -0.60),
    "kpw/PE40/2": (1.00, -0.40),
    "kpw/PE40/3": (0.90, -1.50),
    "kpw/PE80/1": (0.95, -0.55),
    "kpw/PE80/3": (0.85, -1.60),
    "dp/PE40/1": (-0.010, -10.9),
    "dp/PE40/2": (-0.007, -10.8),
    "dp/PE80/1": (-0.010, -11.4),
    "ek": (9.0, -15.0),
    "ed": (55.0, -65.0),
}
TRUE_MEANS = {"conc/k": 0.2, "conc/d": 0.6, "age/k": -0.08, "age/d": 0.05}

_LOG_KOW_RANGE = {1: (1.5, 6.0), 2: (4.5, 7.5), 3: (0.0, 4.0)}  # By group.
_MOLAR_MASS_RANGE_G_MOL = {1: (70, 260), 2: (220, 430), 3: (50, 200)}
_CHEMICALS_PER_GROUP = 20
_STUDY_COUNT = 10
_SITE_COUNT = 25
_SERIES_INTERVAL = 25  # Of every so many runs, one starts a series for each of the three conditions.
_DETECTION_LIMIT_UG_L = 0.05
# The standard deviations of the log values.
_SD_BETWEEN_STUDIES = 0.08
_SD_BETWEEN_RUNS = 0.2
_SD_WITHIN_SERIES = 0.04


@dataclass(frozen=True)
class _Design:
    """How Kpw or Dp is measured, and which of the true coefficients hold for it."""

    response: str
    predictor: str
    experiment: str
    saturation: float
    energy_line: str
    energy_property: str
    concentration_effect: str
    ageing_effect: str


_DESIGNS = {
    "kpw": _Design(
        response="log_kpw",
        predictor="log_kow",
        experiment="sorption",
        saturation=1.0,
        energy_line="ek",
        energy_property="solubility_g_m3",
        concentration_effect="conc/k",
        ageing_effect="age/k",
    ),
    "dp": _Design(
        response="log_dp_m2_s",
        predictor="molar_mass_g_mol",
        experiment="permeation",
        saturation=0.5,
        energy_line="ed",
        energy_property="molar_mass_g_mol",
        concentration_effect="conc/d",
        ageing_effect="age/d",
    ),
}


def generate(measurements: int = 1000, noise: float = 1.0, seed: int = 2016) -> dict[str, pd.DataFrame]:
    """Generate chemicals, lab measurements and field observations.

    Parameters
    ----------
    measurements
        The number of rows in the lab table. The last series is completed, so there can be two more.
    noise
        A factor on the scatter of the lab measurements. With 0, the fits return the true coefficients.
    seed
        The seed of the random numbers.

    Returns
    -------
    dict of DataFrame
        The tables `chemicals`, `lab` and `field`, in the form that `permeon add` takes.
    """
    rng = np.random.default_rng(seed)
    chemicals = {group: _generate_chemicals(rng, group) for group in _LOG_KOW_RANGE}
    return {
        "chemicals": pd.DataFrame([chemical for members in chemicals.values() for chemical in members]),
        "lab": _generate_lab(rng, chemicals, measurements, noise),
        "field": _generate_field(rng, [chemical["name"] for chemical in chemicals[1] if chemical["log_kow"] < 4]),
    }


def _generate_chemicals(rng: np.random.Generator, group: int) -> list[Record]:
    """Generate the chemicals of one group, with a solubility that falls as log Kow rises."""
    chemicals = []
    for index in range(_CHEMICALS_PER_GROUP):
        molar_mass_g_mol = round(rng.uniform(*_MOLAR_MASS_RANGE_G_MOL[group]), 1)
        log_kow = round(rng.uniform(*_LOG_KOW_RANGE[group]), 2)
        solubility_g_m3 = 10 ** (5.2 - log_kow + rng.normal(0, 0.2))
        chemical = {
            "name": f"synthetic {group}{chr(ord('a') + index)}",
            "molar_mass_g_mol": molar_mass_g_mol,
            "log_kow": log_kow,
            "solubility_g_m3": float(f"{solubility_g_m3:.3g}"),
            "group": group,
            "drinking_water_norm_ug_l": 1.0,
            "source": "synthetic",
        }
        chemicals.append(chemical)
    return chemicals


def _generate_lab(
    rng: np.random.Generator, chemicals: dict[int, list[Record]], row_count: int, noise: float
) -> pd.DataFrame:
    """Generate runs for each line of Kpw and Dp in turn. Some of them start a series."""
    study_offsets = rng.normal(0, _SD_BETWEEN_STUDIES * noise, _STUDY_COUNT)
    lines = [line for line in TRUE_LINES if "/" in line]
    rows: list[Record] = []
    for run_number, line in enumerate(cycle(lines)):
        if len(rows) >= row_count:
            break
        quantity, material, group = line.split("/")
        design = _DESIGNS[quantity]
        chemical = chemicals[int(group)][rng.integers(_CHEMICALS_PER_GROUP)]
        study = int(rng.integers(_STUDY_COUNT))

        slope, intercept = TRUE_LINES[line]
        value = slope * chemical[design.predictor] + intercept
        value += study_offsets[study] + rng.normal(0, _SD_BETWEEN_RUNS * noise)
        variations = _series_variations(run_number, design, chemical)
        run = {
            "study": f"synthetic study {study + 1}",
            "chemical": chemical["name"],
            "material": material,
            "experiment": design.experiment,
            "temperature_c": 25.0,
            "saturation": design.saturation,
            "aged": False,
            "series": f"series {run_number}" if variations else "",
            design.response: value,
        }
        rows.append(run)
        for conditions, effect in variations:
            varied_value = value + effect + rng.normal(0, _SD_WITHIN_SERIES * noise)
            rows.append(run | conditions | {design.response: varied_value})
    return pd.DataFrame(rows)


def _series_variations(run_number: int, design: _Design, chemical: Record) -> list[tuple[Record, float]]:
    """Return the changed condition and its true effect for each further run of a series. Most runs start none."""
    match run_number % _SERIES_INTERVAL:
        case 0:
            slope, intercept = TRUE_LINES[design.energy_line]
            energy_kj_mol = slope * np.log10(chemical[design.energy_property]) + intercept
            return [
                ({"temperature_c": temperature_c}, energy_kj_mol * float(arrhenius_mol_kj(temperature_c + ZERO_C_K)))
                for temperature_c in (5.0, 40.0)
            ]
        case 1:
            slope = TRUE_MEANS[design.concentration_effect]
            return [
                ({"saturation": saturation}, slope * (saturation - design.saturation)) for saturation in (0.05, 0.25)
            ]
        case 2:
            return [({"aged": True}, TRUE_MEANS[design.ageing_effect])]
    return []


def _generate_field(rng: np.random.Generator, chemical_names: list[str]) -> pd.DataFrame:
    """Generate two observations at each site. They follow a fixed ratio with scatter, and not the true lines."""
    count = 2 * _SITE_COUNT
    groundwater_ug_l = 10 ** rng.uniform(1, 3.5, count)
    tap_ug_l = groundwater_ug_l * 10 ** rng.normal(-3.6, 0.9, count)
    return pd.DataFrame(
        {
            "id": np.arange(count) + 1,
            "site": [f"synthetic site {number // 2 + 1}" for number in range(count)],
            "chemical": rng.choice(chemical_names, count),
            "temperature_c": 12.0,
            "groundwater_ug_l": groundwater_ug_l.round(1),
            "drinking_water_ug_l": np.maximum(tap_ug_l, _DETECTION_LIMIT_UG_L).round(2),
            "below_detection": tap_ug_l < _DETECTION_LIMIT_UG_L,
            "source": "synthetic",
        }
    )
