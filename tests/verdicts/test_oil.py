"""Tests of the screening of mineral oil."""

import numpy as np
import pytest

from support import pipe, well
from with_set_1 import assess, soil, verdicts


@pytest.mark.parametrize(
    ("amounts", "verdict", "action"),
    [
        ({"minerale olie C10-C40": 50}, "below norm", "none"),
        ({"minerale olie C10-C40": 51}, "inconclusive", "investigate"),
        ({"minerale olie C10-C40": 601}, "inconclusive", "sample the tap"),
        ({"minerale olie C10-C40": "<1000"}, "inconclusive", "investigate"),
        ({"diesel": 50_000}, "inconclusive", "sample the tap"),
        ({"fractie C12-C16": 55}, "inconclusive", "investigate"),
        ({"fractie C10-C12": 30, "fractie C12-C16": 30}, "inconclusive", "investigate"),
        ({"fractie C10-C12": 20, "fractie C12-C16": 25, "minerale olie": 45}, "below norm", "none"),
        ({"fractie C10-C12": "<25", "fractie C12-C22": "<25", "fractie C22-C30": "<25"}, "below norm", "none"),
        ({"minerale olie C6-C10": 10}, "below norm", "none"),
        ({"vluchtige olie": 11}, "inconclusive", "investigate"),
    ],
)
def test_oil_is_screened(amounts, verdict, action):
    result = assess(well(amounts))
    assert result[["verdict", "action"]].drop_duplicates().to_numpy().tolist() == [[verdict, action]]
    assert result["peak_ug_l"].isna().all()
    assert all(("by class" if action == "none" else "analyse the volatile") in text for text in result["flags"])
    assert verdicts(well(amounts), pipe({"material": "Cu"})) == ["below norm"] * len(amounts)


def test_oil_in_soil_is_held_against_values_for_standard_soil():
    cases = [("<35", np.nan), (100, 10), (100, 2), (1100, 10), (1100, 2)]
    actions = [assess(soil("minerale olie", content, organic_matter_pct=om))["action"][0] for content, om in cases]
    assert actions == ["none", "none", "investigate", "investigate", "sample the tap"]
