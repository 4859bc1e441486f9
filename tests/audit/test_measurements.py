"""What `explain --row` and `Project.measurements` say of each measurement."""

import pytest

from permeon import PermeonError
from support import write_lab


def test_every_row_of_the_workbook_is_accounted_for(real):
    table = real.measurements()
    lab = table[table["data"] == "lab"].set_index("measurement")
    missing = [209, 211, 213, 216, 218, 221, 223, 233, 235, 237, 239]
    assert sorted([*lab.index.astype(int), *missing]) == list(range(1, 1043))
    assert ((table["fits"] != "") | (table["left_out"] != "")).all()
    entries = real.load_set("candidate").coefficients
    assert set(lab.index[lab["fits"].str.contains("dp/")]) == set(entries["dp/PE40/1"]["rows"])
    page = (real.reports / "report.html").read_text(encoding="utf-8")
    assert "1042 entries" in page and "1031 of them" in page and ", ".join(map(str, missing)) in page

    references = lab.groupby("study")["reference"].first()
    assert "Mededeling 85" in references["Vonk 1985"] and "Rusina, Smedes" in references["Russina et al 2010"]


def test_a_corrected_row_gives_both_values_and_its_fit(real, cli, monkeypatch):
    monkeypatch.chdir(real.root)
    row = cli("explain", "--row", 731, "--format", "csv").table.iloc[0]
    assert row["source"] == "PermDbase row 766" and "kpw-units" in row["corrections"]
    assert "log_kpw from -1.31229 to 1.68771" in row["corrected"]  # The cell holds 0.048720427.
    assert "kpw/PE80/1" in row["fits"] and "Chao et al 2007" in cli("explain", "--row", 731).out


def test_every_id_that_a_fit_lists_can_be_explained(real):
    entries = real.load_set("candidate").coefficients
    for key in ("ek", "conc/d", "age/k", "chance_at_tap/persistent"):
        assert (real.measurements(row=entries[key]["rows"][0])["fits"] != "").any()


def test_an_unknown_row_gets_the_near_ones(real, project):
    with pytest.raises(PermeonError, match=r"The 2016 report counts it.* '208' or '210'"):
        real.measurements(row=209)
    project.add("lab", write_lab("benzene,PE40,sorption,60,1.5,,,,"))
    assert "outside the temperature window" in project.measurements(row="new.csv:2")["left_out"].item()
    with pytest.raises(PermeonError, match=r"Did you mean 'new\.csv:2'"):
        project.measurements(row="neu.csv:2")
