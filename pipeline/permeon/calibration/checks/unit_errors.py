"""Finding added measurements that lie far from a fit, and the error of units that would explain them."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from permeon.calibration.dataset import Dataset
from permeon.chemicals.catalogue import shipped
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.prediction import predict_cells
from permeon.physics import Array
from permeon.physics.conditions import ZERO_C_K
from permeon.tables.problems import row_ranges

# The tolerance is twice the 90% interval, but stays within these bounds so that a factor of 1000 always shows.
_MIN_TOLERANCE_LOG = 1.0
_MAX_TOLERANCE_LOG = 2.0


def describe_outliers(dataset: Dataset, chosen: pd.Series, current: CoefficientSet) -> Iterator[str]:
    """Describe the measurements that lie far from what a coefficient set predicts.

    Parameters
    ----------
    dataset
        The dataset with the new rows in it.
    chosen
        A mask of the measurements to check. They come from one file.
    current
        The set to compare them with.

    Yields
    ------
    str
        A message for each kind of error that some rows suggest, with the numbers of those rows.
    """
    rows = dataset.measurements[chosen]
    rows = rows.assign(material=rows["polymer"].map(dataset.materials.find))
    rows = rows[rows["material"].isin([material.name for material in dataset.materials if material.permeable])]
    for quantity, response in (("kpw", "log_kpw"), ("dp", "log_dp_m2_s")):
        expected, interval_90 = predict_measurements(dataset, rows, current, quantity)
        tolerance = np.clip(2 * interval_90, _MIN_TOLERANCE_LOG, _MAX_TOLERANCE_LOG)
        values = rows[response].to_numpy()
        residuals = values - expected

        positions_by_advice = defaultdict(list)
        for position in np.flatnonzero(np.abs(residuals) > tolerance):
            advice = _advice(response, values[position], expected[position], tolerance[position])
            positions_by_advice[advice].append(position)
        for advice, positions in positions_by_advice.items():
            offset = np.median(residuals[positions])
            row_numbers = row_ranges(rows["row"].iloc[positions])
            yield f"{row_numbers}: {response} lies {offset:+.1f} from the current fit. {advice}"


def predict_measurements(
    dataset: Dataset, rows: pd.DataFrame, current: CoefficientSet, quantity: str
) -> tuple[Array, Array]:
    """Predict log Kpw or log Dp for measurements, each at its own conditions.

    Parameters
    ----------
    dataset
        The dataset.
    rows
        Some of its measurements, with the name of a permeable `material`.
    current
        The set to predict with.
    quantity
        `kpw` or `dp`.

    Returns
    -------
    expected, interval_90 : Array
        The log value, and half its 90% interval.
    """
    chemicals = dataset.chemicals_of(rows)
    # The workbook gives its chemicals a category and no group.
    group_by_name = shipped().frame.set_index("name")["group"]
    chemicals["group"] = chemicals["group"].fillna(chemicals["name"].map(group_by_name))
    material_index, material_names = pd.factorize(rows["material"])
    chemical_index = np.arange(len(rows))

    lineages = [dataset.materials.lineage(name) for name in material_names]
    prediction = predict_cells(current, quantity, chemicals, lineages)
    response = prediction.response(chemical_index, material_index)
    saturation = np.where(rows["saturation"].isna(), response.reference_saturation, rows["saturation"])
    expected = response.at(rows["temperature_k"].to_numpy() - ZERO_C_K, saturation)
    return expected, prediction.interval_90[chemical_index, material_index]


def _advice(response: str, value: float, expected: float, tolerance: float) -> str:
    """Name the common error whose repair brings a log value nearest to what is expected, if that is near enough."""
    repaired = {"a factor 1000 too high": value - 3, "a factor 1000 too low": value + 3}
    if response == "log_dp_m2_s":
        repaired["in cm²/s instead of m²/s"] = value - 4
        repaired["in m²/s, under a header that says cm²/s"] = value + 4
    else:
        repaired["a natural logarithm instead of log10"] = value / np.log(10)
        if value > 0:
            repaired["Kpw itself instead of its log10"] = np.log10(value)
    likeliest = min(repaired, key=lambda error: abs(repaired[error] - expected))
    if abs(repaired[likeliest] - expected) < tolerance:
        return f"Is it {likeliest}?"
    return "Check the chemical, the value and its unit."
