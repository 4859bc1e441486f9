"""What the workbook's set learns from lab data as users add it. The files are in tests/data/refit."""

import shutil

import numpy as np
import pandas as pd
import pytest

import permeon
from permeon import PermeonError, PermeonWarning
from permeon.calibration.evaluation.cross_validation import cross_validate
from permeon.calibration.evaluation.metrics import scores
from permeon.calibration.rebuild import rebuild
from permeon.files import read_json
from support import DATA, STAGES, edit, run_stages, write

CASES = DATA / "refit"


@pytest.fixture(scope="module")
def before(real):
    return permeon.load_set(real.candidate)


def fit_with(project, *tables, **options):
    """Fit a set in memory with these lab tables, which replace any that were added before."""
    for path in project.tables("lab"):
        path.unlink()
    for number, table in enumerate(tables):
        if isinstance(table, str):
            shutil.copy(CASES / table, project.raw / "lab")
        else:
            table.to_csv(project.raw / "lab" / f"table{number}.csv", index=False)
    return rebuild(project, project, **options).fit("new")


def limit(chemical, material, coefficient_set):
    return permeon.limits(chemical, material, coefficient_set=coefficient_set)["limit_peak_ug_l"].item()


def predicted(chemical, material, coefficient_set):
    return permeon.predict(chemical, material, coefficient_set=coefficient_set).iloc[0]


def test_four_values_of_dp_shift_pe100_and_leave_its_slope(real_copy, before):
    with pytest.warns(PermeonWarning, match="dp of PE100 is that of PE80 plus an offset. That rests on 1 study"):
        added = real_copy.add("lab", CASES / "pe100_four_dp.csv")
    assert set(added.rows["fits"]) == {"dp/PE100/1"}
    after = rebuild(real_copy, real_copy).fit("new")
    entries = after.coefficients
    assert entries["dp/PE100/1"]["slope"] == entries["dp/PE80/1"]["slope"] < -2
    assert 1 < limit("vinyl chloride", "PE100", after) / limit("vinyl chloride", "PE100", before) < 2
    assert limit("vinyl chloride", "PE80", after) == pytest.approx(limit("vinyl chloride", "PE80", before), rel=0.02)
    without_rows = before.coefficients["dp/PE100/1"]["interval_90"]
    assert entries["dp/PE80/1"]["interval_90"] < entries["dp/PE100/1"]["interval_90"] < without_rows
    assert "under 10 rows" in predicted("benzene", "PE100", after)["flags"]


def test_one_study_moves_a_material_part_of_the_way_and_three_most_of_it(real_copy, before):
    table = pd.read_csv(CASES / "pe100_four_dp.csv").assign(dp_cm2_s=lambda rows: rows["dp_cm2_s"] / 3)
    conditions = {"temperature_c": 23, "saturation": 0.05, "coefficient_set": before}
    as_pe80 = permeon.predict(list(table["chemical"]), "PE80", **conditions)["log_dp_m2_s"]
    distance = (np.log10(table["dp_cm2_s"] / 1e4) - as_pe80).mean()
    shares = []
    for count in (1, 3):
        fitted = fit_with(real_copy, *(table.assign(study=f"Lab {number}") for number in range(count)))
        shares.append(fitted.coefficients["dp/PE100/1"]["offsets"]["PE100"]["value"] / distance)
    assert 0.5 < shares[0] < 0.7 and 0.75 < shares[1] < 0.95

    inputs = rebuild(real_copy, real_copy)
    found = scores(cross_validate(inputs.selection.points, inputs.dataset, inputs.params))["joint"]["dp"]
    assert found["n"] == 481 and {name: part["n"] for name, part in found["by_new_material"].items()} == {"PE100": 12}


@pytest.mark.parametrize("form", ["published", "descriptors"])
def test_a_slope_of_the_wrong_sign_is_refused_in_the_other_forms_and_an_old_release_keeps_it(real_copy, form):
    edit(real_copy.params, "form: joint", f"form: {form}")
    added = real_copy.add("lab", CASES / "pe100_four_dp.csv")
    assert all("does not fall with M (g/mol)" in reason for reason in added.rows["left_out"])
    after = rebuild(real_copy, real_copy).fit("new")
    assert limit("vinyl chloride", "PE100", after) == limit("vinyl chloride", "PE80", after)
    assert rebuild(real_copy, real_copy, set_format=2).fit("old").coefficients["dp/PE100/1"]["slope"] > 0


def dp_table(values_cm2_s, **columns):
    rows = pd.DataFrame({"chemical": list(values_cm2_s), "dp_cm2_s": list(values_cm2_s.values())})
    return rows.assign(**{"study": "A", "material": "PE100", "experiment": "permeation", "temperature_c": 23} | columns)


