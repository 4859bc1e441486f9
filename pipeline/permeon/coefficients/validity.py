"""Check that a coefficient set is complete and plausible before anything is calculated with it."""

import math
from collections.abc import Iterator

import pandas as pd
import pandera.pandas as pa
from pandera.typing import Series

from permeon.coefficients.coefficient_set import CoefficientSet, materials_of_2016
from permeon.coefficients.lookup import reference_of
from permeon.coefficients.published import GROUPS
from permeon.coefficients.terms import (
    ACTIVATION_ENERGIES,
    BY_SOLUBILITY,
    FACTORS,
    INTERCEPT,
    MEAN_EFFECTS,
    QUANTITIES,
    Entry,
    cell_id,
    covariance_of,
    has_own_predictors,
    is_line,
    line_entry,
    quantity_of,
    ranges_of,
    split_cell,
    terms_of,
)
from permeon.errors import PermeonError
from permeon.pipes.materials import Materials
from permeon.tables.enforcement import column_types, enforce, filled, number

# For the lines whose size is known from 2016, a wrong sign or unit shows in the intercept.
_INTERCEPT_RANGE = {"kpw": (-15, 15), "dp": (-25, -5)}
_MOST_FAULTS_LISTED = 50


class CoefficientSchema(pa.DataFrameModel):
    """The schema of the table of a set, with the range of each number."""

    id: Series[str] = filled(unique=True)
    origin: Series[str] = pa.Field(isin=["fitted", "derived", "published"])
    slope: Series[float] = number(-1e12, 1e12)
    intercept: Series[float] = number(-1e4, 1e4)
    x_min: Series[float] = number(-1e12, 1e12)
    x_max: Series[float] = number(-1e12, 1e12)
    slope_se: Series[float] = number(0, 1e12)
    intercept_se: Series[float] = number(0, 1e4)
    value: Series[float] = number(-100, 1e9)
    value_se: Series[float] = number(0, 1e4)
    residual_sd: Series[float] = number(0, 1e4)
    sd: Series[float] = number(0, 1e4)
    interval_90: Series[float] = number(0, 1e4)
    r2: Series[float] = number(-1e-9, 1 + 1e-9)
    n: Series[float] = number(1, 1e9)


def check_set(coefficient_set: CoefficientSet, place: str, remedy: str) -> None:
    """Raise an error that lists what is wrong with a set, if anything is.

    Parameters
    ----------
    coefficient_set
        A set of any format.
    place
        The first words of the message, which name the set or its file.
    remedy
        The last sentence of the message.
    """
    try:
        faults = list(_set_faults(coefficient_set))
        if faults:
            listed = "".join(f"\n  {fault}" for fault in faults[:_MOST_FAULTS_LISTED])
            raise PermeonError(f"{place} fails its checks:{listed}\n{remedy}")
        table = coefficient_set.table()
        numeric_columns = [name for name, kind in column_types(CoefficientSchema).items() if kind is float]
        table[numeric_columns] = table[numeric_columns].apply(pd.to_numeric).astype(float)
    except PermeonError:
        raise
    except (AttributeError, IndexError, KeyError, TypeError, ValueError) as error:
        # A file that was edited can lack any field, or hold a value of any type.
        raise PermeonError(f"{place} is not a whole coefficient set ({error!r}). {remedy}") from error
    enforce(CoefficientSchema, table, place, table[CoefficientSchema.id], remedy)


def _set_faults(coefficient_set: CoefficientSet) -> Iterator[str]:
    """Yield the faults that the schema of the table cannot express."""
    entries = coefficient_set.coefficients
    cells = _required_cells(coefficient_set)
    missing = [
        key for key in (*cells, *ACTIVATION_ENERGIES, BY_SOLUBILITY, *MEAN_EFFECTS, *FACTORS) if key not in entries
    ]
    if missing:
        yield f"a coefficient is missing: {', '.join(missing)}"
        return
    for coefficient_id, entry in entries.items():
        for fault in _entry_faults(coefficient_id, entry):
            yield f"{coefficient_id}: {fault}"
    for cell in cells:
        conditions = reference_of(coefficient_set, cell)
        if not (250 <= conditions["temperature_k"] <= 400 and 0 <= conditions["saturation"] <= 1):
            yield f"{cell}: its reference conditions are out of range"
        if entries[cell].get("borrowed_from", cell) not in cells:
            yield f"{cell}: it is borrowed from a cell that the set lacks"


def _required_cells(coefficient_set: CoefficientSet) -> list[str]:
    """List the cells of all groups, in the materials of 2016 and in the permeable ones that the set declares."""
    declared = [material.name for material in Materials.from_records(coefficient_set.materials) if material.permeable]
    materials = dict.fromkeys([*materials_of_2016(), *declared])
    return [
        cell_id(quantity, material, int(group))
        for quantity in QUANTITIES
        for material in materials
        for group in coefficient_set.groups
    ]


def _entry_faults(coefficient_id: str, entry: Entry) -> Iterator[str]:
    """Yield the faults of one coefficient."""
    if coefficient_id in FACTORS:
        if not 1e-3 <= entry["value"] <= 1e9:
            yield "its value must lie between 0.001 and 1e+09"
    elif is_line(coefficient_id):
        yield from _line_faults(coefficient_id, entry)
    elif entry.get("value") is None or entry.get("sd") is None:
        yield "needs value and sd"


def _line_faults(coefficient_id: str, entry: Entry) -> Iterator[str]:
    """Yield the faults of one line."""
    has_one_predictor = len(entry.get("terms", ())) <= 2  # The intercept is a term too.
    if has_one_predictor and (entry.get("slope") is None or entry.get(INTERCEPT) is None):
        yield "needs slope and intercept"
        return

    terms = terms_of(coefficient_id, entry)
    if INTERCEPT not in terms or not all(map(math.isfinite, terms.values())):
        yield "needs an intercept, and a number for each term"
    elif _is_cell_as_in_2016(coefficient_id, entry):
        low, high = _INTERCEPT_RANGE[quantity_of(coefficient_id)]
        if not low <= terms[INTERCEPT] <= high:
            yield f"its intercept must lie between {low} and {high}"
    if "terms" in entry and any(entry.get(name) != value for name, value in line_entry(entry["terms"]).items()):
        yield "its slope and intercept differ from its terms"
    if ranges_of(coefficient_id, entry).keys() - terms.keys():
        yield "it has a range for what is no term"
    if fallback := entry.get("fallback"):
        numbers = [fallback["terms"][INTERCEPT], *fallback["terms"].values(), fallback["interval_90"]]
        if not all(map(math.isfinite, numbers)):
            yield "its fallback needs a number for each term, and interval_90"
    covariance = covariance_of(entry)
    if covariance is not None and covariance.shape != (len(terms), len(terms)):
        yield "its covariance does not fit its terms"
    if coefficient_id != BY_SOLUBILITY and entry.get("interval_90") is None:
        yield "needs interval_90"


def _is_cell_as_in_2016(coefficient_id: str, entry: Entry) -> bool:
    """Return whether a line has the material, the group and the predictor of a cell of the 2016 report."""
    if quantity_of(coefficient_id) not in QUANTITIES or has_own_predictors(coefficient_id, entry):
        return False
    cell = split_cell(coefficient_id)
    return cell.material in materials_of_2016() and cell.group in GROUPS
