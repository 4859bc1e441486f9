"""Generated measurements with known coefficients, for `permeon init --example`, the tests and the benchmarks."""

from typing import Any

import numpy as np
import pandas as pd

from permeon.physics.conditions import ZERO_C_K, arrhenius_mol_kj

# Slope and intercept, or one value. All differ from the published ones, so that a fallback would show.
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
_LOG_KOW = {1: (1.5, 6.0), 2: (4.5, 7.5), 3: (0.0, 4.0)}
_MOLAR_MASS_G_MOL = {1: (70, 260), 2: (220, 430), 3: (50, 200)}
CHEMICALS_PER_GROUP, STUDIES, SITES = 20, 10, 25


def generate(measurements: int = 1000, noise: float = 1.0, seed: int = 2016) -> dict[str, pd.DataFrame]:
    """A `chemicals`, a `lab` and a `field` table. With `noise` 0 the fits return the true coefficients."""
    rng = np.random.default_rng(seed)
    chemicals = pd.DataFrame(
        {
            "name": f"synthetic {group}{chr(ord('a') + index)}",
            "molar_mass_g_mol": round(rng.uniform(*_MOLAR_MASS_G_MOL[group]), 1),
            "log_kow": (log_kow := round(rng.uniform(*_LOG_KOW[group]), 2)),
            "solubility_g_m3": float(f"{10 ** (5.2 - log_kow + rng.normal(0, 0.2)):.3g}"),
            "group": group,
            "drinking_water_norm_ug_l": 1.0,
            "source": "synthetic",
        }
        for group in _LOG_KOW
        for index in range(CHEMICALS_PER_GROUP)
    )
    by_group = {group: part.to_dict("records") for group, part in chemicals.groupby("group")}
    cells = [key.split("/") for key in TRUE_LINES if "/" in key]
    study_offsets = rng.normal(0, 0.08 * noise, STUDIES)

    rows: list[dict[str, Any]] = []
    for count in range(measurements):
        if len(rows) >= measurements:
            break
        quantity, material, group = cells[count % len(cells)]
        chemical, study = by_group[int(group)][rng.integers(CHEMICALS_PER_GROUP)], int(rng.integers(STUDIES))
        is_k = quantity == "kpw"
        slope, intercept = TRUE_LINES[f"{quantity}/{material}/{group}"]
        value = slope * chemical["log_kow" if is_k else "molar_mass_g_mol"] + intercept
        value += study_offsets[study] + rng.normal(0, 0.2 * noise)
        response, saturation = ("log_kpw", 1.0) if is_k else ("log_dp_m2_s", 0.5)
        run = {"study": f"synthetic study {study + 1}", "chemical": chemical["name"], "material": material}
        run |= {"experiment": "sorption" if is_k else "permeation", "temperature_c": 25.0, "saturation": saturation}
        run |= {"aged": False, "series": "", response: value}

        # Now and then a run starts a series in which one condition changes.
        others: list[tuple[dict[str, float], float]] = []
        if count % 25 == 0:
            slope, intercept = TRUE_LINES["ek" if is_k else "ed"]
            energy = slope * np.log10(chemical["solubility_g_m3" if is_k else "molar_mass_g_mol"]) + intercept
            others = [({"temperature_c": t}, energy * float(arrhenius_mol_kj(t + ZERO_C_K))) for t in (5.0, 40.0)]
        elif count % 25 == 1:
            slope = TRUE_MEANS["conc/k" if is_k else "conc/d"]
            others = [({"saturation": s}, slope * (s - saturation)) for s in (0.05, 0.25)]
        elif count % 25 == 2:
            others = [({"aged": True}, TRUE_MEANS["age/k" if is_k else "age/d"])]
        if others:
            run["series"] = f"series {count}"
        rows += [
            run,
            *(run | change | {response: value + shift + rng.normal(0, 0.04 * noise)} for change, shift in others),
        ]

    groundwater_ug_l = 10 ** rng.uniform(1, 3.5, 2 * SITES)
    tap_ug_l = groundwater_ug_l * 10 ** rng.normal(-3.6, 0.9, 2 * SITES)
    field = pd.DataFrame(
        {
            "id": np.arange(2 * SITES) + 1,
            "site": [f"synthetic site {number // 2 + 1}" for number in range(2 * SITES)],
            "chemical": rng.choice([c["name"] for c in by_group[1] if c["log_kow"] < 4], 2 * SITES),
            "temperature_c": 12.0,
            "groundwater_ug_l": groundwater_ug_l.round(1),
            "drinking_water_ug_l": np.maximum(tap_ug_l, 0.05).round(2),
            "below_detection": tap_ug_l < 0.05,
            "source": "synthetic",
        }
    )
    return {"chemicals": chemicals, "lab": pd.DataFrame(rows), "field": field}
