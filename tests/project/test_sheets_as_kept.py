"""Lab and field tables as their makers keep them."""

import numpy as np
import pytest

from permeon import PermeonError, PermeonWarning
from permeon.calibration.sources.field_table import read_field
from permeon.calibration.sources.lab_table import read_lab
from permeon.chemicals.catalogue import shipped
from permeon.pipes.materials import shipped_materials
from support import run_stages, write

FIELD = "site;chemical;temperature_c;groundwater_ug_l;drinking_water_ug_l;qualifier;reporting limit\n"


def lab(headers, cells, **options):
    path = write(
        "in.csv", f"study;chemical;material;experiment;temperature_c;{headers}\ns;S Benzeen;PE40;sorption;20;{cells}\n"
    )
    return read_lab(path, shipped(), shipped_materials(), **options).iloc[0]


def test_k_and_d_under_their_letters():
    run = lab("K (-);D (cm²/s)", "50;2e-8")
    assert (run["log_kpw"], run["log_dp_m2_s"]) == pytest.approx(np.log10([50, 2e-12]))


@pytest.mark.parametrize("headers", ["K (L/kg);density (g/cm3)", "Kpw [l/kg];dichtheid (kg/l)"])
def test_k_per_kilogram_is_multiplied_by_the_density(headers):
    assert lab(headers, "100;0,92")["log_kpw"] == pytest.approx(np.log10(92))


def test_k_per_kilogram_needs_a_density_and_a_stored_table_still_opens():
    with pytest.raises(PermeonError, match="needs the density"):
        lab("log_kpw (L/kg)", "2", is_new=True)
    with pytest.warns(PermeonWarning, match="taken as 1 kg/L"):
        assert lab("log_kpw (L/kg)", "2")["log_kpw"] == 2


def test_a_release_of_format_1_keeps_the_reading_that_it_was_made_with():
    with pytest.warns(PermeonWarning, match="'K' is not used"):
        assert np.isnan(lab("K;log_dp_m2_s", "50;-12", format_1=True)["log_kpw"])
    path = write("in.csv", FIELD + "a;benzene;12;500;0,1;;0,5\n")
    assert [
        read_field(path, shipped(), shipped_materials(), format_1=old)["drinking_water_ug_l"][0]
        for old in (True, False)
    ] == [0.1, 0.5]


def test_field_cells_follow_the_rules_of_a_lab_report(project):
    cells = ["0;;0,5", "0,3;U;", "ND<0,2;;", "0,004 mg/l;J;", "BDL;;", "2;R;", ">5;;", "-9999;;"]
    text = FIELD + "".join(f"s{number};benzene;12;500;{cell}\n" for number, cell in enumerate(cells))
    with pytest.warns(PermeonWarning, match="rows 6-9: NOT used"):
        rows = project.add("field", write("new.csv", text)).rows
    assert rows["drinking_water_ug_l"].tolist()[:4] == [0.5, 0.3, 0.2, 4]
    assert rows["below_detection"].tolist()[:4] == [True, True, True, False]
    for reason, said in zip(
        rows["left_out"][4:], ["without a limit", "rejected", "lower bound", "filler"], strict=True
    ):
        assert said in reason
    run_stages(project, ("ingest", "validate", "select", "fit", "field"))
    checked = (project.reports / "plots/field.csv").read_text(encoding="utf-8")
    assert [f"new.csv:{row}," in checked for row in range(2, 10)] == [True] * 4 + [False] * 4