def test_a_slope_that_is_asked_for_must_be_earned(real_copy):
    edit(real_copy.params, "    - ek\n", "    - dp/PE100/1\n    - kpw/EPDM/1\n    - ek\n")
    rising = dp_table({"vinyl chloride": 1e-9, "benzene": 2e-9, "naphthalene": 3e-9}, experiment="sorption")
    with pytest.warns(PermeonWarning, match="dp/PE100/1 gets no slope of its own, since it does not fall"):
        real_copy.add("lab", write(real_copy.root / "rising.csv", rising.to_csv(index=False)))
    run_stages(real_copy, STAGES)
    page = (real_copy.reports / "report.html").read_text(encoding="utf-8")
    assert "dp/PE100/1 gets no line of its own, since it does not fall" in page
    assert "kpw/EPDM/1 gets no line of its own, since it has 0 rows" in page
    assert "an offset in log Dp (m²/s) of -0." in page

    alike = dp_table({"ethylbenzene": 1.3e-9, "o-xylene": 1.3e-9, "chlorobenzene": 1.5e-9})
    assert "too little for a slope" in fit_with(real_copy, alike).coefficients["dp/PE100/1"]["not_fitted"]


def test_a_slope_of_its_own_moves_as_far_as_its_rows_allow(real_copy, before):
    edit(real_copy.params, "    - ek\n", "    - dp/PE100/1\n    - ek\n")
    shared = before.coefficients["dp/PE80/1"]["slope"]
    names = [
        "vinyl chloride",
        "dichloromethane",
        "benzene",
        "toluene",
        "naphthalene",
        "anthracene",
        "pyrene",
        "styrene",
    ]
    root_of_volume = permeon.list_chemicals().set_index("name")["mcgowan_volume_dl_mol"][names] ** 0.5
    as_pe80 = permeon.predict(names, "PE80", temperature_c=23, coefficient_set=before)["log_dp_m2_s"].to_numpy()
    steeper = 1e4 * 10 ** (as_pe80 - 1.5 * (root_of_volume - root_of_volume.mean()))

    few = fit_with(real_copy, dp_table(steeper.iloc[1:4].to_dict())).coefficients
    many = fit_with(real_copy, *(dp_table(steeper.to_dict(), study=study) for study in "ABCD")).coefficients
    assert -0.75 < few["dp/PE100/1"]["slope"] - shared < -0.1
    assert many["dp/PE100/1"]["slope"] - shared == pytest.approx(-1.5, abs=0.1)
    assert many["dp/PE100/3"]["slope"] == many["dp/PE80/1"]["slope"] == pytest.approx(shared, abs=0.005)
    assert many["dp/PE100/1"]["x_range"] == pytest.approx([root_of_volume.min(), root_of_volume.max()], abs=1e-5)


def test_a_line_on_several_predictors_needs_the_right_sign_too(real_copy):
    edit(real_copy.params, "predictors: {}", "predictors: {dp/PE100: [log_molar_mass_g_mol, log_kow]}")
    rising = dp_table({"vinyl chloride": 1e-9, "benzene": 1e-9, "naphthalene": 2e-9, "tetrachloroethene": 4e-9})
    with pytest.warns(PermeonWarning, match="no cell of dp/PE100"):
        entry = fit_with(real_copy, rising).coefficients["dp/PE100/1"]
    assert "does not fall with log M" in entry["not_fitted"] and entry["slope"] < -2


def test_the_predictor_of_2016_can_be_named_and_the_density_takes_the_place_of_the_offset_of_pe80(real_copy):
    edit(real_copy.params, "predictors: {}", "predictors: {dp: [molar_mass_g_mol]}")
    assert list(fit_with(real_copy).coefficients["dp/PE40/1"]["terms"]) == ["molar_mass_g_mol", "intercept"]
    edit(real_copy.params, "[molar_mass_g_mol]", "[log_molar_mass_g_mol, density_kg_l]")
    entries = fit_with(real_copy).coefficients
    pe40, pe80, epdm = (entries[f"dp/{material}/1"] for material in ("PE40", "PE80", "EPDM"))
    assert pe40["terms"] == pe80["terms"] and pe40["terms"]["density_kg_l"] < 0
    assert epdm["polymer"] == pe40["polymer"] and pe40["polymer"]["density_kg_l"] < pe80["polymer"]["density_kg_l"]


def test_rows_of_an_own_grade_do_not_move_the_material_that_it_is_like(real_copy):
    write(real_copy.raw / "materials/grades.csv", "material,like\nMyPE,PE100\n")
    after = fit_with(real_copy, dp_table({"benzene": 2e-10, "toluene": 1e-10}, material="MyPE"))
    assert after.coefficients["dp/MyPE/1"]["offsets"].keys() == {"MyPE"}
    assert limit("benzene", "PE100", after) == limit("benzene", "PE80", after)
    assert limit("benzene", "MyPE", after) > 2 * limit("benzene", "PE100", after)


