"""The median against which the findings compare a study."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from permeon.calibration.checks.findings import median_of_others


@given(st.lists(st.integers(-5, 5), min_size=2, max_size=12))
def test_the_median_of_the_others_agrees_with_numpy(values):
    expected = [np.median(np.delete(values, index)) for index in range(len(values))]
    assert median_of_others(np.array(values, float)).tolist() == expected
