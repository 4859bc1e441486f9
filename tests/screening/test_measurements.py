"""Check how the plumes and the tap samples of an area are read."""

import pytest

import permeon
from maps import NEAR_WELL, TWO_PIPES, plumes
from permeon import PermeonError
from support import sample


@pytest.mark.parametrize(
    ("samples", "pipes", "options", "message"),
    [
        (NEAR_WELL, TWO_PIPES, {"tap": sample().assign(pipe="r", drinking_water_ug_l=1)}, "'r' is no pipe"),
        (None, TWO_PIPES, {}, "or plumes"),
        (None, TWO_PIPES, {"plumes": plumes((9e3, 0, 9.1e3, 9, 1))}, "No plume lies within"),
        (None, TWO_PIPES, {"plumes": plumes((0, 0, 9, 9, 1)).set_geometry([None], crs=28992)}, "is no area"),
    ],
)
def test_missing_or_unusable_measurements_are_refused(samples, pipes, options, message):
    with pytest.raises(PermeonError, match=message):
        permeon.screen(samples, pipes, **options)
