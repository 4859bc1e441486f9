"""Describe a coefficient in words, from what its set records."""

import math

from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.lookup import reference_of
from permeon.coefficients.terms import (
    CHANCE_AT_TAP,
    KPW_OFFSET,
    QUANTITIES,
    Entry,
    describe_bound,
    describe_offset,
    equation,
    label,
    quantity_of,
    ranges_of,
)

# The statistics that an entry may have, each with the words that introduce it.
_STATISTICS = {
    "n": "n",
    "slope_se": "standard error of the slope",
    "intercept_se": "standard error of the intercept",
    "slope_se_by_study": "by study, of the slope",
    "intercept_se_by_study": "by study, of the intercept",
    "value_se_by_study": "by study, of the value",
    "value_se": "standard error",
    "residual_sd": "residual sd",
    "sd": "sd",
    "r2": "r²",
}
_VARIANCE_TERMS = {
    "study": "sd between studies",
    "chemical": "sd between chemicals",
    "chemical_in_study": "sd of a chemical within a study",
    "residual": "sd of a single row",
}
# The only corrections that a set does not describe are those that a table of chemicals makes.
_OWN_PROPERTY = "A property of the chemical comes from an added chemicals table."


def describe_coefficient(coefficient_id: str, coefficient_set: CoefficientSet) -> dict[str, str]:
    """Describe the equation, origin, statistics, use and data of a coefficient.

    Parameters
    ----------
    coefficient_id
        An id that the set has.
    coefficient_set
        The set.

    Returns
    -------
    dict
        Each fact by its heading, in the order in which they are shown.
    """
    entry = coefficient_set.coefficients[coefficient_id]
    origin = "; ".join(entry[name] for name in ("origin", "rule", "source", "form") if name in entry)
    return {
        "equation": equation(coefficient_id, entry),
        "origin": origin,
        **_statistics(coefficient_id, entry),
        **_offsets(coefficient_id, entry),
        **_use(coefficient_id, entry, coefficient_set),
        **_data(entry, coefficient_set),
    }


def _statistics(coefficient_id: str, entry: Entry) -> dict[str, str]:
    """Describe the errors of the fit and the range of its predictors."""
    facts = {heading: f"{entry[name]:.4g}" for name, heading in _STATISTICS.items() if name in entry}
    if "interval_90" in entry:
        facts["90% interval"] = f"± {entry['interval_90']:.3g}, from {entry.get('interval_from', 'the 2016 report')}"
    # A line on several predictors has `ranges`, and stores its standard errors only in its covariance.
    if "ranges" in entry and entry.get("covariance"):
        for index, term in enumerate(entry["terms"]):
            facts[f"standard error of {label(term)}"] = f"{math.sqrt(entry['covariance'][index][index]):.4g}"
    for predictor, (low, high) in ranges_of(coefficient_id, entry).items():
        facts[f"range of {label(predictor)}"] = f"{low:.4g} to {high:.4g}"
    return facts


def _offsets(coefficient_id: str, entry: Entry) -> dict[str, str]:
    """Describe the offsets and the variances of the form `joint`."""
    facts = {}
    for line, which in ((entry, ""), (entry.get("fallback", {}), ", without descriptors")):
        for name, offset in line.get("offsets", {}).items():
            facts[f"offset of {name}{which}"] = describe_offset(offset)
        for name, slope in line.get("own_slopes", {}).items():
            facts[f"added to the {name}{which}"] = describe_offset(slope)
    for term, sd in entry.get("sd_by_term", {}).items():
        facts[_VARIANCE_TERMS[term]] = f"{sd:.3g}"
    if "chemical_offsets" in entry:
        facts["measured chemicals"] = f"have an offset of their own; see `permeon explain {KPW_OFFSET}/NAME`"
    if quantity_of(coefficient_id) == KPW_OFFSET:
        facts["use"] = "it is added to the lines of polyethylene for this chemical; `sd` is that between chemicals"
    return facts


def _use(coefficient_id: str, entry: Entry, coefficient_set: CoefficientSet) -> dict[str, str]:
    """Describe the conditions at which the coefficient holds, and how it relates to the others."""
    facts = {}
    if quantity_of(coefficient_id) in QUANTITIES:
        conditions = reference_of(coefficient_set, coefficient_id)
        facts["holds at"] = f"{conditions['temperature_k']:g} K and a saturation of {conditions['saturation']:g}"
    if fallback := entry.get("fallback"):
        facts["without descriptors"] = f"{equation(coefficient_id, fallback)}, ± {fallback['interval_90']:.3g}"
    if effect := entry.get("rows_corrected_by"):
        facts["rows"] = f"each was first brought to dilute water, with {effect}"
    if entry.get("rows_at_own_conditions"):
        facts["rows"] = "each is taken at its own temperature and saturation"
    if "saturation_slope" in entry:
        facts["slope on the saturation"] = f"{entry['saturation_slope']:.3g}"
    for name, value in entry.get("polymer", {}).items():
        facts[f"used at a {name} of"] = f"{value:.4g}"
    if "not_fitted" in entry:
        facts["no line of its own"] = f"it {entry['not_fitted']}"
    for bound in entry.get("bounds", ()):
        facts[f"bound {bound['measurement']}"] = f"{bound['chemical']}: {describe_bound(coefficient_id, bound)}"
    if quantity_of(coefficient_id) == CHANCE_AT_TAP:
        count = len(entry["rows"])
        facts["field data"] = f"{entry['detects']} detects among {count} observations at {entry['sites']} sites"
        facts["use"] = "it gives the column chance_at_tap, and changes no verdict"
    if quantity_of(coefficient_id) == "age":
        facts["use"] = "the model takes no effect of ageing, and uses this sd in its uncertainty"
    if base := entry.get("based_on") or entry.get("borrowed_from"):
        facts["see also"] = f"permeon explain {base}"
    return facts


def _data(entry: Entry, coefficient_set: CoefficientSet) -> dict[str, str]:
    """Describe the studies and the influential rows of the fit, what was excluded, and what was corrected."""
    facts = {name: "; ".join(entry[name]) for name in ("studies", "influential") if entry.get(name)}
    exclusions = coefficient_set.provenance.get("parameters", {}).get("select", {}).get("exclude", ())
    for exclusion in exclusions:
        facts[f"excluded {exclusion.get('study') or exclusion['row']}"] = exclusion["reason"]
    descriptions = coefficient_set.provenance.get("corrections", {})
    for name in entry.get("corrections", ()):
        facts[f"correction {name}"] = descriptions.get(name, _OWN_PROPERTY)
    return facts
