"""Spots added measurements that lie far from a fit, and names the slip of units that would explain it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from permeon.calibration.dataset import Dataset
from permeon.chemicals.catalogue import shipped
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.prediction import predict_cells
from permeon.coefficients.terms import QUANTITIES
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


def far_from_fit(dataset: Dataset, chosen: pd.Series, current: CoefficientSet) -> Iterator[str]:
    """A sentence for each kind of slip that some rows suggest.

    Parameters
    ----------
    dataset
        With the new rows in it.
    chosen
        Which of its measurements to look at. They come from one file.
    current
        The set to hold them against.
    """
    rows = dataset.measurements[chosen]
    names = rows["polymer"].map(dataset.materials.find)
    comparable = [material.name for material in dataset.materials if material.permeable]
    rows, names = rows[names.isin(comparable)], names[names.isin(comparable)]
    material, present = pd.factorize(names)
    at, lineages = (np.arange(len(rows)), material), list(map(dataset.materials.lineage, present))
    chemicals = dataset.chemicals_of(rows)
    # The workbook gives a category, and no group.
    chemicals["group"] = chemicals["group"].fillna(chemicals["name"].map(shipped().frame.set_index("name")["group"]))
    for quantity, column in zip(QUANTITIES, ("log_kpw", "log_dp_m2_s"), strict=True):
        prediction = predict_cells(current, quantity, chemicals, lineages)
        response = prediction.response(*at)
        saturation = np.where(rows["saturation"].isna(), response.reference_saturation, rows["saturation"])
        expected = response.at(rows["temperature_k"].to_numpy() - ZERO_C_K, saturation)
        far = np.clip(2 * prediction.interval_90[at], *FAR_LOG)
        values = rows[column].to_numpy()
        by_slip: dict[str, list[int]] = {}
        for index in np.flatnonzero(np.abs(values - expected) > far):
            by_slip.setdefault(_slip(column, values[index], expected[index], far[index]), []).append(int(index))
        for slip, indices in by_slip.items():
            gap = np.median((values - expected)[indices])
            yield f"{row_ranges(rows['row'].iloc[indices])}: {column} lies {gap:+.1f} from the current fit. {slip}"
