"""A coefficient set as a table, by coefficient and by chemical."""

import numpy as np
import pytest

import permeon
from support import sample


@pytest.fixture(params=["kwr2016", "shipped-2", "joint"])
def any_set(request):
    return request.getfixturevalue("real").candidate if request.param == "joint" else request.param


def test_borrowed_coefficients_can_be_left_out():
    table = permeon.load_set().table()
    assert permeon.export().iloc[:, : table.shape[1]].equals(table)
    borrowed = set(permeon.export()["id"]) - set(permeon.export(borrowed=False)["id"])
    assert "kpw/PE100/1" in borrowed and "kpw/PE80/1" not in borrowed


@pytest.mark.slow
def test_the_columns_of_the_terms_give_what_the_set_predicts(any_set):
    rows = permeon.export(any_set).set_index("id")
    toluene = {"log_kow": 2.73, "molar_mass_g_mol": 92.14, "mcgowan_volume_dl_mol": 0.8573, "intercept": 1}
    own = sample().iloc[:, :0].assign(name="twin", group=1, solubility_g_m3=500, log_kow=2.73, molar_mass_g_mol=92.14)
    toluene |= {"log_molar_mass_g_mol": np.log10(92.14), "sqrt_mcgowan_volume_dl_mol": 0.8573**0.5}
    # The first chemical lacks the volume, and so takes the fallback of a line that needs it.
    for chemicals, prefers_fallback in ((own, True), (own.assign(mcgowan_volume_dl_mol=0.8573), False)):
        for cell, column in (("kpw/PE80/1", "log_kpw"), ("dp/PE80/1", "log_dp_m2_s")):
            row = rows.loc[cell].dropna()
            prefix = "fallback_" if prefers_fallback and "fallback_equation" in row else ""
            value = sum(row.get(f"{prefix}term_{name}", 0) * x for name, x in toluene.items())
            value += row[f"{prefix}saturation_slope"] * (0.3 - row["reference_saturation"])
            conditions = {"temperature_c": row["reference_temperature_k"] - 273, "saturation": 0.3}
            found = permeon.predict("twin", "PE80", chemicals=chemicals, coefficient_set=any_set, **conditions)
            assert value == pytest.approx(found[column].item(), abs=1e-8)


@pytest.mark.slow
def test_the_permeation_coefficient_gives_the_limit_by_the_formula_of_csoil(any_set):
    """CSOIL takes the daily mean as 2 π r L · P · C / (wall · water use)."""
    table = permeon.export(any_set, by_chemical=True)
    assert table["permeation_m2_day"].to_numpy() == pytest.approx(86400 * table["kpw"] * table["dp_m2_s"], nan_ok=True)
    assert {"PE40", "PE80", "EPDM"} <= set(table["material"]) and "PVC" not in set(table["material"])

    rows = table.query("material == 'PE40' and chemical in ('benzene', 'toluene', 'naphthalene', 'phenol')")
    ratio = np.pi * 0.0196 * 25 * rows["permeation_at_limit_m2_day"] / (0.0027 * 0.5) / rows["assessment_factor"]
    assert (rows["limit_mean_ug_l"] * ratio / (1 + ratio)).tolist() == pytest.approx(
        rows["norm_ug_l"].tolist(), rel=1e-5
    )
