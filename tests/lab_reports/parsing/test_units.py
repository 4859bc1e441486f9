"""Units in cells and in headers."""

import pytest

from permeon.lab_reports.parsing.units import IN_SOIL, IN_WATER, NO_UNIT, OTHER_UNIT, parse_unit, split_chemical_header


@pytest.mark.parametrize(
    ("text", "target", "scale"),
    [
        ("µg/L", IN_WATER, 1),
        ("mg/l", IN_WATER, 1000),
        ("ng/l", IN_WATER, 0.001),
        ("µg/kg ds", IN_SOIL, 0.001),
        ("", NO_UNIT, 1),
        ("ppm", OTHER_UNIT, 1),
        ("fractie", OTHER_UNIT, 1),
    ],
)
def test_a_unit_gives_its_target_and_scale(text, target, scale):
    unit = parse_unit(text)
    assert (unit.target, unit.scale) == (target, pytest.approx(scale))


@pytest.mark.parametrize(
    ("header", "name", "unit"),
    [
        ("Benzeen (µg/l)", "Benzeen", "µg/l"),
        ("benzene_ug_l", "benzene", "ug_l"),
        ("benzene in mg/l", "benzene", "mg/l"),
        ("benzene [mmol/l]", "benzene", "mmol/l"),
        ("benzene ppb", "benzene", "ppb"),
        ("xylene (m/p)", "xylene (m/p)", ""),
        ("trichlooretheen (tri)", "trichlooretheen (tri)", ""),
    ],
)
def test_the_header_of_a_chemical_is_split_into_name_and_unit(header, name, unit):
    assert split_chemical_header(header) == (name, unit)
