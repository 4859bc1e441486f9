"""The entries in which a set stores the chance that a tap exceeds the norm."""

import pandas as pd

from permeon.calibration.evaluation.field_check import predictions_by_method
from permeon.calibration.evaluation.tap_ratios import LOG_PEAK_OVER_NORM, fit_ratio, with_log_ratios
from permeon.coefficients.chance_at_tap import PERSISTENT
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.terms import CHANCE_AT_TAP, Entries
from permeon.transport import DEFAULT, METHODS, method_named

_DECIMALS = 5


def chance_entries(rows: pd.DataFrame, coefficient_set: CoefficientSet) -> Entries:
    """Fit the measured over the calculated peak, for each class of chemicals.

    Parameters
    ----------
    rows
        The result of `observations`.
    coefficient_set
        The set whose lines give the calculated peaks.

    Returns
    -------
    Entries
        An entry for each class. Its mean and standard deviation are those of the default method.
    """
    # Each method calculates other peaks, and so has its own chances. A slow one would not do for much field data.
    methods = [name for name in METHODS if method_named(name).uses_coefficients and not method_named(name).is_slow]
    methods.sort(key=lambda name: name != DEFAULT)
    entries: Entries = {}
    for method, peak_ug_l in predictions_by_method(rows, coefficient_set, methods).items():
        ratios = with_log_ratios(rows, peak_ug_l)
        by_class = dict(list(ratios.groupby("class")))
        # Without data, degradable chemicals take the chance of the persistent ones, and those take that of the priors.
        if by_class:
            by_class.setdefault(PERSISTENT, ratios.iloc[:0])
        for name, members in by_class.items():
            posterior = fit_ratio(members)
            entry = {
                "origin": "fitted",
                "value": round(posterior.mean, _DECIMALS),
                "value_se": round(posterior.mean_se, _DECIMALS),
                "sd": round(posterior.sd, _DECIMALS),
                "n": len(members),
                "detects": int((~members["below_detection"]).sum()),
                "sites": round(members["weight"].sum()),
                "source": "the field data, as a censored normal in which each site counts once",
                "rows": members["measurement"].tolist(),
                "log_peak_over_norm": LOG_PEAK_OVER_NORM.tolist(),
                "chances": {},
            }
            if members.empty:
                del entry["n"]
                entry |= {"origin": "derived", "source": "the priors, for lack of field data"}
            chances = entries.setdefault(f"{CHANCE_AT_TAP}/{name}", entry)["chances"]
            chances[method] = posterior.chances.round(_DECIMALS).tolist()
    return entries
