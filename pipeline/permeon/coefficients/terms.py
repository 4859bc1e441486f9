"""The ids and entries of coefficients, and the evaluation of a regression line.

A set maps the id of each coefficient to an *entry*, a dict that is stored as JSON. A coefficient is either a single
value or a *line*: a linear function of some properties of a chemical, its *predictors*. Kpw and Dp have a line for each
*cell*, which is a combination of a material and a group of chemicals, such as `kpw/PE40/1`.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from permeon.physics import Array

Entry = dict[str, Any]
Entries = dict[str, Entry]
# The factor of each predictor of a line, followed by the intercept.
Terms = dict[str, float]
INTERCEPT = "intercept"

# The quantities that have a line for each cell.
QUANTITIES = ("kpw", "dp")
# The effects of temperature (lines), and of concentration and ageing (mean values). All materials share them,
# except a material that has its own, such as `ek/EPDM`.
ACTIVATION_ENERGIES = ("ek", "ed")
MEAN_EFFECTS = ("conc/k", "conc/d", "age/k", "age/d")
# The letter that stands for each quantity in the ids of those effects.
EFFECT_LETTER = {"kpw": "k", "dp": "d"}
BY_SOLUBILITY = "kpw_solubility/PE40"
# The id of a chemical's own offset in log Kpw is this, a slash, and its name.
KPW_OFFSET = "kpw_offset"
# The id of the ratio of measured to calculated peaks is this, a slash, and a class of chemicals.
CHANCE_AT_TAP = "chance_at_tap"
FACTORS = ("assessment_factor", "practical_ratio")
# Half the width of a normal 90% interval, in standard deviations.
Z_90 = 1.644853627

# The predictor that the 2016 report used, by the first part of an id. A line of format 1 does not name its predictor.
USUAL_PREDICTOR = {
    "kpw": "log_kow",
    "dp": "molar_mass_g_mol",
    "ek": "log_solubility_g_m3",
    "ed": "log_molar_mass_g_mol",
    "kpw_solubility": "log_solubility_g_m3",
}
ROOT_OF_VOLUME = "sqrt_mcgowan_volume_dl_mol"
# The predictors that are calculated from a column of the catalogue, each with that column and the function.
DERIVED_PREDICTORS: dict[str, tuple[str, np.ufunc]] = {
    "log_solubility_g_m3": ("solubility_g_m3", np.log10),
    "log_molar_mass_g_mol": ("molar_mass_g_mol", np.log10),
    ROOT_OF_VOLUME: ("mcgowan_volume_dl_mol", np.sqrt),
}
_LABELS = {
    "kpw": "log Kpw",
    "dp": "log Dp (m²/s)",
    "ek": "E_K (kJ/mol)",
    "ed": "E_D (kJ/mol)",
    "kpw_solubility": "log Kpw",
    KPW_OFFSET: "offset in log Kpw",
    CHANCE_AT_TAP: "mean log of the measured over the calculated peak",
    "conc": "slope of the log value on saturation",
    "age": "aged minus new log value",
    "assessment_factor": "assessment factor",
    "practical_ratio": "practical ratio",
    "log_kow": "log Kow",
    "mcgowan_volume_dl_mol": "V",
    ROOT_OF_VOLUME: "√V",
    "abraham_e": "E",
    "abraham_s": "S",
    "abraham_a": "A",
    "abraham_b": "B",
    "molar_mass_g_mol": "M (g/mol)",
    "log_solubility_g_m3": "log S (g/m³)",
    "log_molar_mass_g_mol": "log M (g/mol)",
}


class Cell(NamedTuple):
    """The three parts of the id of a cell."""

    quantity: str
    material: str
    group: int


def cell_id(quantity: str, material: str, group: int) -> str:
    """Return the id of a cell, such as `kpw/PE40/1`."""
    return f"{quantity}/{material}/{group}"


def split_cell(cell: str) -> Cell:
    """Split the id of a cell into its quantity, material and group."""
    quantity, material, group = cell.split("/")
    return Cell(quantity, material, int(group))


def quantity_of(coefficient_id: str) -> str:
    """Return the first part of an id, such as `kpw` for `kpw/PE40/1`."""
    return coefficient_id.partition("/")[0]


def is_line(coefficient_id: str) -> bool:
    """Return whether an id names a line, as opposed to a single value."""
    return quantity_of(coefficient_id) in USUAL_PREDICTOR


def label(name: str) -> str:
    """Return the label of a quantity or a predictor, for an axis or an equation."""
    return _LABELS.get(name, name)


def predictors_of(terms: Iterable[str]) -> list[str]:
    """Return the names of the terms other than the intercept."""
    return [name for name in terms if name != INTERCEPT]


def line_entry(terms: Terms) -> Entry:
    """Return the fields in which a set stores a line.

    Parameters
    ----------
    terms
        The factor of each predictor, and the intercept.

    Returns
    -------
    dict
        The field `terms`. A line on a single predictor also has `slope` and `intercept`, as in format 1.
    """
    predictors = predictors_of(terms)
    if len(predictors) == 1:
        return {"slope": terms[predictors[0]], INTERCEPT: terms[INTERCEPT], "terms": dict(terms)}
    return {"terms": dict(terms)}


def terms_of(coefficient_id: str, entry: Entry) -> Terms:
    """Read the terms of a stored line.

    Parameters
    ----------
    coefficient_id, entry
        The line, from a set of any format.

    Returns
    -------
    dict
        The factor of each predictor, and the intercept.
    """
    if "slope" not in entry:
        return entry["terms"]
    # `slope` and `intercept` take precedence over `terms`, so that a program which changes them in its copy of a set
    # gets what it asked for.
    predictor = predictors_of(entry["terms"])[0] if "terms" in entry else USUAL_PREDICTOR[quantity_of(coefficient_id)]
    return {predictor: entry["slope"], INTERCEPT: entry[INTERCEPT]}


def has_own_predictors(coefficient_id: str, entry: Entry) -> bool:
    """Return whether a coefficient is a line on anything other than the predictor that the 2016 report used."""
    if not is_line(coefficient_id):
        return False
    return predictors_of(terms_of(coefficient_id, entry)) != [USUAL_PREDICTOR[quantity_of(coefficient_id)]]


def ranges_of(coefficient_id: str, entry: Entry) -> dict[str, list[float]]:
    """Return the lowest and highest value of each predictor in the rows behind a line, as far as they are known."""
    if "x_range" in entry:
        predictor = predictors_of(terms_of(coefficient_id, entry))[0]
        return {predictor: entry["x_range"]}
    return entry.get("ranges", {})


def covariance_of(entry: Entry) -> Array | None:
    """Return the covariance of a line's terms: by study if it had enough studies, else of least squares, or None."""
    stored = entry.get("covariance_by_study") or entry.get("covariance")
    return np.array(stored) if stored else None


