"""Spots added measurements that lie far from a fit, and names the slip of units that would explain it."""

from collections.abc import Iterator

import numpy as np

from permeon.calibration.dataset import Dataset
from permeon.coefficients.model import MATERIALS, CoefficientSet, by_cell, cell_index, responses
from permeon.physics.conditions import ZERO_C_K
from permeon.tables.problems import row_ranges

FAR_LOG = (1.0, 2.0)  # "far" is twice the 90% interval, kept within these so that a factor 1000 always shows


def _slip(column: str, value: float, expected: float, far: float) -> str:
    readings = {"a factor 1000 too high": value - 3, "a factor 1000 too low": value + 3}
    if column == "log_dp_m2_s":
        readings["in cm²/s instead of m²/s"] = value - 4
        readings["in m²/s, under a header that says cm²/s"] = value + 4
    else:
        readings["a natural logarithm instead of log10"] = value / np.log(10)
        if value > 0:
            readings["Kpw itself instead of its log10"] = np.log10(value)
    best = min(readings, key=lambda name: abs(readings[name] - expected))
    return f"Is it {best}?" if abs(readings[best] - expected) < far else "Check the chemical, the value and its unit."


def far_from_fit(dataset: Dataset, file: str, current: CoefficientSet) -> Iterator[str]:
    rows = dataset.with_properties(dataset.measurements.query("file == @file"))
    # Any other polyethylene is near enough to PE80 for this purpose; PP and PVC are not.
    rows = rows[~rows["polymer"].isin(["PP", "PVC"])]
    material = rows["polymer"].map(lambda name: MATERIALS.index(name if name in MATERIALS else "PE80")).to_numpy()
    cell = cell_index(material, rows["group"].to_numpy())
    both = responses(current, cell, *rows[["molar_mass_g_mol", "solubility_g_m3", "log_kow"]].to_numpy().T)
    for quantity, column, response in zip(("kpw", "dp"), ("log_kpw", "log_dp_m2_s"), both, strict=True):
        saturation = rows["saturation"].fillna(response.reference_saturation).to_numpy()
        expected = response.at(rows["temperature_k"].to_numpy() - ZERO_C_K, saturation)
        far = np.clip(2 * by_cell(current, quantity, "interval_90")[cell], *FAR_LOG)
        values = rows[column].to_numpy()
        by_slip: dict[str, list[int]] = {}
        for index in np.flatnonzero(np.abs(values - expected) > far):
            by_slip.setdefault(_slip(column, values[index], expected[index], far[index]), []).append(int(index))
        for slip, indices in by_slip.items():
            gap = np.median((values - expected)[indices])
            yield f"{row_ranges(rows['row'].iloc[indices])}: {column} lies {gap:+.1f} from the current fit. {slip}"
