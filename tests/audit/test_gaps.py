"""Tests of ranking the measurements that would narrow the limits most."""

import permeon


def test_a_chemical_far_from_the_data_ranks_first_and_a_published_coefficient_last(real):
    table = permeon.gaps(["vinyl chloride", "naphthalene", "MTBE"], "PE40", coefficient_set="candidate", project=real)
    assert table.loc[0, ["chemical", "quantity"]].tolist() == ["vinyl chloride", "dp"]
    assert table["narrowing_pct"][:-1].between(0, 100).all()
    assert table.iloc[-1][["chemical", "quantity"]].tolist() == ["methyl tert-butyl ether", "kpw"]
    assert "published" in table["note"].iloc[-1]