def predictor_values(chemicals: Any, name: str) -> Array:
    """Look up or calculate one predictor for some chemicals.

    Parameters
    ----------
    chemicals
        A DataFrame with a row for each chemical and the columns of the catalogue.
    name
        The predictor.

    Returns
    -------
    Array
        Its value for each chemical, or NaN where it is not known.
    """
    if name in DERIVED_PREDICTORS:
        column, function = DERIVED_PREDICTORS[name]
        return function(predictor_values(chemicals, column))
    if name in chemicals:
        return chemicals[name].to_numpy(float)
    return np.full(len(chemicals), np.nan)


def evaluate(terms: Terms, values: Mapping[str, Array] | Any) -> Array:
    """Calculate the value of a line at its reference conditions.

    Fitting, validation and assessment all use this one function, so they cannot disagree.

    Parameters
    ----------
    terms
        The factor of each predictor, and the intercept.
    values
        An array for each predictor, by its name: a dict, a DataFrame or a structured array.

    Returns
    -------
    Array
        The value for each element, or NaN where a predictor is NaN.
    """
    return np.asarray(sum(terms[name] * values[name] for name in predictors_of(terms)) + terms[INTERCEPT])


def line_values(coefficient_id: str, entry: Entry, values: Mapping[str, Array] | Any) -> tuple[Array, Array]:
    """Calculate the value of a stored line, using its simpler `fallback` line where a predictor is missing.

    Parameters
    ----------
    coefficient_id, entry
        The line.
    values
        An array for each predictor, by its name.

    Returns
    -------
    value : Array
        The value for each element.
    used_fallback : Array
        Whether that value comes from the fallback.
    """
    value = evaluate(terms_of(coefficient_id, entry), values)
    if "fallback" not in entry:
        return value, np.zeros(value.shape, bool)
    lacks_predictor = np.isnan(value)
    return np.where(lacks_predictor, evaluate(entry["fallback"]["terms"], values), value), lacks_predictor


