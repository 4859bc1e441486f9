"""Tests of the flags of a table, against a plain list with a set for each row."""

import numpy as np
import pytest

from permeon import flags
from permeon.calculation.soil import LEAN_ORGANIC_MATTER_PCT, STANDARD_ORGANIC_MATTER_PCT
from permeon.flags import ALL_FLAGS, Flag
from permeon.physics.segments import STANDARD_TEMPERATURE_C, STANDARD_WATER_USE_M3_DAY
from permeon.row_flags import RowFlags

ROW_COUNT = 30


def random_flags(rng):
    """Apply random changes to a `RowFlags` and to a list of sets, and return both."""
    row_flags = RowFlags.empty(ROW_COUNT)
    expected = [set() for _ in range(ROW_COUNT)]
    for flag in rng.choice(ALL_FLAGS, 150):
        mask = rng.random(ROW_COUNT) < rng.choice([0, 0.05, 0.5])
        rows = mask if rng.random() < 0.5 else np.flatnonzero(mask)
        change = rng.choice(["add", "remove", "clear"], p=[0.8, 0.18, 0.02])
        if change == "clear":
            row_flags.clear(rows)
        else:
            getattr(row_flags, change)(flag, rows)
        for row in np.flatnonzero(mask):
            expected[row] = {"add": expected[row] | {flag}, "remove": expected[row] - {flag}, "clear": set()}[change]
    return row_flags, expected


def as_text(sets):
    return ["; ".join(flag.text for flag in ALL_FLAGS if flag in of_row) for of_row in sets]


@pytest.mark.parametrize("seed", range(10))
def test_the_rows_hold_what_was_added_in_the_order_of_the_definitions(seed):
    rng = np.random.default_rng(seed)
    first, first_sets = random_flags(rng)
    second, second_sets = random_flags(rng)
    assert list(first.as_text()) == as_text(first_sets)
    assert first.distinct() == set().union(*first_sets)
    assert first.has(flags.NO_NORM).tolist() == [flags.NO_NORM in of_row for of_row in first_sets]
    assert list(RowFlags.concatenate([first, second]).as_text()) == as_text(first_sets + second_sets)

    rows = np.arange(0, ROW_COUNT, 3)
    first.add_all(second.take(rows), rows)
    for row in rows:
        first_sets[row] |= second_sets[row]
    assert list(first.as_text()) == as_text(first_sets)


def test_a_copy_does_not_change_its_original():
    original = RowFlags.empty(2)
    original.take(slice(None)).add(flags.NO_NORM)
    assert original.distinct() == set()


def test_remarks_keep_their_place_and_their_braces():
    remark = RowFlags(np.array([0, 1], np.int32), [(), (Flag(flags.LAB_REMARK, "'{x}' is not a number"),)])
    of_rules = RowFlags.from_conditions(2, {flags.NO_NORM: np.array([True, True])})
    assert list(remark.followed_by(of_rules).as_text()) == ["no norm", "'{x}' is not a number; no norm"]


def test_each_flag_has_a_code_of_its_own():
    assert len({flag.code for flag in ALL_FLAGS}) == len(ALL_FLAGS)


def test_the_flags_name_the_defaults_that_are_used():
    assert f" {STANDARD_WATER_USE_M3_DAY:g} m3/day" in flags.DEFAULT_WATER_USE.text
    assert f" {STANDARD_TEMPERATURE_C:g} C" in flags.DEFAULT_TEMPERATURE.text
    assert f" {STANDARD_ORGANIC_MATTER_PCT:g}%" in flags.DEFAULT_ORGANIC_MATTER.text
    assert f" {LEAN_ORGANIC_MATTER_PCT:g}%" in flags.LEAN_SOIL_MAY_EXCEED.text


def test_a_flag_with_values_takes_the_place_of_its_code():
    row_flags = RowFlags.empty(1)
    row_flags.add(flags.MATERIAL_BORROWED.filled(asked="PEX", taken="PE40"))
    row_flags.add(flags.NO_NORM)
    assert list(row_flags.as_text()) == ["no norm; PEX taken as PE40"]
