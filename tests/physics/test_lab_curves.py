"""The curves of lab experiments, against worked values and against finite volumes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import finite_volumes
from permeon.physics import lab_curves as curves

TAU = np.logspace(-4, 1, 101)


def tau(hours, d=5e-13, thickness_m=1e-3):
    return d * np.array(hours, float) * 3600 / thickness_m**2


def test_worked_values():
    """K is 150, D is 5e-13 m²/s and the sheet is 1 mm thick. 10 mg/L over 1 mm is 1 µg/cm²."""
    hours = tau([6, 24, 96, 240])
    assert 150 * (1 - curves.left_in_sheet(hours)) == pytest.approx([35.18, 70.33, 127.91, 148.29], rel=1e-3)
    assert curves.left_in_vial(hours, 300 / 150) == pytest.approx([0.8927, 0.8028, 0.6902, 0.6674], rel=1e-3)
    assert 150 * curves.through_sheet(tau([48, 96, 240, 480])) == pytest.approx(
        [0.6671, 6.434, 40.23, 104.61], rel=1e-3
    )
    a_day = tau([24], thickness_m=2.7e-3)
    assert curves.pipe_time_lag(9.8 / 2.7) / a_day == pytest.approx(28.15, rel=1e-3)
    assert 150 * 2.7 * curves.through_pipe(200 * a_day, 9.8 / 2.7) == pytest.approx(466.9, rel=1e-3)
    films = curves.in_stack(tau([4], 1e-13, 70e-6), np.arange(5), np.arange(5) == 0)
    assert films == pytest.approx([0.6952, 0.2702, 0.0335, 0.0011, 0.0], abs=6e-5)


def test_a_sheet_against_finite_volumes():
    assert 1 - curves.left_in_sheet(TAU) == pytest.approx(finite_volumes.uptake(TAU), rel=1e-3)


@pytest.mark.parametrize("alpha", [0.01, 0.3, 2, 50])
def test_a_vial_against_finite_volumes(alpha):
    assert (1 - curves.left_in_vial(TAU, alpha)) * alpha == pytest.approx(finite_volumes.uptake(TAU, alpha), rel=1e-3)


def test_permeation_against_finite_volumes():
    assert curves.through_sheet(TAU) == pytest.approx(finite_volumes.permeated(TAU), rel=1e-3, abs=1e-6)
    for ratio in (0.5, 3.6, 50):
        assert curves.through_pipe(TAU, ratio) == pytest.approx(
            finite_volumes.permeated(TAU, ratio), rel=1e-3, abs=1e-6
        )


@pytest.mark.parametrize("ratio", [0.5, 3.6, 50])
def test_a_pipe_tends_to_its_closed_form(ratio):
    late = np.array([2.0, 10.0])
    steady = (late - curves.pipe_time_lag(ratio)) / (ratio * np.log1p(1 / ratio))
    assert curves.through_pipe(late, ratio) == pytest.approx(steady, rel=1e-4)


@pytest.mark.parametrize("loaded", [[1, 0], [1, 0, 0, 0, 0], [0, 1, 0, 1, 1, 0, 0]])
def test_a_stack_against_finite_volumes(loaded):
    ours = curves.in_stack(TAU[:, None], np.arange(len(loaded)), np.array(loaded, bool))
    assert ours == pytest.approx(finite_volumes.stacked(TAU, loaded), abs=2e-4)


@given(st.lists(st.booleans(), min_size=2, max_size=12).filter(any), st.floats(-6, 4))
def test_a_stack_conserves_mass(loaded, log_tau):
    shares = curves.in_stack(np.array(10**log_tau), np.arange(len(loaded)), np.array(loaded))
    assert shares.sum() == pytest.approx(sum(loaded), abs=1e-8) and shares.min() > -1e-8


@given(st.floats(-5, 3))
def test_the_concentration_in_a_vial_falls_without_a_jump_between_the_two_series(log_alpha):
    left = curves.left_in_vial(np.sort([0, *TAU, 0.012 - 1e-12, 0.012]), 10**log_alpha)
    assert left[0] == 1 and np.diff(left).max() < 1e-9
    assert left[-1] == pytest.approx(1 / (1 + 10**-log_alpha))
