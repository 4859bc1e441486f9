"""Tests that new materials, groups and predictors enter as data, and that their true coefficients are recovered."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pipepermcalc.pipe import Pipe
from pipepermcalc.segment import Segment

import permeon
from permeon import PermeonError
from permeon.physics.conditions import arrhenius_mol_kj
from support import (
    STAGES,
    edit,
    pipe,
    run_stages,
    sample,
)

TRUE_KPW = {"log_kow": 0.8, "intercept": 0.3}
TRUE_DP = {"girth_nm": -2.5, "log_kow": 0.1, "intercept": -10.5}
TRUE_ENERGY = {"ek": (4.0, 6.0), "ed": (30.0, -20.0)}
ETHERS = [f"invented ether {letter}" for letter in "abcdefgh"]


def chemicals():
    """Return the properties of the invented ethers."""
    rng, count = np.random.default_rng(1), len(ETHERS)
    table = pd.DataFrame({"name": ETHERS, "group": 4, "drinking_water_norm_ug_l": 1.0})
    return table.assign(
        molar_mass_g_mol=np.linspace(70, 240, count).round(1),
        solubility_g_m3=np.geomspace(5e4, 5, count).round(1),
        log_kow=rng.uniform(0.5, 4, count).round(2),
        girth_nm=rng.uniform(0.4, 0.9, count).round(2),
    )


def runs(material="Inventite", noise=0.0):
    """Return one measurement of Kpw and one of Dp for each ether, at the reference conditions."""
    table, rng = chemicals(), np.random.default_rng(2)
    base = pd.DataFrame({"chemical": ETHERS, "material": material, "temperature_c": 25})
    base["study"] = [f"synthetic lab {number % 3}" for number in range(len(base))]
    kpw, dp = (
        sum(table[name] * factor for name, factor in terms.items() if name != "intercept")
        + rng.normal(terms["intercept"], noise, len(table))
        for terms in (TRUE_KPW, TRUE_DP)
    )
    return pd.concat(
        [base.assign(experiment="sorption", log_kpw=kpw), base.assign(experiment="permeation", log_dp_m2_s=dp)]
    )


def temperature_series(material, names=("benzene", "naphthalene", "pyrene", "MTBE")):
    """Return measurements at two temperatures that follow the true energies."""
    rows = []
    for name in names:
        known = permeon.list_chemicals(name).iloc[0]
        ek, ed = (
            TRUE_ENERGY[key][0] * np.log10(known[column]) + TRUE_ENERGY[key][1]
            for key, column in (("ek", "solubility_g_m3"), ("ed", "molar_mass_g_mol"))
        )
        for celsius in (5, 40):
            step = arrhenius_mol_kj(celsius + 273)
            rows.append((name, celsius, 2 + ek * step, -11 + ed * step))
    table = pd.DataFrame(rows, columns=["chemical", "temperature_c", "log_kpw", "log_dp_m2_s"])
    return table.assign(study="synthetic warm", material=material, experiment="sorption", series="s")


def extend_model(project, noise=0.0):
    """Add the material Inventite, the group of ethers, a predictor and their measurements, and refit."""
    edit(project.params, "own_groups: {}", "own_groups: {group_4: {name: ethers, like: 3}}")
    project.add("chemicals", chemicals())
    edit(project.params, "predictors: {}", "predictors: {dp/Inventite: [girth_nm, log_kow]}")
    project.add("materials", pd.DataFrame([{"material": "Inventite", "like": "HDPE", "synonyms": "INV-1; INV 2"}]))
    added = project.add("lab", runs("inv 1", noise))
    run_stages(project)
    return added


def add_permeable_pe100(project):
    """Add measurements by which PE100 is far more permeable than PE80, and refit."""
    rows = pd.DataFrame({"chemical": ["benzene", "toluene", "naphthalene"], "log_dp_m2_s": [-11.0, -11.1, -11.4]})
    project.add("lab", rows.assign(study="x", material="PE100", experiment="permeation", temperature_c=25))
    run_stages(project)


@pytest.fixture
def extended(shared_project, example, working_copy):
    """Return a copy of the example project after `extend_model`."""
    return working_copy(shared_project("extended", extend_model, copy_of=example))


@pytest.fixture
def permeable_pe100(shared_project, example, working_copy):
    """Return a copy of the example project after `add_permeable_pe100`."""
    return working_copy(shared_project("permeable PE100", add_permeable_pe100, copy_of=example))


@pytest.mark.parametrize("form", ["published", "mixed"])
def test_the_coefficients_of_an_invented_material_group_and_predictor_are_recovered(project, form):
    edit(project.params, "form: published", f"form: {form}")
    run_stages(project, ["fit"])
    before = project.load_set("candidate")
    assert set(extend_model(project).rows["fits"]) == {"kpw/Inventite/4", "dp/Inventite/4"}
    after = project.load_set("candidate")
    kpw, dp = after.coefficients["kpw/Inventite/4"], after.coefficients["dp/Inventite/4"]
    assert (kpw["terms"], dp["terms"]) == (pytest.approx(TRUE_KPW), pytest.approx(TRUE_DP))
    assert (kpw["slope"], kpw["n"], kpw["origin"]) == (pytest.approx(0.8), 8, "fitted") and "slope" not in dp
    assert dp["reference"] == {"temperature_k": pytest.approx(298, abs=0.2), "saturation": 0}
    assert after.materials["Inventite"]["like"] == "PE80" and after.groups["4"]["name"] == "ethers"
    assert {key: after.coefficients[key] for key in before.coefficients} == before.coefficients
    assert set(project.diff(before, after)["id"]) == {"kpw/Inventite/4", "dp/Inventite/4"}


@pytest.mark.parametrize(("temperature_c", "saturation"), [(20, 0.01), (24, 0.8)])
def test_a_twin_of_pe40_gets_its_values_whatever_the_conditions_of_its_rows(project, temperature_c, saturation):
    names = ["benzene", "toluene", "ethylbenzene", "naphthalene", "phenanthrene"]
    conditions, values = {"temperature_c": temperature_c, "saturation": saturation}, ["log_kpw", "log_dp_m2_s"]
    pe40 = permeon.predict(names, "PE40", coefficient_set="candidate", **conditions)
    rows = pd.concat(
        pe40[["chemical", value]].assign(experiment=experiment, study="twin", material="Twin", **conditions)
        for value, experiment in zip(values, ("sorption", "permeation"), strict=True)
    )
    project.add("materials", pd.DataFrame([{"material": "Twin", "like": "PE80"}]))
    project.add("lab", rows)
    run_stages(project)
    for others in (conditions, {"temperature_c": 12, "saturation": 0}):
        twin, own = (permeon.predict(names, name, coefficient_set="candidate", **others) for name in ("Twin", "PE40"))
        assert twin[values].to_numpy() == pytest.approx(own[values].to_numpy(), abs=0.02)


def test_the_statistics_of_several_terms_agree_with_statsmodels(project):
    extend_model(project, noise=0.1)
    entry, rows = (
        project.load_set("candidate").coefficients["dp/Inventite/4"],
        project.explain("dp/Inventite/4", "candidate").rows,
    )
    theirs = sm.OLS(rows["y"], rows[["girth_nm", "log_kow"]].assign(one=1)).fit()
    assert list(entry["terms"].values()) == pytest.approx(theirs.params.tolist())
    assert np.array(entry["covariance"]) == pytest.approx(theirs.cov_params().to_numpy())
    assert entry["interval_90"] >= project.load_set("candidate").coefficients["dp/PE80/3"]["interval_90"]


def test_a_release_carries_the_extensions_to_every_function(extended, tmp_path, monkeypatch):
    run_stages(extended, STAGES[4:])
    assert "dp/Inventite/4" in (extended.reports / "report.html").read_text(encoding="utf-8")
    folder = extended.release().folder
    monkeypatch.chdir(tmp_path)
    assert permeon.verify(folder)

    ether, options = chemicals().iloc[3], {"coefficient_set": folder}
    at_reference = {"temperature_c": 25, "saturation": 0}
    found = permeon.predict(ether["name"], "INV 2", **at_reference, **options).iloc[0]
    assert found["log_dp_m2_s"] == pytest.approx(-2.5 * ether["girth_nm"] + 0.1 * ether["log_kow"] - 10.5)
    assert found["material"] == "Inventite" and "taken as" not in found["flags"]

    dilute = permeon.predict(ether["name"], "Inventite", **options).iloc[0]
    own = permeon.Settings(log_k=dilute["log_kpw"], log_d_m2_s=dilute["log_dp_m2_s"])
    arguments = sample(ether["name"], 1e-6), pipe({"material": "inventite"})
    peaks = [permeon.assess(*arguments, settings=settings, **options)["peak_ug_l"].item() for settings in (None, own)]
    assert peaks[0] == pytest.approx(peaks[1])
    limit = permeon.limits(ether["name"], "Inventite", **options)["limit_peak_ug_l"].item()
    at_limit = permeon.assess(
        sample(ether["name"], limit), pipe({"material": "INV-1", "inner_diameter_mm": 21, "wall_mm": 2}), **options
    )
    assert at_limit["peak_ug_l"].item() == pytest.approx(1)
    assert permeon.simulate(ether["name"], arguments[1], **options).summary["log_k"].item() == pytest.approx(
        dilute["log_kpw"]
    )


def test_a_cell_without_rows_is_borrowed_and_flagged(extended):
    result = permeon.limits(["benzene", ETHERS[0]], ["Inventite", "PE80"], coefficient_set="candidate")
    benzene, ether = (result.query("chemical == @name") for name in ("benzene", ETHERS[0]))
    assert benzene["limit_peak_ug_l"].nunique() == 1 and ether["limit_peak_ug_l"].nunique() == 2
    assert [text.endswith("Inventite taken as PE80") for text in benzene["flags"]] == [True, False]
    assert [text.endswith("group 4 taken as group 3") for text in ether["flags"]] == [False, True]


def test_a_chemical_that_a_set_cannot_compute_is_not_assessed(extended):
    own = chemicals().head(1).assign(name="another ether").drop(columns="girth_nm")
    for options in (
        {"coefficient_set": "candidate", "chemicals": own},
        {"coefficient_set": "kwr2016", "chemicals": own},
    ):
        result = permeon.assess(sample("another ether", 1e-3), pipe({"material": "Inventite"}), **options).iloc[0]
        assert result["verdict"] == "not assessed" and "lacks" in result["flags"]
    barrier = permeon.assess(sample("another ether"), pipe({"material": "steel"}), **options)
    assert barrier["peak_ug_l"].item() == 0


def test_a_group_may_list_its_chemicals_in_the_parameters(project):
    edit(project.params, "own_groups: {}", "own_groups: {group_4: {like: 1, chemicals: [tri, per, VC]}}")
    names = ["trichloroethene", "tetrachloroethene", "vinyl chloride"]
    log_kow = pd.concat(map(permeon.list_chemicals, names))["log_kow"].to_numpy()
    rows = pd.DataFrame({"chemical": names, "log_kpw": 0.5 * log_kow + 1})
    project.add("lab", rows.assign(study="x", material="PE40", experiment="sorption", temperature_c=25))
    run_stages(project)
    found = permeon.predict(names, "PE40", temperature_c=25, saturation=1, coefficient_set="candidate")
    assert found["log_kpw"].tolist() == pytest.approx(rows["log_kpw"].tolist())
    assert found["flags"].str.contains("fitted on under 10 rows.*group 4 taken as group 1 for Dp$").all()
    with pytest.warns(permeon.PermeonWarning, match="lists vinyl chloride in its group 4, so group 3 is NOT used"):
        permeon.limits("VC", coefficient_set="candidate", chemicals=pd.DataFrame([{"name": "VC", "group": 3}]))


def test_a_group_that_the_parameters_lack_is_refused(project):
    with pytest.raises(PermeonError, match=r"in group 4, which params.yaml does not have. Add `group_4"):
        project.add("chemicals", chemicals())


def test_a_predictor_for_all_cells_enters_the_form_and_its_validation(project):
    table = pd.read_csv(project.raw / "chemicals/synthetic.csv")
    project.add("chemicals", table[["name"]].assign(half_mass=table["molar_mass_g_mol"] / 2))
    before = project.load_set("candidate").coefficients
    edit(project.params, "predictors: {}", "predictors: {dp: [half_mass]}")
    run_stages(project, STAGES)
    after = project.load_set("candidate").coefficients
    for cell in ("dp/PE40/1", "dp/PE80/1", "dp/EPDM/2"):
        assert after[cell]["terms"]["half_mass"] == pytest.approx(2 * before[cell]["slope"])
        assert after[cell]["interval_90"] == pytest.approx(before[cell]["interval_90"])
    assert after["dp/PE80/3"]["terms"] == {"molar_mass_g_mol": -0.00629, "intercept": -11.5}
    assert project.load_set("as_recorded").coefficients["dp/PE40/1"] == before["dp/PE40/1"]
    theirs = Pipe([Segment("s", "PE40", 25, 0.0196, 0.0027)])
    with permeon.use_in_pipepermcalc("candidate"), pytest.raises(PermeonError, match="gives no Dp for Benzeen in PE40"):
        theirs.set_conditions("Benzeen", concentration_groundwater=0.1, suppress_print=True, suppress_warning=True)


@pytest.mark.parametrize(
    ("names", "said"),
    [
        (["benzene", "pyrene"], "has 2 rows and needs 3"),
        (["o-xylene", "m-xylene", "p-xylene"], "too little for a slope"),
    ],
)
def test_too_few_or_too_similar_rows_give_no_fit(project, names, said):
    rows = pd.DataFrame({"chemical": names, "log_kpw": np.linspace(2.4, 3, len(names))})
    added = project.add("lab", rows.assign(study="x", material="PEX", experiment="sorption", temperature_c=25))
    assert added.rows["left_out"].str.contains(said).all() and (added.rows["fits"] == "").all()
    run_stages(project)
    entry = project.load_set("candidate").coefficients["kpw/PEX/1"]
    assert entry["borrowed_from"] == "kpw/PE40/1" and said in entry["rule"]


@pytest.mark.parametrize("material", ["EPDM", "PEX"])
def test_series_give_a_material_its_own_energies_without_changing_those_of_polyethylene(project, material):
    before = project.load_set("candidate")
    project.add("lab", temperature_series(material))
    run_stages(project)
    after = project.load_set("candidate")
    for key, line in TRUE_ENERGY.items():
        assert after.coefficients[key] == before.coefficients[key]
        assert list(after.coefficients[f"{key}/{material}"]["terms"].values()) == pytest.approx(line, abs=1e-6)
    cold, warm = (permeon.predict("toluene", material, temperature_c=t, coefficient_set=after) for t in (5, 25))
    energy = 30 * np.log10(permeon.list_chemicals("toluene")["molar_mass_g_mol"].item()) - 20
    assert (cold["log_dp_m2_s"] - warm["log_dp_m2_s"]).item() == pytest.approx(energy * arrhenius_mol_kj(278))


def test_a_single_series_in_rubber_changes_no_coefficient(project):
    before, one = project.load_set("candidate"), temperature_series("EPDM", ["benzene"])
    others = [
        one.assign(temperature_c=50, series=name, **{name: values})
        for name, values in (("saturation", [0.1, 0.9]), ("aged", [True, False]))
    ]
    added = project.add("lab", pd.concat([one, *others]))
    assert "ek/EPDM has 1 series and needs 3, so the shared one is used" in added.rows["left_out"].iloc[0]
    run_stages(project)
    assert project.diff(before, "candidate").empty
    assert project.explain("ek/EPDM", "candidate").facts["taken from"].startswith("ek,")


def test_a_group_without_rows_keeps_the_own_fit_of_a_material(permeable_pe100):
    before = permeon.limits("styrene", "PE100", coefficient_set="candidate")["limit_peak_ug_l"].item()
    edit(permeable_pe100.params, "own_groups: {}", "own_groups: {group_4: {like: 1, chemicals: [styrene]}}")
    run_stages(permeable_pe100)
    assert permeon.limits("styrene", "PE100", coefficient_set="candidate")["limit_peak_ug_l"].item() == before


def test_the_class_of_pe80_and_pe100_is_cleared_only_if_both_are(example, permeable_pe100):
    def verdict(project):
        # Above the intervention value of 30 µg/L no PE is suitable, so the norm is lowered instead.
        strict = permeon.Settings(norm_ug_l=0.29)
        table = permeon.materials(sample("benzene", 29), coefficient_set="candidate", project=project, settings=strict)
        return table.query("material == 'PE80 or PE100' and joint == 'welded'")["verdict"].item()

    assert verdict(example) == "suitable"
    assert verdict(permeable_pe100) == "unsuitable"


def test_a_predictor_that_no_cell_can_use_gives_a_warning(project):
    edit(project.params, "predictors: {}", "predictors: {kpw/SBR: [molar_mass_g_mol]}")
    with pytest.warns(permeon.PermeonWarning, match="no cell of kpw/SBR has the rows for a fit on molar_mass_g_mol"):
        run_stages(project)