def interval_90_at(coefficient_id: str, entry: Entry, values: Mapping[str, Array]) -> Array | float:
    """Calculate half the width of the 90% interval of a line's prediction.

    The stored interval holds within the range of the fitted rows. Outside that range, the variance of the line itself
    grows, and that growth is added.

    Parameters
    ----------
    coefficient_id, entry
        The line.
    values
        An array for each predictor, by its name.

    Returns
    -------
    Array or float
        The half-width for each element, or the stored one if the line's covariance or range is not known.
    """
    covariance = covariance_of(entry)
    ranges = ranges_of(coefficient_id, entry)
    if covariance is None or not ranges:
        return entry["interval_90"]

    predictors = predictors_of(terms_of(coefficient_id, entry))
    actual = [values[name] for name in predictors]
    nearest_in_range = [np.clip(values[name], min(ranges[name]), max(ranges[name])) for name in predictors]
    extra_variance = _line_variance(actual, covariance) - _line_variance(nearest_in_range, covariance)
    return np.sqrt(entry["interval_90"] ** 2 + Z_90**2 * np.maximum(extra_variance, 0))


def _line_variance(predictors: list[Array], covariance: Array) -> Array:
    """Calculate the variance that the uncertainty of the terms gives a line at some values of its predictors."""
    design = np.column_stack([*predictors, np.ones(len(predictors[0]))])
    return np.einsum("ij,jk,ik->i", design, covariance, design)


def equation(coefficient_id: str, entry: Entry) -> str:
    """Write a coefficient as an equation, such as `log Kpw = 1.097 · log Kow - 0.689`."""
    left_side = label(quantity_of(coefficient_id))
    if not is_line(coefficient_id):
        return f"{left_side} = {entry['value']:.6g}"
    parts = [
        f"{factor:.7g}" if name == INTERCEPT else f"{factor:.7g} · {label(name)}"
        for name, factor in terms_of(coefficient_id, entry).items()
    ]
    right_side = " + ".join(parts).replace("+ -", "- ")
    return f"{left_side} = {right_side}"


def contradicts_the_set(bound: Entry) -> bool:
    """Check whether the prediction that is stored with a bound lies on the wrong side of it."""
    return bound["predicted"] is not None and (bound["predicted"] < bound["limit"]) != (bound["sign"] == "<")


def describe_bound(cell: str, bound: Entry) -> str:
    """Write a bound that is stored with a cell beside its prediction, and say if the two disagree."""
    text = f"{label(quantity_of(cell))} {bound['sign']} {bound['limit']:.2f} at {bound['temperature_c']:g} °C"
    if bound["predicted"] is None:
        return text
    return f"{text}, {'but' if contradicts_the_set(bound) else 'and'} the set gives {bound['predicted']:.2f}"


def group_name(group: int) -> str:
    """Return the name of the coefficient that is the offset of a group."""
    return f"group {group}"


def describe_offset(offset: Entry) -> str:
    """Write the offset of a material or group with its standard error, and with the evidence for it."""
    rows = "1 row" if offset["n"] == 1 else f"{offset['n']} rows"
    studies = "1 study" if offset["studies"] == 1 else f"{offset['studies']} studies"
    return f"{offset['value']:+.2f} ± {offset['se']:.2f}, from {rows} of {studies}"