def test_a_result_says_so_if_it_lies_below_a_measured_bound(real_copy):
    bounds = dp_table({"benzene": ">1e-7", "toluene": ">1e-12", "styrene": "<1e-12"})
    fitted = fit_with(real_copy, bounds)
    found = permeon.limits(list(bounds["chemical"]), ["PE100", "PE80"], coefficient_set=fitted)
    flagged = found[found["flags"].str.contains("a study found a higher Kpw or Dp")]
    assert flagged[["chemical", "material"]].to_numpy().tolist() == [["benzene", "PE100"]]
    with pytest.raises(PermeonError, match="<>1e-9"):
        fit_with(real_copy, dp_table({"benzene": "<>1e-9"}))


def test_studies_that_count_as_one_are_left_out_together(real):
    studies = real.explain("dp/PE40/1", coefficient_set="candidate", by="study").by_study["study"]
    assert [sorted(names.split("; ")) for names in studies if "Piringer" in names] == [
        ["Hinrichs Piringer 2002", "Piringer 2008"]
    ]


def test_two_replicates_and_a_third_row_are_two_chemicals(real_copy, before):
    joint = fit_with(real_copy, "replicates.csv").coefficients["kpw/PE100/1"]
    assert joint["offsets"]["PE100"]["n"] == 2
    assert joint["slope"] == pytest.approx(before.coefficients["kpw/PE80/1"]["slope"], abs=0.005)
    edit(real_copy.params, "form: joint", "form: descriptors")
    borrowed = fit_with(real_copy, "replicates.csv").coefficients["kpw/PE100/1"]
    assert borrowed["rule"] == "the same as kpw/PE80/1; it has 2 distinct chemicals and needs 3"


def test_repeating_rows_adds_no_confidence(real_copy):
    table = pd.read_csv(CASES / "pe100_four_dp.csv").assign(log_dp_se=0.2)
    once = fit_with(real_copy, table).coefficients["dp/PE100/1"]
    for repeats in (
        [table] * 5,
        [table.assign(replicate=number) for number in range(5)],
        [table.assign(dp_cm2_s=table["dp_cm2_s"] * factor) for factor in (1.25, 1, 0.8)],
    ):
        repeated = fit_with(real_copy, pd.concat(repeats)).coefficients["dp/PE100/1"]
        assert (repeated["offsets"], repeated["interval_90"]) == (once["offsets"], once["interval_90"])


def test_three_laboratories_move_mtbe_and_no_other_ether(real_copy, before):
    after = fit_with(real_copy, "three_labs_on_mtbe.csv")
    conditions = {"temperature_c": 23, "saturation": 1}
    names = ["MTBE", "diethyl ether", "tert-amyl methyl ether", "diglyme", "benzene"]
    old, new = (permeon.predict(names, "PE40", **conditions, coefficient_set=each) for each in (before, after))
    assert 0.5 < (new["log_kpw"][0] - old["log_kpw"][0]) / (0.6 - old["log_kpw"][0]) < 1
    assert new["log_kpw"][1] == old["log_kpw"][1]
    # These take the line on log Kow, which every row moves a little.
    assert new["log_kpw"][2:].tolist() == pytest.approx(old["log_kpw"][2:].tolist(), abs=0.01)
    assert new["log_kpw_high"][0] - new["log_kpw"][0] < new["log_kpw_high"][1] - new["log_kpw"][1]


def test_a_result_says_so_if_one_study_alone_makes_it_much_milder(before):
    flags = permeon.limits(["acetonitrile", "MTBE", "benzene"], "PE40", coefficient_set=before)["flags"]
    assert flags.str.contains("one study lowers Kpw").tolist() == [True, False, False]


