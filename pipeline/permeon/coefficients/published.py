"""The two published sets, and the rules for cells that have no fit of their own."""

from collections.abc import Callable
from functools import partial

from permeon.coefficients.coefficient_set import CoefficientSet, materials_of_2016
from permeon.coefficients.terms import (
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

PIPEPERMCALC, REPORT = "pipepermcalc 0.9.0", "KWR 2016.056"
NAMES = ("kwr2016", "pipepermcalc-0.9")
GROUPS = (1, 2, 3)
PE80_LOG_DP_OFFSET = -0.5
REFERENCE_SATURATION = {"conc/k": 1.0, "conc/d": 0.5}

# Slope, intercept, the report's standard error of forecast, and the range of x in the workbook's rows behind the line.
_LINES = {
    "kpw/PE40/1": (1.097, -0.689, 0.311, (1.25, 6.8)),
    "kpw/PE40/2": (1.059, -0.67, 0.213, (4.46, 8.09)),
    "kpw/PE40/3": (0.979, -1.796, 0.840, (-0.305, 5.105)),
    "kpw/PE80/1": (1.185, -1.437, 0.980, (1.25, 5.15)),
    "kpw/PE80/3": (1.231, -2.606, 1.365, (-0.305, 5.105)),
    "dp/PE40/1": (-0.011, -10.688, 0.200, (92.14, 278.3)),
    "dp/PE40/2": (-0.00629, -11.0, 0.050, (223.1, 429.8)),
    "ek": (7.92169801506708, -17.1875608983359, 13.467, (-0.935, 5.548)),
    "ed": (61.8565740136974, -78.9191401984509, 11.69, (1.857, 2.768)),
    "kpw_solubility/PE40": (-1.04, 4.71, 0.45, (-2.367, 6.0)),
}
# What the report computed its limits with. The PE80 line is inferred from those limits.
_UNROUNDED = {
    "kpw/PE40/1": (1.096765, -0.689041),
    "kpw/PE80/1": (1.184976, -1.436535),
    "dp/PE40/1": (-0.01123425, -10.688345),
}
_MEANS = {
    "conc/k": (0.103965019849463, 0.24),
    "conc/d": (0.784077209735583, 0.71),
    "age/k": (0.0, 0.054),
    "age/d": (0.0, 0.17),
}
_RUBBER_KPW = {"SBR": (1.0452, -0.3686), "EPDM": (1.0675, -0.3002)}
_RUBBER_LOG_DP_FACTOR = {"SBR": 0.950647410867427, "EPDM": 0.920996123470591}


def _usual_line(key: str, slope: float, intercept: float) -> Terms:
    return {USUAL_PREDICTOR[quantity_of(key)]: slope, INTERCEPT: intercept}


def published_entries() -> dict[str, Entry]:
    """What a set holds for each coefficient that is neither fitted nor made by a rule."""
    entries: dict[str, Entry] = {
        key: line_entry(_usual_line(key, slope, intercept)) | {"x_range": list(x_range), "interval_90": Z_90 * sd}
        for key, (slope, intercept, sd, x_range) in _LINES.items()
    }
    entries |= {key: {"value": value, "sd": sd} for key, (value, sd) in _MEANS.items()}
    entries |= {"assessment_factor": {"value": 3.0}, "practical_ratio": {"value": 117.4}}
    for key, saturation in REFERENCE_SATURATION.items():
        entries[key]["reference_saturation"] = saturation
    report_only = ("kpw_solubility/PE40", "practical_ratio")
    return {
        key: {"origin": "published", "source": REPORT if key in report_only else PIPEPERMCALC} | entry
        for key, entry in entries.items()
    }


def with_rules(entries: dict[str, Entry], pe80_log_dp_offset: float = PE80_LOG_DP_OFFSET) -> dict[str, Entry]:
    """Fill every missing cell of the four materials and three groups of 2016 by its published rule.

    Parameters
    ----------
    entries
        At least those of `published_entries`, or fits in their place.
    pe80_log_dp_offset
        What PE80 adds to log Dp of group 1 in PE40.
    """
    cells = dict(entries)

    def fill(cell: str, base: str, rule: str, terms: Terms, origin: str = "published") -> None:
        entry = {"origin": origin, **line_entry(terms), "rule": rule}
        if origin == "published":
            entry["source"] = PIPEPERMCALC
        if base in rule:
            entry["based_on"] = base
        inherited = (
            ("interval_90", "x_range", "ranges", "covariance", "covariance_by_study")
            if origin == "derived"
            else ("interval_90",)
        )
        cells.setdefault(cell, entry | {key: cells[base][key] for key in inherited if key in cells[base]})

    def follow(cell: str, base: str, rule: str, change: Callable[[Terms], Terms], origin: str = "published") -> None:
        """A cell whose line is that of another, changed; and so are its fallback and its conditions."""
        if cell not in cells:
            fill(cell, base, rule, change(line(base)), origin)
            cells[cell] |= {key: cells[base][key] for key in ("reference",) if key in cells[base]}
            if simpler := cells[base].get("fallback"):
                cells[cell]["fallback"] = {
                    **line_entry(change(simpler["terms"])),
                    "interval_90": simpler["interval_90"],
                }

    def line(cell: str) -> Terms:
        return terms_of(cell, cells[cell])

    rule = f"dp/PE40/1 with {pe80_log_dp_offset:+g} on the intercept"
    follow(
        "dp/PE80/1",
        "dp/PE40/1",
        rule,
        lambda terms: terms | {INTERCEPT: terms[INTERCEPT] + pe80_log_dp_offset},
        "derived",
    )
    fill("kpw/PE80/2", "kpw/PE80/1", "the same as kpw/PE80/1", line("kpw/PE80/1"), "derived")
    fill("dp/PE40/3", "dp/PE40/1", "a published line", _usual_line("dp", -0.006, -11.0))

    # The published intercepts fit a slope on the molar mass, and no other line.
    rule, slope = "a published line", _LINES["dp/PE40/2"][0]
    if not has_own_predictors("dp/PE40/2", cells["dp/PE40/2"]):
        rule, slope = "the slope of dp/PE40/2 with a published intercept", line("dp/PE40/2")[USUAL_PREDICTOR["dp"]]
    for group, intercept in ((2, -11.188), (3, -11.5)):
        fill(f"dp/PE80/{group}", "dp/PE40/2", rule, _usual_line("dp", slope, intercept))

    for rubber, factor in _RUBBER_LOG_DP_FACTOR.items():
        for group in GROUPS:
            kpw, base = _usual_line("kpw", *_RUBBER_KPW[rubber]), f"dp/PE40/{group}"
            fill(f"kpw/{rubber}/{group}", f"kpw/PE40/{group}", "a published line for all groups", kpw)
            follow(f"dp/{rubber}/{group}", base, f"{base} times {factor:.6f}", partial(_scaled, factor))
    return cells


def _scaled(factor: float, terms: Terms) -> Terms:
    return {name: value * factor for name, value in terms.items()}


def in_stored_form(entries: dict[str, Entry], materials: list[str], groups: list[int]) -> dict[str, Entry]:
    """The cells first and in order, each with its reference conditions; a covariance that is not known is None."""
    cells = {}
    for quantity, saturation in zip(QUANTITIES, REFERENCE_SATURATION.values(), strict=True):
        reference = {"temperature_k": REFERENCE_K, "saturation": saturation}
        for cell in (cell_id(quantity, material, group) for material in materials for group in groups):
            cells[cell] = entries[cell] | {
                "covariance": entries[cell].get("covariance"),
                "reference": entries[cell].get("reference", reference),
            }
    return cells | {key: entry for key, entry in entries.items() if key not in cells}


def published_set(name: str) -> CoefficientSet:
    """One of `NAMES`. It is made anew for each caller, who may change it."""
    entries = published_entries()
    if name == "kwr2016":
        for key, line in _UNROUNDED.items():
            entries[key] |= line_entry(_usual_line(key, *line)) | {"source": REPORT}
    entries = in_stored_form(with_rules(entries), list(materials_of_2016()), list(GROUPS))
    return CoefficientSet.create(name, entries, {"published": name})
