"""Check that wells are placed on the map, and that the user hears of those that cannot be."""

import pandas as pd
import pytest

import permeon
from maps import NEAR_WELL, TWO_PIPES, wells
from permeon import PermeonError, PermeonWarning
from support import sample


def test_a_result_without_a_position_is_refused_if_two_wells_have_its_name():
    twice, unplaced = wells(("a", (10, 3), 1), ("a", (10, 500), 1)), NEAR_WELL.drop(columns=["x", "y"])
    for others in (twice, twice[["site", "x", "y"]]):
        with pytest.raises(PermeonError, match="a: wells of this name lie at several places"):
            permeon.screen([unplaced, others], TWO_PIPES)
    assert permeon.screen([unplaced, twice[["site", "x", "y"]][:1]], TWO_PIPES)["verdict"][0] == "exceeds"


def test_a_well_that_cannot_be_placed_is_named_in_the_report(tmp_path):
    lost = pd.concat(
        [NEAR_WELL, sample().assign(site="lost"), NEAR_WELL.rename(columns={"x": "y", "y": "x"}).assign(site="odd")]
    )
    with pytest.warns(PermeonWarning):
        permeon.screen(lost, TWO_PIPES, output="a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "lost: no coordinates" in page and "odd: over 2 km" in page


def test_every_far_well_is_named_with_its_own_hint():
    swapped = NEAR_WELL.rename(columns={"x": "y", "y": "x"}).assign(site="swapped")
    mistyped = NEAR_WELL.assign(site="mistyped", x=154_010)
    with pytest.warns(PermeonWarning) as caught:
        permeon.screen(pd.concat([NEAR_WELL, swapped, mistyped]), TWO_PIPES)
    messages = dict(str(warning.message).split(": ", 1) for warning in caught if "NOT used" in str(warning.message))
    assert set(messages) == {"swapped", "mistyped"}
    assert "seem to be exchanged" in messages["swapped"] and "in another system" in messages["mistyped"]


@pytest.mark.parametrize(
    ("samples", "pipes", "options", "message"),
    [
        (NEAR_WELL.rename(columns={"x": "y", "y": "x"}), TWO_PIPES, {}, "seem to be exchanged"),
        (NEAR_WELL.assign(x=5.2, y=52.5), TWO_PIPES, {}, "in another system"),
        (NEAR_WELL.drop(columns=["x", "y"]), TWO_PIPES, {}, "No well can be placed"),
    ],
)
def test_a_screening_without_any_usable_well_is_refused(samples, pipes, options, message):
    with pytest.raises(PermeonError, match=message):
        permeon.screen(samples, pipes, **options)
