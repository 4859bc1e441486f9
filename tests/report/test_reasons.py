"""Tests of the sentence that gives the reason for each decision."""

from maps import decision, line, register, wells


def test_the_reason_quotes_what_was_judged():
    main = register((line((0, 0), (100, 0)), {"inner_diameter_mm": 90, "wall_mm": 10}))
    ours = decision(wells(("a", (50, 0), 2500)), main, radius_m=60)
    assert ours["peak_ug_l"] < ours["mean_ug_l"] and f"a daily mean of {ours['mean_ug_l']:.3g}" in ours["reason"]
