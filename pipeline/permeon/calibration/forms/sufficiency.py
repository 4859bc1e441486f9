"""The demands that points must meet before a line or a mean is fitted on them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from permeon.calibration.dataset import Dataset
from permeon.calibration.forms.least_squares import can_fit, design_matrix
from permeon.calibration.params import Params
from permeon.calibration.selection.points import points_of, predictors_for
from permeon.chemicals.properties import VOLUME
from permeon.coefficients.terms import (
    ACTIVATION_ENERGIES,
    BY_SOLUBILITY,
    MEAN_EFFECTS,
    QUANTITIES,
    ROOT_OF_VOLUME,
    Terms,
    is_line,
    label,
    predictors_of,
    quantity_of,
)

# A slope is mostly noise if its rows span less than this share of the predictor's range over all rows.
MIN_SHARE_OF_RANGE = 0.05
# These coefficients have no cells. A material may have its own version of an energy or a mean, such as `ek/EPDM`.
SHARED_COEFFICIENTS = (*ACTIVATION_ENERGIES, BY_SOLUBILITY, *MEAN_EFFECTS)

_MEASURES_OF_SIZE = ("molar_mass_g_mol", "log_molar_mass_g_mol", VOLUME, ROOT_OF_VOLUME, "molar_volume_cm3_mol")
# A chemical that avoids water sorbs more. A larger one diffuses more slowly, and needs more energy to do so.
# The predictors of one quantity all measure the same thing, so in a line on several of them they are judged together.
_EXPECTED_SIGNS = {
    "kpw": {"log_kow": 1, "log_solubility_g_m3": -1},
    "kpw_solubility": {"log_solubility_g_m3": -1},
    "dp": dict.fromkeys(_MEASURES_OF_SIZE, -1),
    "ek": {"log_solubility_g_m3": 1},
    "ed": {"log_molar_mass_g_mol": 1},
}


def shortfall(
    points: pd.DataFrame, predictors: tuple[str, ...], min_rows: int, among: pd.DataFrame | None, unit: str = "row"
) -> str:
    """Explain why some points are not sufficient for a fit.

    Parameters
    ----------
    points
        The points of one line or mean.
    predictors
        The predictors of the line. A mean has none.
    min_rows
        The parameter `fit.min_rows`.
    among
        All points of the same quantity, if the fit must span at least `MIN_SHARE_OF_RANGE` of their range.
    unit
        What the message calls a point: `row` or `series`.

    Returns
    -------
    str
        The reason, worded to follow the name of the coefficient. It is empty if the points are sufficient.
    """
    if unit == "row" and len(points) != 1:
        unit = "rows"
    count = f"has {len(points)} {unit}"
    needed = max(min_rows, len(predictors) + 2)
    if len(points) < needed:
        return f"{count} and needs {needed}"
    for name in predictors:
        span = np.ptp(points[name])
        if span < 1e-9:
            return f"{count}, all with one value of x ({points[name].iloc[0]:g}), so no slope on {name}"
        if among is not None and span < MIN_SHARE_OF_RANGE * (among[name].max() - among[name].min()):
            return f"{count}, whose {name} spans only {span:.3g}, which is too little for a slope"
    if predictors and not can_fit(design_matrix(points, predictors)):
        return f"{count}, which cannot tell {' from '.join(predictors)}"
    return ""


def too_few_chemicals(points: pd.DataFrame, predictors: tuple[str, ...], min_rows: int) -> str:
    """Explain, as `shortfall` does, that some points are of too few distinct chemicals for a line."""
    count = points["chemical_key"].nunique()
    needed = max(min_rows, len(predictors) + 2)
    if count >= needed:
        return ""
    return f"has {count} distinct {'chemical' if count == 1 else 'chemicals'} and needs {needed}"


def wrong_sign(quantity: str, slopes: Terms, points: pd.DataFrame, of_polymer: Sequence[str] = ()) -> str:
    """Explain, as `shortfall` does, that a line lacks a sign that physics expects. Some predictors expect none.

    Parameters
    ----------
    quantity
        The first part of the line's id, such as `dp` or `ek`.
    slopes
        The slope on each predictor.
    points
        The points of the line, whose spread weighs the slopes on related predictors.
    of_polymer
        The predictors that describe the polymer. A denser or more crystalline one sorbs less and lets less through.

    Returns
    -------
    str
        The reason, or "".
    """
    for expected_signs in (_EXPECTED_SIGNS[quantity], dict.fromkeys(of_polymer, -1)):
        signs = {name: expected_signs[name] for name in predictors_of(slopes) if name in expected_signs}
        effects = {name: sign * slopes[name] * points[name].std() for name, sign in signs.items()}
        if effects and sum(effects.values()) <= 0:
            worst = min(effects, key=effects.__getitem__)
            direction = "rise" if signs[worst] > 0 else "fall"
            return f"does not {direction} with {label(worst)} in its rows, as physics expects"
    return ""


def implausibility(
    quantity: str, points: pd.DataFrame, predictors: tuple[str, ...], min_rows: int, of_polymer: Sequence[str] = ()
) -> str:
    """Explain why a line on some points would not be earned, although it can be calculated.

    Parameters
    ----------
    quantity, of_polymer
        As for `wrong_sign`.
    points, predictors, min_rows
        As for `shortfall`, which must have found nothing.

    Returns
    -------
    str
        The reason, or "".
    """
    if reason := too_few_chemicals(points, predictors, min_rows):
        return reason
    *slopes, _ = np.linalg.lstsq(design_matrix(points, predictors), points["y"])[0]
    return wrong_sign(quantity, dict(zip(predictors, slopes, strict=True)), points, of_polymer)


def shortfall_of(name: str, points: pd.DataFrame, params: Params) -> str:
    """Explain why a line or mean cannot be fitted on the points of a selection, or return "" if it can."""
    quantity = quantity_of(name)
    predictors = predictors_for(name, params.select) if is_line(name) else ()
    among = None
    if name not in params.fit.fitted:
        among = points[points["fit"].map(quantity_of) == quantity]
    unit = "row" if quantity in (*QUANTITIES, "kpw_solubility") else "series"
    return shortfall(points_of(points, name), predictors, params.fit.min_rows, among, unit)


def judge_effects(points: pd.DataFrame, dataset: Dataset, params: Params) -> dict[str, str]:
    """Decide which of the coefficients without cells are fitted.

    Parameters
    ----------
    points
        The points of the whole selection.
    dataset, params
        The dataset and the parameters.

    Returns
    -------
    dict of str to str
        For each shared coefficient in `fit.fitted`, and then for each one of a material that has series: the reason
        that it is not fitted, or "".
    """
    with_points = set(points["fit"].unique())
    of_materials = [
        f"{effect}/{material.name}"
        for effect in (*ACTIVATION_ENERGIES, *MEAN_EFFECTS)
        for material in dataset.materials
    ]
    names = [name for name in SHARED_COEFFICIENTS if name in params.fit.fitted]
    reasons = {}
    for name in (*names, *filter(with_points.__contains__, of_materials)):
        reasons[name] = shortfall_of(name, points, params)
        if not reasons[name] and is_line(name) and dataset.set_format > 2:
            predictors = predictors_for(name, params.select)
            reasons[name] = implausibility(quantity_of(name), points_of(points, name), predictors, params.fit.min_rows)
    return reasons
