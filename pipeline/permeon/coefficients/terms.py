"""The ids of coefficients, and the one function that evaluates a line."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from permeon.physics import Array

Entry = dict[str, Any]
Terms = dict[str, float]  # the factor of each predictor, and then the intercept
INTERCEPT = "intercept"

QUANTITIES = ("kpw", "dp")  # these have a cell for each material and group, such as `kpw/PE40/1`
# Each of these is shared, and a material may have its own, such as `ek/EPDM`.
ENERGIES = ("ek", "ed")
MEANS = ("conc/k", "conc/d", "age/k", "age/d")
BY_SOLUBILITY = "kpw_solubility/PE40"
FACTORS = ("assessment_factor", "practical_ratio")
Z_90 = 1.644853627  # half the width of a normal 90% interval, in standard deviations

# The predictor of 2016, by the first part of an id. A line of format 1 does not name it.
USUAL_PREDICTOR = {
    "kpw": "log_kow",
    "dp": "molar_mass_g_mol",
    "ek": "log_solubility_g_m3",
    "ed": "log_molar_mass_g_mol",
    "kpw_solubility": "log_solubility_g_m3",
}
LOGARITHMS = {"log_solubility_g_m3": "solubility_g_m3", "log_molar_mass_g_mol": "molar_mass_g_mol"}
_LABELS = {
    "kpw": "log Kpw",
    "dp": "log Dp (m²/s)",
    "ek": "E_K (kJ/mol)",
    "ed": "E_D (kJ/mol)",
    "kpw_solubility": "log Kpw",
    "conc": "slope of the log value on saturation",
    "age": "aged minus new log value",
    "assessment_factor": "assessment factor",
    "practical_ratio": "practical ratio",
    "log_kow": "log Kow",
    "mcgowan_volume_dl_mol": "V",
    **{f"abraham_{letter}": letter.upper() for letter in "esab"},
    "molar_mass_g_mol": "M (g/mol)",
    "log_solubility_g_m3": "log S (g/m³)",
    "log_molar_mass_g_mol": "log M (g/mol)",
}


class Cell(NamedTuple):
    quantity: str
    material: str
    group: int


def quantity_of(coefficient_id: str) -> str:
    return coefficient_id.partition("/")[0]


def is_line(coefficient_id: str) -> bool:
    return quantity_of(coefficient_id) in USUAL_PREDICTOR


def cell_id(quantity: str, material: str, group: int) -> str:
    return f"{quantity}/{material}/{group}"


def split_cell(cell: str) -> Cell:
    """The quantity, material and group of an id such as `kpw/PE40/1`."""
    quantity, material, group = cell.split("/")
    return Cell(quantity, material, int(group))


def label(name: str) -> str:
    """A quantity or a predictor, as it stands on an axis."""
    return _LABELS.get(name, name)


def line_entry(terms: Terms) -> Entry:
    """The fields in which a set stores a line. One on a single predictor also has the two of format 1."""
    predictors = predictors_of(terms)
    single = {"slope": terms[predictors[0]], INTERCEPT: terms[INTERCEPT]} if len(predictors) == 1 else {}
    return single | {"terms": dict(terms)}


def terms_of(coefficient_id: str, entry: Entry) -> Terms:
    """The terms of a stored line, of any format."""
    if "slope" not in entry:
        return entry["terms"]
    # These two come first, so that a program which changes them in its copy of a set gets what it asked for.
    predictor = predictors_of(entry["terms"])[0] if "terms" in entry else USUAL_PREDICTOR[quantity_of(coefficient_id)]
    return {predictor: entry["slope"], INTERCEPT: entry[INTERCEPT]}


def predictors_of(terms: Iterable[str]) -> list[str]:
    return [name for name in terms if name != INTERCEPT]


def has_own_predictors(coefficient_id: str, entry: Entry) -> bool:
    """Whether it is a line on anything but its predictor of 2016."""
    usual = USUAL_PREDICTOR.get(quantity_of(coefficient_id))
    return usual is not None and predictors_of(terms_of(coefficient_id, entry)) != [usual]


def ranges_of(coefficient_id: str, entry: Entry) -> dict[str, list[float]]:
    """For each predictor, its lowest and highest value in the rows behind the line. Empty if that is not known."""
    if "x_range" in entry:
        return {predictors_of(terms_of(coefficient_id, entry))[0]: entry["x_range"]}
    return entry.get("ranges", {})


def predictor_values(chemicals: Any, name: str) -> Array:
    """One predictor for each row of a DataFrame of chemicals; NaN where it is not known."""
    if name in LOGARITHMS:
        return np.log10(chemicals[LOGARITHMS[name]].to_numpy(float))
    return chemicals[name].to_numpy(float) if name in chemicals else np.full(len(chemicals), np.nan)


def evaluate(terms: Terms, values: Mapping[str, Array] | Any) -> Array:
    """The value of a line at its reference conditions. Fits, validation and assessment all come through here.

    Parameters
    ----------
    terms
        The factor of each predictor, and the intercept.
    values
        An array for each predictor, by its name: a dict, a DataFrame or a structured array.
    """
    return np.asarray(sum(terms[name] * values[name] for name in predictors_of(terms)) + terms[INTERCEPT])


def line_values(coefficient_id: str, entry: Entry, values: Mapping[str, Array] | Any) -> tuple[Array, Array]:
    """The value of a stored line, and where a predictor was missing so that its `fallback` gave it."""
    found = evaluate(terms_of(coefficient_id, entry), values)
    if "fallback" not in entry:
        return found, np.zeros(found.shape, bool)
    return np.where(np.isnan(found), evaluate(entry["fallback"]["terms"], values), found), np.isnan(found)


def covariance_of(entry: Entry) -> Array | None:
    """Of the terms: by study if there were enough studies, else that of least squares, if any."""
    stored = entry.get("covariance_by_study") or entry.get("covariance")
    return np.array(stored) if stored else None


def interval_90_at(coefficient_id: str, entry: Entry, values: Mapping[str, Array]) -> Array | float:
    """Half the 90% interval. The stored one holds among the rows; beyond them the line's own error adds to it."""
    covariance, ranges = covariance_of(entry), ranges_of(coefficient_id, entry)
    if covariance is None or not ranges:
        return entry["interval_90"]

    def variance(columns: list[Array]) -> Array:
        x = np.column_stack([*columns, np.ones(len(columns[0]))])
        return np.einsum("ij,jk,ik->i", x, covariance, x)

    names = predictors_of(terms_of(coefficient_id, entry))
    beyond = variance([values[name] for name in names]) - variance(
        [np.clip(values[name], min(ranges[name]), max(ranges[name])) for name in names]
    )
    return np.sqrt(entry["interval_90"] ** 2 + Z_90**2 * np.maximum(beyond, 0))


def equation(coefficient_id: str, entry: Entry) -> str:
    """A coefficient as a person would write it."""
    left = label(quantity_of(coefficient_id))
    if not is_line(coefficient_id):
        return f"{left} = {entry['value']:.6g}"
    parts = [
        f"{factor:.7g}" if name == INTERCEPT else f"{factor:.7g} · {label(name)}"
        for name, factor in terms_of(coefficient_id, entry).items()
    ]
    return f"{left} = {' + '.join(parts).replace('+ -', '- ')}"
