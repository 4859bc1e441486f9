"""The estimates of the assessment factor and the practical ratio from the field data."""

import numpy as np
import pandas as pd

from permeon.calibration.evaluation.field_check import predicted_ug_l
from permeon.calibration.evaluation.field_statistics import FEWEST_DETECTS, PERCENTILE
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.terms import Entry
from permeon.errors import PermeonError
from permeon.transport import DEFAULT


def estimate_factor(rows: pd.DataFrame, coefficient_set: CoefficientSet, name: str) -> Entry:
    """Estimate a factor as the 10th percentile of its ratio over the detects.

    The non-detects are left out on purpose. They would give a far larger factor, and so laxer limits, on the strength
    of sites that may not have had the contaminant at the pipe at all.

    Parameters
    ----------
    rows
        The result of `observations`.
    coefficient_set
        The set whose predictions the assessment factor will divide.
    name
        `assessment_factor`, for the modelled over the measured concentration at the tap, or `practical_ratio`, for
        the concentration in groundwater over that at the tap.

    Returns
    -------
    Entry
        The entry of the factor.

    References
    ----------
    KWR 2016.056, which bases both factors on this percentile.
    """
    detects = rows[~rows["below_detection"]]
    if name == "assessment_factor":
        numerator = predicted_ug_l(detects, coefficient_set, DEFAULT)
        is_predicted = ~np.isnan(numerator)  # The model gives nothing for a chemical that lacks a predictor.
        detects = detects[is_predicted]
        numerator = numerator[is_predicted]
    else:
        numerator = detects["groundwater_ug_l"].to_numpy()
    if len(detects) < FEWEST_DETECTS:
        raise PermeonError(
            f"params.yaml, fit.{name}: an estimate needs {FEWEST_DETECTS} detects, and the field data have "
            f"{len(detects)}. Add field data, or give a number."
        )
    return {
        "origin": "fitted",
        "value": float(np.percentile(numerator / detects["drinking_water_ug_l"], PERCENTILE)),
        "n": len(detects),
        "source": f"the {PERCENTILE}th percentile over the detects in the field data",
        "rows": detects["measurement"].tolist(),
    }
