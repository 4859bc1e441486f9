"""The names of substances and of samples."""

import pytest

from permeon.chemicals.catalogue import shipped
from permeon.lab_reports.parsing.names import AnalyteNames, is_non_sample_header


@pytest.mark.parametrize(
    ("written", "cas", "name", "kind"),
    [
        ("benzeen", "", "benzene", "chemical"),
        ("stof 17", "71-43-2", "benzene", "chemical"),
        ("Zink (Zn)", "", "zinc", "metal"),
        ("stof 17", "", "stof 17", ""),
        ("Na", "", "sodium", "metal"),
        ("NA", "", "NA", ""),
        ("Nitrate as N", "14797-55-8", "nitrate as N", "ion"),
        ("NO3-N", "", "nitrate as N", "ion"),
        ("Toluene-d8", "108-88-3", "Toluene-d8", "parameter"),
        ("PAH: Naphthalene", "", "naphthalene", "chemical"),
        ("2,3',4,4',5'-pentachloorbifenyl", "", "2,3',4,4',5'-pentachloorbifenyl", ""),  # PCB 123, and not PCB 118
    ],
)
def test_a_name_or_a_cas_number_identifies_an_analyte(written, cas, name, kind):
    analyte = AnalyteNames(shipped()).identify(written, cas)
    assert (analyte.name, analyte.kind, analyte.fault) == (name, kind, "")


@pytest.mark.parametrize(
    "header",
    [
        "Interventiewaarde (µg/l)",
        "1/2(S+I)",
        "Methode",
        "Gemiddelde",
        "Opmerking",
        "EPA MCL",
        "EQL",
        "Max. detected",
        "Half DL",
        "Drinking water standard",
    ],
)
def test_norms_statistics_and_methods_are_no_samples(header):
    assert is_non_sample_header(header)


@pytest.mark.parametrize("header", ["PB1", "S1", "Normandiëlaan 3"])
def test_the_name_of_a_sample_is_not_taken_for_a_norm(header):
    assert not is_non_sample_header(header)
