"""Tests of the sentence that gives the reason for each decision."""

import pytest

import permeon
from maps import decision, line, register, wells
from support import EXAMPLES


def test_the_reason_quotes_what_was_judged():
    main = register((line((0, 0), (100, 0)), {"inner_diameter_mm": 90, "wall_mm": 10}))
    ours = decision(wells(("a", (50, 0), 2500)), main, radius_m=60)
    assert ours["peak_ug_l"] < ours["mean_ug_l"] and f"a daily mean of {ours['mean_ug_l']:.3g}" in ours["reason"]


@pytest.mark.parametrize("basis", ["both", "mean", "peak"])
def test_a_sentence_quotes_the_concentration_behind_its_ratio(basis):
    wijk = EXAMPLES / "wijk"
    settings = permeon.Settings(basis=basis)
    result = permeon.screen(wijk / "certificaat.csv", wijk / "register.geojson", as_of="2026-12-25", settings=settings)
    quoted = (
        result["reason"].str.extract(r"([\d.]+) µg/L at the tap, against a norm of ([\d.]+)").dropna().astype(float)
    )
    assert len(quoted) > 15
    assert (quoted[0] / quoted[1]).tolist() == pytest.approx(result["norm_ratio"][quoted.index].tolist(), rel=0.006)


def test_a_lower_bound_is_not_worded_as_a_maximum():
    row = permeon.screen(wells(("a", (10, 2), ">50")), register(line((0, 0), (20, 0)))).iloc[0]
    assert row["reason"].startswith(
        f"Benzene at >50 µg/L in a, along 20 m, gives more than {row['peak_ug_l']:.3g} µg/L"
    )