def test_a_table_as_a_paper_gives_it_goes_in_and_every_command_works_with_its_release(real_copy, cli):
    added = cli("add", "lab", CASES / "as_a_paper_gives_it.csv", "--format", "csv")
    assert "is not used" not in added.err and "duplicate" not in added.err
    assert "row 14: log Dp (m²/s) < -13.30 at 23 °C, but the set gives" in added.err
    assert added.table["left_out"].fillna("").tolist() == [""] * 12 + ["dp: only a bound", "kpw: only a bound"]
    run_stages(real_copy, STAGES)
    entries = real_copy.release().coefficients
    assert [entries[f"{quantity}/PE100/1"]["offsets"]["PE100"]["n"] for quantity in ("kpw", "dp")] == [5, 4]
    assert "Lab A 2026 found log Kpw < 0.00 at 23 °C, and the set gives" in predicted("MTBE", "PE100", 1)["flags"]
    assert "log Dp (m²/s) &lt; -13.30" in (real_copy.reports / "report.html").read_text(encoding="utf-8")

    rows = real_copy.explain("kpw/PE100/1").rows.set_index("measurement")
    assert rows.index[rows["has_offset"]].str.startswith("as_a_paper").tolist() == [True] * 5
    printed = cli("explain", "kpw/PE100/1").out
    assert "as_a_paper_gives_it.csv:2" in printed and "PCB" not in printed
    benzene = rows.loc["as_a_paper_gives_it.csv:2"]
    assert benzene["source"].endswith("rows 2, 3, 4")
    assert (benzene["y"], benzene["standard_error"]) == pytest.approx((1.2233, 0.0337), abs=1e-4)
    moves = real_copy.diff("shipped-2", 1).set_index(["id", "term"])
    of_benzene = moves.loc[("dp/PE80/1", "prediction for benzene")]
    assert of_benzene["change"] == pytest.approx(0.2, abs=0.1) and abs(of_benzene["share_rows"]) < 0.01
    wijk = "examples/wijk/certificaat.csv --pipes examples/wijk/register.geojson -o a.html -o a.xlsx -o a.gpkg"
    for command in (
        "verify",
        "export",
        "assess examples/site.csv --uncertainty",
        "limits MTBE --material PE100 --draws 200",
        "simulate benzene --material PE100",
        f"screen {wijk} --lang nl",
        "materials examples/site.csv",
        "explain dp/PE100/1 --by study",
        "explain kpw_offset/tolueen --by study",
        "explain chance_at_tap/persistent",
        "explain --limit naphthalene --material PE100",
        "gaps MTBE benzene --material PE100",
    ):
        run = cli(*command.split())
        assert run.status == 0, (command, run.err)


def test_the_density_of_the_polymer_can_be_a_predictor(real_copy):
    edit(real_copy.params, "predictors: {}", "predictors: {kpw/PE100: [log_kow, density_kg_l]}")
    names = ["benzene", "toluene", "benzene", "naphthalene", "ethylbenzene"]
    table = pd.DataFrame({"chemical": names, "density_kg_l": [0.95, 0.96, 0.97, 0.95, 0.97]})
    log_kow = table["chemical"].map(permeon.list_chemicals().set_index("name")["log_kow"])
    table = table.assign(study="A", material="PE100", experiment="sorption", temperature_c=25, saturation=1)
    fitted = fit_with(real_copy, table.assign(log_kpw=log_kow - 10 * table["density_kg_l"] + 9))
    entry = fitted.coefficients["kpw/PE100/1"]
    assert list(entry["terms"].values()) == pytest.approx([1, -10, 9], abs=1e-6)
    assert entry["polymer"] == {"density_kg_l": pytest.approx(0.96)}
    found = permeon.predict("toluene", "PE100", temperature_c=25, saturation=1, coefficient_set=fitted)
    assert found["log_kpw"].item() == pytest.approx(log_kow[1] - 0.6)


def test_the_types_of_experiment_can_still_be_chosen(real_copy):
    edit(real_copy.params, "dp: by-form", "dp: [permeation, compiled]")
    run_stages(real_copy, ["select", "fit", "evaluate"])
    assert permeon.load_set("as_recorded").coefficients["dp/PE40/2"]["n"] == 39
    by_type = read_json(real_copy.reports / "metrics.json")["cv"]["joint"]["dp"]["by_experiment"]
    assert {name: part["n"] for name, part in by_type.items()} == {"compiled": 163, "permeation": 104}


def test_a_shared_line_of_the_wrong_sign_stops_the_fit(project):
    edit(project.params, "form: published", "form: joint")
    table = pd.read_csv(project.raw / "lab/synthetic.csv")
    write(project.raw / "lab/synthetic.csv", table.assign(log_dp_m2_s=-26 - table["log_dp_m2_s"]).to_csv(index=False))
    with pytest.raises(PermeonError, match="all cells of dp share does not fall with log M"):
        run_stages(project)


def test_polar_rows_do_not_earn_the_shared_line_of_kpw(real_copy):
    edit(real_copy.params, "kpw: [sorption]", "kpw: [film-stacking]")
    table = pd.DataFrame({"chemical": ["benzene", "MTBE", "phenol"], "log_kpw": [1.6, 0, -0.8]})
    with pytest.raises(PermeonError, match="all cells of kpw share has 1 distinct chemical"):
        fit_with(real_copy, table.assign(study="A", material="PE40", experiment="film-stacking", temperature_c=25))
