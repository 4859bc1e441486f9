"""What a coefficient set must hold before anything computes with it."""

import math
from collections.abc import Iterator

import pandas as pd
import pandera.pandas as pa
from pandera.typing import Series

from permeon.coefficients.coefficient_set import CoefficientSet, materials_of_2016
from permeon.coefficients.prediction import reference_of
from permeon.coefficients.terms import (
    BY_SOLUBILITY,
    ENERGIES,
    FACTORS,
    INTERCEPT,
    MEANS,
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

# A slip of sign or unit shows in the intercept, for the lines whose size is known from 2016.
_INTERCEPTS = {"kpw": (-15, 15), "dp": (-25, -5)}


class Coefficients(pa.DataFrameModel):
    """The table of a set."""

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
    n: Series[float] = number(2, 1e9)


def check_set(coefficient_set: CoefficientSet, place: str, remedy: str) -> None:
    """Raise an error that lists what is wrong with a set.

    Parameters
    ----------
    coefficient_set
        Of any format.
    place, remedy
        The first and last words of the message.
    """
    try:
        if faults := list(_faults(coefficient_set)):
            raise PermeonError("\n  ".join([f"{place} fails its checks:", *faults[:50]]) + f"\n{remedy}")
        table = coefficient_set.table()
        numeric = [name for name, kind in column_types(Coefficients).items() if kind is float]
        table[numeric] = table[numeric].apply(pd.to_numeric).astype(float)
    except PermeonError:
        raise
    except (AttributeError, IndexError, KeyError, TypeError, ValueError) as error:
        raise PermeonError(f"{place} is not a whole coefficient set ({error!r}). {remedy}") from error
    enforce(Coefficients, table, place, table[Coefficients.id], remedy)


def _faults(coefficient_set: CoefficientSet) -> Iterator[str]:
    entries = coefficient_set.coefficients
    materials = [material.name for material in Materials.from_records(coefficient_set.materials) if material.permeable]
    cells = [
        cell_id(quantity, material, int(group))
        for quantity in QUANTITIES
        for material in dict.fromkeys([*materials_of_2016(), *materials])
        for group in coefficient_set.groups
    ]
    if missing := [key for key in (*cells, *ENERGIES, BY_SOLUBILITY, *MEANS, *FACTORS) if key not in entries]:
        yield f"a coefficient is missing: {', '.join(missing)}"
        return
    for key, entry in entries.items():
        yield from (f"{key}: {fault}" for fault in _entry_faults(key, entry))
    for cell in cells:
        reference = reference_of(coefficient_set, cell)
        if not (250 <= reference["temperature_k"] <= 400 and 0 <= reference["saturation"] <= 1):
            yield f"{cell}: its reference conditions are out of range"
        if entries[cell].get("borrowed_from", cell) not in cells:
            yield f"{cell}: it is borrowed from a cell that the set lacks"


def _entry_faults(key: str, entry: Entry) -> Iterator[str]:
    if key in FACTORS:
        if not 1e-3 <= entry["value"] <= 1e9:
            yield "its value must lie between 0.001 and 1e+09"
    elif not is_line(key):
        if None in (entry.get("value"), entry.get("sd")):
            yield "needs value and sd"
    elif (len(entry.get("terms", ())) <= 2) and None in (entry.get("slope"), entry.get(INTERCEPT)):
        yield "needs slope and intercept"
    else:
        yield from _line_faults(key, entry)


def _line_faults(key: str, entry: Entry) -> Iterator[str]:
    terms, quantity = terms_of(key, entry), quantity_of(key)
    if INTERCEPT not in terms or not all(map(math.isfinite, terms.values())):
        yield "needs an intercept, and a number for each term"
    elif quantity in QUANTITIES and not has_own_predictors(key, entry):
        (low, high), (_, material, group) = _INTERCEPTS[quantity], split_cell(key)
        if material in materials_of_2016() and group <= 3 and not low <= terms[INTERCEPT] <= high:
            yield f"its intercept must lie between {low} and {high}"
    if "terms" in entry and any(entry.get(name) != value for name, value in line_entry(entry["terms"]).items()):
        yield "its slope and intercept differ from its terms"
    if not ranges_of(key, entry).keys() <= terms.keys():
        yield "it has a range for what is no term"
    if (simpler := entry.get("fallback")) and not all(
        map(math.isfinite, [simpler["terms"][INTERCEPT], *simpler["terms"].values(), simpler["interval_90"]])
    ):
        yield "its fallback needs a number for each term, and interval_90"
    if (covariance := covariance_of(entry)) is not None and covariance.shape != (len(terms), len(terms)):
        yield "its covariance does not fit its terms"
    if key != BY_SOLUBILITY and entry.get("interval_90") is None:
        yield "needs interval_90"
