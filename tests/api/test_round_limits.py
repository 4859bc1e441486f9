"""Limits are rounded down."""

import numpy as np
import pandas as pd
import pytest

import permeon


def test_only_limits_are_rounded_and_never_up():
    values = [1.23499, 0.3, 0.000999999, 123456.9, 0, np.inf, np.nan]
    table = pd.DataFrame({"limit_peak_ug_l": values, "norm_ug_l": 1.23499, "method": "steady"})
    rounded = permeon.round_limits(table)
    np.testing.assert_allclose(rounded["limit_peak_ug_l"], [1.234, 0.3, 0.0009999, 123456, 0, np.inf, np.nan])
    assert (rounded["norm_ug_l"] == 1.23499).all() and table["limit_peak_ug_l"][0] == 1.23499
    assert permeon.round_limits(table, digits=2)["limit_peak_ug_l"][0] == pytest.approx(1.2)


def test_the_limits_of_the_2016_report_stay_as_they_are():
    table = permeon.limits("benzene", coefficient_set="kwr2016", method="report")
    assert permeon.round_limits(table).equals(table)


def test_another_table_is_refused():
    with pytest.raises(permeon.PermeonError, match="Give a table from `limits`"):
        permeon.round_limits(permeon.list_sets())
