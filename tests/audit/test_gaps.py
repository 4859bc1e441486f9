"""Tests of ranking the measurements that would narrow the limits most."""

import permeon


def test_a_chemical_far_from_the_data_ranks_first_and_a_published_coefficient_last(real_as_set_2):
    names = ["vinyl chloride", "naphthalene", "MTBE"]
    table = permeon.gaps(names, "PE40", coefficient_set="candidate", project=real_as_set_2)
    assert table.loc[0, ["chemical", "quantity"]].tolist() == ["vinyl chloride", "dp"]
    assert table["narrowing_pct"][:-1].between(0, 100).all()
    assert table.iloc[-1][["chemical", "quantity"]].tolist() == ["methyl tert-butyl ether", "kpw"]
    assert "published" in table["note"].iloc[-1]


def test_in_the_joint_form_an_unmeasured_material_or_chemical_ranks_first(real):
    options = {"coefficient_set": "candidate", "project": real}
    by_material = permeon.gaps("benzene", ["PE80", "PE100"], **options)
    assert by_material["material"].tolist() == ["PE100", "PE100", "PE80", "PE80"]
    by_chemical = permeon.gaps(["benzene", "ethyl tert-butyl ether"], "PE40", **options)
    assert by_chemical.query("quantity == 'kpw'")["chemical"].tolist() == ["ethyl tert-butyl ether", "benzene"]
    assert by_chemical["narrowing_pct"].between(0, 100).all()
