"""The standard pipe, with and without changes."""

import pytest

import permeon
from support import sample


def test_each_material_has_the_sizes_of_the_report():
    pipes = permeon.standard_pipe(["PE40", "PE80"])
    assert pipes[["pipe", "inner_diameter_mm", "wall_mm", "length_m"]].to_numpy().tolist() == [
        ["standard PE40", 19.6, 2.7, 25],
        ["standard PE80", 21, 2, 25],
    ]
    assert permeon.assess(sample(), permeon.standard_pipe()).equals(permeon.assess(sample()))


def test_a_result_names_the_standard_pipe_until_all_its_sizes_are_given():
    def defaults(**sizes):
        return permeon.assess(sample(), permeon.standard_pipe(**sizes))["defaults"].item()

    assert "the standard pipe" in defaults(length_m=10, wall_mm=3)
    assert "the standard pipe" not in defaults(length_m=10, wall_mm=3, inner_diameter_mm=26)
    assert permeon.standard_pipe(length_m=10)[["pipe", "length_m"]].to_numpy().tolist() == [["PE40", 10]]


def test_an_impossible_size_is_named_as_the_caller_knows_it(cli):
    with pytest.raises(permeon.PermeonError, match=r"^wall_mm is 0\.0"):
        permeon.standard_pipe(wall_mm=0)
    assert "Error: --wall-mm is 0.0" in cli("limits", "--wall-mm", "0").err
    with pytest.raises(permeon.PermeonError, match="at least one material"):
        permeon.standard_pipe([])
