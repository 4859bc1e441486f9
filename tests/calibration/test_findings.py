"""The doubts that the checks raise on the real workbook, before and after its corrections."""

import pandas as pd

from permeon.chemicals.catalogue import shipped


def test_the_checks_catch_the_errors_and_the_corrections_clear_them(real):
    findings = pd.read_csv(real.reports / "findings.csv")
    gone = findings[findings["status"] == "corrected"]
    assert {"far-study", "units", "energy", "link", "cas"} <= set(gone["check"])
    assert sorted(gone.query("check == 'far-study'")["finding"].str[:4]) == ["Chao", "Welt"]
    assert not {"far-study", "units", "energy"} & set(findings.query("status == 'open'")["check"])


def test_the_corrected_workbook_and_the_catalogue_agree_on_properties(real):
    differing = pd.read_csv(real.reports / "findings.csv").query("check == 'catalogue' and status == 'open'")["finding"]
    lone = differing[~differing.str.contains("several rows|mineral oil")].str.split(":").str[0]
    listed = shipped().frame
    mended = set(listed["name"][listed["note"].str.contains("Set 1 has a")])
    assert set(lone) - mended == {"hexachlorobenzene", "1,2,4,5-tetrachlorobenzene"}
