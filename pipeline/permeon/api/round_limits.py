"""The public function `round_limits`."""

import math

import pandas as pd

from permeon.arguments import checked
from permeon.calculation.settings import check_range
from permeon.errors import PermeonError

# Without this allowance, a value such as 0.3 that is round already would lose a digit to floating-point error.
_FLOAT_ALLOWANCE = 1 + 1e-12


@checked
def round_limits(result: pd.DataFrame, *, digits: int = 4) -> pd.DataFrame:
    """Round limits down for a report. A limit that was rounded up would exceed the norm.

    Rows of the method `report` are left as they are. They reproduce the tables of 2016, which were not rounded down.

    Parameters
    ----------
    result
        A table from `limits`.
    digits
        The number of significant digits. Digits before the decimal point are always kept.

    Returns
    -------
    DataFrame
        A copy in which each column whose name starts with `limit_` is rounded down.
    """
    check_range("digits", digits, 1, 10)
    limit_columns = result.filter(regex="^limit_").columns
    if limit_columns.empty or "method" not in result:
        raise PermeonError("result lacks the limits or their method. Give a table from `limits`, with those columns.")
    is_calculated_anew = ~result["method"].astype(str).str.startswith("report")
    rounded = result.copy()
    for name in limit_columns:
        rounded[name] = result[name].mask(is_calculated_anew, result[name].map(lambda value: _floor(value, digits)))
    return rounded


def _floor(value: float, digits: int) -> float:
    """Round a positive number down to some significant digits, but to no less than a whole number."""
    if not 0 < value < math.inf:
        return value
    digits_before_the_point = math.floor(math.log10(value)) + 1
    step = 10.0 ** min(0, digits_before_the_point - digits)
    return math.floor(value / step * _FLOAT_ALLOWANCE) * step
