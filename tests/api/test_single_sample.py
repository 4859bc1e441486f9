"""A samples table for one case."""

import pytest

import permeon


def test_it_is_a_table_that_assess_reads():
    result = permeon.assess(permeon.single_sample("benzeen", groundwater_ug_l=500))
    assert result[["site", "chemical", "groundwater_ug_l"]].to_numpy().tolist() == [["case", "benzene", 500]]


@pytest.mark.parametrize(
    ("chemical", "amounts", "message"),
    [
        ("benzeeen", {"soil_mg_kg": 1}, "Did you mean"),
        ("benzene", {}, "Give either"),
        ("benzene", {"soil_mg_kg": 1, "groundwater_ug_l": 1}, "Give either"),
        ("benzene", {"soil_mg_kg": -1}, "soil_mg_kg is -1"),
    ],
)
def test_a_mistake_is_an_error(chemical, amounts, message):
    with pytest.raises(permeon.PermeonError, match=message):
        permeon.single_sample(chemical, **amounts)
