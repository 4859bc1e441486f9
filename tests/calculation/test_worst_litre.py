"""Tests of the litre that stood in the worst part of a pipe."""

import numpy as np
import pytest

from support import pipe, sample
from with_set_1 import assess


@pytest.mark.parametrize("method", ["steady", "curved", "transient"])
def test_a_short_plastic_piece_does_not_hide_in_a_metal_pipe(method):
    def peaks(*segments):
        return assess(sample(groundwater_ug_l=1000), pipe(*segments), method=method).iloc[0]

    for length_m in (0.5, 4):
        alone, inside = (
            peaks({"length_m": length_m}),
            peaks({"length_m": length_m}, {"material": "Cu", "length_m": 100}),
        )
        litres = 1000 * np.pi * 0.0098**2 * length_m
        assert inside["peak_litre_ug_l"] == pytest.approx(alone["peak_ug_l"] * min(litres, 1), rel=1e-6)
        assert alone["peak_litre_ug_l"] == alone["peak_ug_l"]
    assert (inside["verdict"], inside["norm_ratio"] < 1) == ("inconclusive", True)
