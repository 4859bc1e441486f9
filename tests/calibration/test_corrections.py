"""The corrections of the real workbook, against effects that were recalculated independently."""

import numpy as np
import pandas as pd
import pytest

from permeon import PermeonError, load_set
from permeon.calibration.checks.corrections import correct
from permeon.calibration.dataset import Dataset
from permeon.calibration.params import Corrections, read_params
from permeon.calibration.selection.points import Selection
from permeon.calibration.selection.rules import select
from support import edit, run_stages, write


@pytest.fixture(scope="module")
def recorded(real):
    """Return the real workbook's dataset before any correction."""
    return Dataset.load(real.processed / "ingested")


def corrected(real, recorded, *ids):
    """Return the dataset with only the given corrections."""
    return correct(recorded, real.corrections, Corrections(apply="none", include=list(ids), exclude=[]))


@pytest.mark.parametrize(
    ("ids", "key", "line"),
    [
        (["kpw-units"], "kpw/PE80/1", (0.964384, -0.480568)),
        (["kpw-units"], "kpw/PE80/3", (0.920787, -1.582878)),
        (["ek-pasted"], "ek", (9.408160, -17.459778)),
        (["ek-pasted", "temp-links"], "ek", (9.677835, -17.638549)),
        (["gas-constant"], "ed", (60.609725, -76.422970)),
        (["mesitylene-solubility"], "kpw/PE40/1", (1.096765, -0.689041)),
    ],
)
def test_a_correction_moves_its_line_as_recalculated(real, recorded, ids, key, line):
    points = select(corrected(real, recorded, *ids), read_params(real.params).as_recorded()).points.query("fit == @key")
    assert np.polyfit(points["x"], points["y"], 1) == pytest.approx(line, abs=1e-6)
    if len(ids) == 1:
        effects = pd.read_csv(real.reports / "correction_effects.csv", index_col=["correction", "fit"])
        assert effects.loc[(ids[0], key), ["slope", "intercept"]].tolist() == pytest.approx(line, abs=1e-5)


def test_restoring_three_cells_gives_the_line_of_the_2016_report(real_copy, recorded):
    own = f"""  - {{id: as-in-2016, status: suspected, what: x, evidence: x, changes: [
      {{sheet: PermDbase, cells: {{W867: 373.74}}, new: {0.08 * 948000 / 209.09}}}]}}\n"""
    old = recorded.measurements.query("row == 867")["kpw"].item()
    edit(real_copy.corrections, "corrections:\n", "corrections:\n" + own.replace("373.74", str(old)))
    dataset = corrected(real_copy, recorded, "as-in-2016", "mesitylene-solubility", "xylene-properties")
    points = select(dataset, read_params(real_copy.params).as_recorded()).points.query("fit == 'kpw/PE80/1'")
    assert np.polyfit(points["x"], points["y"], 1) == pytest.approx((1.185051, -1.436513), abs=2e-5)


def test_the_two_unit_errors_are_corrected_by_a_factor_of_1000(real, recorded):
    after = corrected(real, recorded, "kpw-units", "saturation-units").measurements
    for column, count in (("kpw", 57), ("saturation", 204)):
        assert np.isclose(after[column] / recorded.measurements[column], 1000).sum() == count


def test_all_certain_corrections_together_give_the_expected_lines(real_copy):
    edit(real_copy.params, "form: joint", "form: published")
    run_stages(real_copy, ["select", "fit"])
    entries = load_set(real_copy.candidate).coefficients
    for key, slope, intercept in (("kpw/PE40/1", 1.10, -0.71), ("kpw/PE80/1", 0.98, -0.52)):
        assert entries[key]["slope"] == pytest.approx(slope, abs=0.02)
        assert entries[key]["intercept"] == pytest.approx(intercept, abs=0.05)
    assert entries["dp/PE80/1"]["origin"] == entries["kpw/PE80/2"]["origin"] == "derived"
    assert entries["dp/PE80/1"]["intercept"] == pytest.approx(-11.188345)
    assert entries["dp/PE40/1"]["interval_90"] == pytest.approx(0.7, abs=0.1)


def test_suspected_corrections_and_a_further_line_apply_on_request(real_copy):
    edit(real_copy.params, "apply: certain", "apply: all")
    edit(real_copy.params, "form: joint", "form: published")
    edit(real_copy.params, "    - ek\n", "    - ek\n    - dp/PE80/1\n")
    run_stages(real_copy, ["validate", "select", "fit"])
    candidate = load_set("candidate")
    assert "lone-repeat" in candidate.coefficients["kpw/PE80/1"]["corrections"]
    assert (candidate.coefficients["dp/PE80/1"]["origin"], candidate.coefficients["dp/PE80/1"]["n"]) == ("fitted", 53)
    assert load_set("as_recorded").coefficients["dp/PE80/1"]["slope"] == pytest.approx(-0.0034, abs=5e-5)


def test_an_own_property_reaches_the_workbook_rows(real_copy):
    write(real_copy.raw / "chemicals/own.csv", "name,log_kow\nbenzeen,2.5\n")
    run_stages(real_copy, ["ingest", "validate", "select"])
    points = Selection.load(real_copy.processed / "selected/candidate").points
    assert points.query("measurement == '731' and fit == 'kpw/PE80/1'")["x"].item() == 2.5


def test_cyclohexanone_is_not_linked_to_cyclohexane_in_any_sheet(real):
    row = Dataset.load(real.processed / "validated").temperature_series.query("row == 61").iloc[0]
    assert (row["chemical"], row["chemical_id"]) == ("Cyclohexanone", "")
    assert row["molar_mass_g_mol"] == pytest.approx(6 * 12.011 + 10 * 1.008 + 15.999, abs=0.01)
    open_links = pd.read_csv(real.reports / "findings.csv").query("check == 'link' and status == 'open'")
    assert not open_links["finding"].str.contains("Cyclohexan|not that of the linked").any()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("{J287: 11.45}", "{J287: 11.5}", "J287: expects 11.5, but the workbook has 11.45"),
        ("{J287: 11.45}", "{J999: 11.45}", "no such cell"),
        ("{J287: 11.45}, new: 20", "{J287: 11.45}, new: twenty", "does not fit that"),
    ],
)
def test_a_correction_that_does_not_fit_its_cell_is_refused(real_copy, old, new, message):
    edit(real_copy.corrections, old, new)
    with pytest.raises(PermeonError, match=message):
        run_stages(real_copy, ["validate"])
