"""A coefficient set as a table."""

import permeon


def test_borrowed_coefficients_can_be_left_out():
    assert permeon.export().equals(permeon.load_set().table())
    borrowed = set(permeon.export()["id"]) - set(permeon.export(borrowed=False)["id"])
    assert "kpw/PE100/1" in borrowed and "kpw/PE80/1" not in borrowed
