"""The measurements that give only a bound, such as `<5e-10`. They enter no fit, and are kept beside the prediction."""

from collections import defaultdict

from permeon.calibration.checks.unit_errors import predict_measurements
from permeon.calibration.dataset import Dataset
from permeon.calibration.params import Params
from permeon.calibration.selection.exclusions import with_exclusions
from permeon.calibration.selection.points import Selection
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.terms import QUANTITIES, Entry, split_cell
from permeon.physics.conditions import ZERO_C_K


def bounds_by_cell(
    dataset: Dataset, selection: Selection, params: Params, coefficient_set: CoefficientSet
) -> dict[str, list[Entry]]:
    """Collect the bounds for new polymer, each with what a set predicts at its conditions.

    Parameters
    ----------
    dataset, selection, params
        The rows, their selection and the parameters.
    coefficient_set
        The set to predict with.

    Returns
    -------
    dict
        The bounds of each cell that has any, by its id.
    """
    measurements = with_exclusions(dataset, params.select.exclude).measurements
    log = selection.selection_log
    bounds = defaultdict(list)
    for quantity in QUANTITIES:
        rows = measurements[(measurements[f"{quantity}_bound"] != "") & (measurements["excluded"] == "")]
        cells = log.loc[log["fit"].str.startswith(f"{quantity}/"), ["measurement", "fit"]]
        rows = rows[~rows["aged"]].merge(cells)
        if rows.empty:
            continue
        rows = rows.assign(material=[split_cell(cell).material for cell in rows["fit"]])
        predicted, _ = predict_measurements(dataset, rows, coefficient_set, quantity)
        for row, value in zip(rows.to_dict("records"), predicted.tolist(), strict=True):
            bound = {
                "measurement": row["measurement"],
                "study": row["study"],
                "chemical": row["chemical_id"],
                "temperature_c": round(row["temperature_k"] - ZERO_C_K, 2),
                "sign": row[f"{quantity}_bound"],
                "limit": round(row[f"log_{quantity}_limit"], 4),
                "predicted": round(value, 4),
            }
            bounds[row["fit"]].append(bound)
    return dict(bounds)
