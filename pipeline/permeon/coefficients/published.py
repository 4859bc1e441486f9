"""The two published sets, and the published rules for the cells that have no fit of their own.

References
----------
Van der Schans, Otte, Swartjes and Meerkerk (2016), report KWR 2016.056.
KWR's Python package pipepermcalc, version 0.9.0.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from permeon.coefficients.coefficient_set import CoefficientSet, materials_of_2016
from permeon.coefficients.terms import (
    EFFECT_LETTER,
    INTERCEPT,
    QUANTITIES,
    USUAL_PREDICTOR,
    Z_90,
    Entry,
    Terms,
    cell_id,
    has_own_predictors,
    line_entry,
    quantity_of,
    terms_of,
)
from permeon.physics.conditions import REFERENCE_K

PIPEPERMCALC = "pipepermcalc 0.9.0"
REPORT = "KWR 2016.056"
PUBLISHED_SET_NAMES = ("kwr2016", "pipepermcalc-0.9")
GROUPS = (1, 2, 3)
PE80_LOG_DP_OFFSET = -0.5
# The saturation at which the published lines of Kpw and of Dp hold.
REFERENCE_SATURATION = {"conc/k": 1.0, "conc/d": 0.5}
POLAR_GROUP = 3


@dataclass(frozen=True)
class _Line:
    """A published line on the predictor that the 2016 report used."""

    slope: float
    intercept: float

    def terms(self, coefficient_id: str) -> Terms:
        """Return the terms, with the slope under the name of the predictor of that coefficient."""
        return {USUAL_PREDICTOR[quantity_of(coefficient_id)]: self.slope, INTERCEPT: self.intercept}


@dataclass(frozen=True)
class _Regression(_Line):
    """A published fit, with the report's standard error of forecast and the range of x in the workbook's rows."""

    forecast_se: float
    x_range: tuple[float, float]


_REGRESSIONS = {
    "kpw/PE40/1": _Regression(1.097, -0.689, 0.311, (1.25, 6.8)),
    "kpw/PE40/2": _Regression(1.059, -0.67, 0.213, (4.46, 8.09)),
    "kpw/PE40/3": _Regression(0.979, -1.796, 0.840, (-0.305, 5.105)),
    "kpw/PE80/1": _Regression(1.185, -1.437, 0.980, (1.25, 5.15)),
    "kpw/PE80/3": _Regression(1.231, -2.606, 1.365, (-0.305, 5.105)),
    "dp/PE40/1": _Regression(-0.011, -10.688, 0.200, (92.14, 278.3)),
    "dp/PE40/2": _Regression(-0.00629, -11.0, 0.050, (223.1, 429.8)),
    "ek": _Regression(7.92169801506708, -17.1875608983359, 13.467, (-0.935, 5.548)),
    "ed": _Regression(61.8565740136974, -78.9191401984509, 11.69, (1.857, 2.768)),
    "kpw_solubility/PE40": _Regression(-1.04, 4.71, 0.45, (-2.367, 6.0)),
}
# The lines with which the report calculated its limits. The one for PE80 is inferred from those limits.
_UNROUNDED_LINES = {
    "kpw/PE40/1": _Line(1.096765, -0.689041),
    "kpw/PE80/1": _Line(1.184976, -1.436535),
    "dp/PE40/1": _Line(-0.01123425, -10.688345),
}
_VALUES: dict[str, Entry] = {
    "conc/k": {"value": 0.103965019849463, "sd": 0.24, "reference_saturation": REFERENCE_SATURATION["conc/k"]},
    "conc/d": {"value": 0.784077209735583, "sd": 0.71, "reference_saturation": REFERENCE_SATURATION["conc/d"]},
    "age/k": {"value": 0.0, "sd": 0.054},
    "age/d": {"value": 0.0, "sd": 0.17},
    "assessment_factor": {"value": 3.0},
    "practical_ratio": {"value": 117.4},
}
_ONLY_IN_REPORT = ("kpw_solubility/PE40", "practical_ratio")

_POLAR_DP_IN_PE40 = _Line(-0.006, -11.0)
_DP_INTERCEPTS_IN_PE80 = {"dp/PE80/2": -11.188, "dp/PE80/3": -11.5}
RUBBER_KPW = {"SBR": _Line(1.0452, -0.3686), "EPDM": _Line(1.0675, -0.3002)}
RUBBER_LOG_DP_FACTOR = {"SBR": 0.950647410867427, "EPDM": 0.920996123470591}

# The fields that a cell made by a rule takes from its base cell, for each origin.
_INHERITED_FIELDS = {
    "derived": ("interval_90", "x_range", "ranges", "covariance", "covariance_by_study"),
    "published": ("interval_90",),
}


def published_set(name: str) -> CoefficientSet:
    """Build a published set.

    Parameters
    ----------
    name
        `kwr2016` for the numbers of the report, or `pipepermcalc-0.9` for those of that package.

    Returns
    -------
    CoefficientSet
        A new copy, which the caller may change.
    """
    entries = published_entries()
    if name == "kwr2016":
        for key, line in _UNROUNDED_LINES.items():
            entries[key] |= line_entry(line.terms(key)) | {"source": REPORT}
    entries = in_stored_form(fill_cells_by_rule(entries), list(materials_of_2016()), list(GROUPS))
    return CoefficientSet.create(name, entries, {"published": name})


def published_entries() -> dict[str, Entry]:
    """Return the published entries, which a set holds for each coefficient that is neither fitted nor set by a rule."""
    numbers = {
        key: line_entry(line.terms(key)) | {"x_range": list(line.x_range), "interval_90": Z_90 * line.forecast_se}
        for key, line in _REGRESSIONS.items()
    }
    entries = {}
    for key, fields in (numbers | _VALUES).items():
        source = REPORT if key in _ONLY_IN_REPORT else PIPEPERMCALC
        entries[key] = {"origin": "published", "source": source} | fields
    return entries


def fill_cells_by_rule(entries: dict[str, Entry], pe80_log_dp_offset: float = PE80_LOG_DP_OFFSET) -> dict[str, Entry]:
    """Fill every missing cell of the four materials and three groups of 2016 by its published rule.

    Parameters
    ----------
    entries
        At least the entries of `published_entries`, or fits in their place.
    pe80_log_dp_offset
        The difference in log Dp of group 1 between PE80 and PE40.

    Returns
    -------
    dict
        The given entries, followed by the cells that were missing.
    """
    cells = dict(entries)
    _fill_polyethylene_cells(cells, pe80_log_dp_offset)
    _fill_rubber_cells(cells)
    return cells


def _fill_polyethylene_cells(cells: dict[str, Entry], pe80_log_dp_offset: float) -> None:
    """Add the missing cells of PE40 and PE80."""
    rule = f"dp/PE40/1 with {pe80_log_dp_offset:+g} on the intercept"
    shift = partial(_shift_intercept, pe80_log_dp_offset)
    cells.setdefault("dp/PE80/1", _transformed_cell(cells, "dp/PE40/1", shift, rule, "derived"))

    terms = terms_of("kpw/PE80/1", cells["kpw/PE80/1"])
    cells.setdefault("kpw/PE80/2", _cell_by_rule(cells, "kpw/PE80/1", terms, "the same as kpw/PE80/1", "derived"))

    terms = _POLAR_DP_IN_PE40.terms("dp")
    cells.setdefault("dp/PE40/3", _cell_by_rule(cells, "dp/PE40/1", terms, "a published line", "published"))

    # The published intercepts go with a slope on the molar mass, so a line on other predictors cannot lend its slope.
    if has_own_predictors("dp/PE40/2", cells["dp/PE40/2"]):
        rule = "a published line"
        slope = _REGRESSIONS["dp/PE40/2"].slope
    else:
        rule = "the slope of dp/PE40/2 with a published intercept"
        slope = terms_of("dp/PE40/2", cells["dp/PE40/2"])[USUAL_PREDICTOR["dp"]]
    for cell, intercept in _DP_INTERCEPTS_IN_PE80.items():
        terms = _Line(slope, intercept).terms(cell)
        cells.setdefault(cell, _cell_by_rule(cells, "dp/PE40/2", terms, rule, "published"))


def _fill_rubber_cells(cells: dict[str, Entry]) -> None:
    """Add the missing cells of SBR and EPDM, which have one line for Kpw and a multiple of the log Dp in PE40."""
    for rubber, factor in RUBBER_LOG_DP_FACTOR.items():
        for group in GROUPS:
            terms = RUBBER_KPW[rubber].terms("kpw")
            kpw = _cell_by_rule(cells, f"kpw/PE40/{group}", terms, "a published line for all groups", "published")
            cells.setdefault(f"kpw/{rubber}/{group}", kpw)

            base = f"dp/PE40/{group}"
            dp = _transformed_cell(cells, base, partial(_scale, factor), f"{base} times {factor:.6f}", "published")
            cells.setdefault(f"dp/{rubber}/{group}", dp)


def _cell_by_rule(cells: dict[str, Entry], base: str, terms: Terms, rule: str, origin: str) -> Entry:
    """Return the entry of a cell whose line follows from a rule, and whose uncertainty is that of the cell `base`."""
    entry = {"origin": origin, **line_entry(terms), "rule": rule}
    if origin == "published":
        entry["source"] = PIPEPERMCALC
    # A rule that does not name the base cell takes only its interval, and does not move when that cell is refitted.
    if base in rule:
        entry["based_on"] = base
    return entry | {name: cells[base][name] for name in _INHERITED_FIELDS[origin] if name in cells[base]}


def _transformed_cell(
    cells: dict[str, Entry], base: str, transform: Callable[[Terms], Terms], rule: str, origin: str
) -> Entry:
    """Return the entry of a cell whose line and fallback are those of `base` transformed, at the same conditions."""
    base_entry = cells[base]
    entry = _cell_by_rule(cells, base, transform(terms_of(base, base_entry)), rule, origin)
    if "reference" in base_entry:
        entry["reference"] = base_entry["reference"]
    if fallback := base_entry.get("fallback"):
        entry["fallback"] = line_entry(transform(fallback["terms"])) | {"interval_90": fallback["interval_90"]}
    return entry


def _shift_intercept(offset: float, terms: Terms) -> Terms:
    """Add an offset to the intercept of a line."""
    return terms | {INTERCEPT: terms[INTERCEPT] + offset}


def _scale(factor: float, terms: Terms) -> Terms:
    """Multiply every term of a line by a factor."""
    return {name: value * factor for name, value in terms.items()}


def in_stored_form(entries: dict[str, Entry], materials: list[str], groups: list[int]) -> dict[str, Entry]:
    """Order and complete the entries of a set as its file holds them.

    Parameters
    ----------
    entries
        All entries of the set.
    materials, groups
        The materials and groups that have cells, in order.

    Returns
    -------
    dict
        The cells, and then the other coefficients. Each cell has its reference conditions, and a covariance that is
        None if it is not known.
    """
    cells = {}
    for quantity in QUANTITIES:
        saturation = REFERENCE_SATURATION[f"conc/{EFFECT_LETTER[quantity]}"]
        default_reference = {"temperature_k": REFERENCE_K, "saturation": saturation}
        for material in materials:
            for group in groups:
                cell = cell_id(quantity, material, group)
                cells[cell] = dict(entries[cell])
                cells[cell].setdefault("covariance", None)
                cells[cell].setdefault("reference", default_reference)
    return cells | {key: entry for key, entry in entries.items() if key not in cells}
