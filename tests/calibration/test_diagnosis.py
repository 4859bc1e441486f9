"""The flags of runs whose readings do not determine Kpw or Dp, or cast doubt on them."""

import numpy as np
import pytest

from curve_runs import HOURS, exact_run, fit_first_run, noisy_run
from permeon.calibration.curve_fits import diagnosis
from permeon.calibration.curve_fits.diagnosis import Diagnosis


@pytest.mark.parametrize(
    ("table", "determined", "message"),
    [
        (noisy_run(hours=HOURS[:5]), [], "K·√D; run for at least 96 h"),
        (exact_run(hours=HOURS[:5]), [], "K·√D"),
        (noisy_run(hours=HOURS + 600), ["kpw"], "at equilibrium from the first reading"),
        (noisy_run("sheet", HOURS * 10 + 20_000), [], "long after the time lag"),
        (
            noisy_run("sheet", np.linspace(30, 150, 8)),
            ["kpw", "dp"],
            "doubt on Kpw and Dp: stopped before twice the time lag",
        ),
        (exact_run("sheet", HOURS[:3]), [], "nothing was detected"),
        (noisy_run("closed vial", water_ml=5000), [], "lost under 10%"),
        (exact_run("closed vial", water_ml=5), ["kpw", "dp"], "doubt on Kpw and Dp: the vial lost over 95%"),
        (noisy_run("stack", [1e5]), [], "the stack is level; log Dp lies above -13"),
        (noisy_run("stack", [1e-6]), [], "nothing has moved in the stack; log Dp lies below"),
        (noisy_run("desorption", HOURS / 1e4), [], "too little has left"),
        (noisy_run(log_k=3.5), ["kpw", "dp"], "doubt on Dp: a still layer of water"),
        (
            exact_run().assign(polymer_mg_l=[90, 900, 100, 700, 90, 800, 70, 900, 90, 950, 80]),
            [],
            "do not follow the curve",
        ),
    ],
)
def test_a_poorly_planned_run_gives_only_the_values_that_it_determines(table, determined, message):
    result = fit_first_run(table)
    assert message in result["flags"]
    for quantity, prefix in (("kpw", "log_kpw"), ("dp", "log_dp")):
        assert set(result.filter(like=prefix).notna()) == {quantity in determined}


def test_a_leak_shows_as_a_trend():
    table = exact_run(hours=np.linspace(1, 30, 16) ** 2, noise=0.01, rng=np.random.default_rng(0))
    table["polymer_mg_l"] *= np.exp(-table["time_h"] / 3000)
    assert "the residuals have a trend" in fit_first_run(table)["flags"]


def test_flags_list_missing_values_then_doubts_on_the_other_values_then_remarks():
    found = Diagnosis(
        undetermined={"dp": diagnosis.STACK_LEVEL},
        doubts={"kpw": diagnosis.TREND, "dp": diagnosis.TREND},
        remarks=[diagnosis.DP_LOWER_BOUND.filled(bound="-12.5")],
    )
    assert [(flag.code, str(flag)) for flag in found.flags()] == [
        ("curve_no_value", "no Dp: the stack is level"),
        ("curve_doubt", "doubt on Kpw: the residuals have a trend, as from swelling, a leak or evaporation"),
        ("curve_dp_lower_bound", "log Dp lies above -12.5"),
    ]
    assert found.left_out() == {"kpw": diagnosis.TREND, "dp": diagnosis.STACK_LEVEL}
