"""Tests of reading lab and field tables with the headers and units that their makers use."""

import numpy as np
import pytest

from permeon import PermeonError, PermeonWarning
from permeon.calibration.sources.field_table import read_field
from permeon.calibration.sources.lab_table import read_lab
from permeon.chemicals.catalogue import shipped
from permeon.pipes.materials import shipped_materials
from support import (
    write,
)

FIELD_HEADER = "site;chemical;temperature_c;groundwater_ug_l;drinking_water_ug_l;qualifier;reporting limit\n"


def read_one_row(headers, cells, **options):
    """Read a lab table with one run, which has the given further headers and cells."""
    path = write(
        "in.csv", f"study;chemical;material;experiment;temperature_c;{headers}\ns;S Benzeen;PE40;sorption;20;{cells}\n"
    )
    return read_lab(path, shipped(), shipped_materials(), **options).iloc[0]


def test_k_and_d_are_recognised_by_their_symbols():
    run = read_one_row("K (-);D (cm²/s)", "50;2e-8")
    assert (run["log_kpw"], run["log_dp_m2_s"]) == pytest.approx(np.log10([50, 2e-12]))


@pytest.mark.parametrize("headers", ["K (L/kg);density (g/cm3)", "Kpw [l/kg];dichtheid (kg/l)"])
def test_k_per_kilogram_is_multiplied_by_the_density(headers):
    assert read_one_row(headers, "100;0,92")["log_kpw"] == pytest.approx(np.log10(92))


def test_k_per_kilogram_needs_a_density_and_a_stored_table_still_opens():
    with pytest.raises(PermeonError, match="needs the density"):
        read_one_row("log_kpw (L/kg)", "2", is_new=True)
    with pytest.warns(PermeonWarning, match="taken as 1 kg/L"):
        assert read_one_row("log_kpw (L/kg)", "2")["log_kpw"] == 2


def test_a_release_of_format_1_is_read_by_the_rules_of_that_format():
    with pytest.warns(PermeonWarning, match="'K' is not used"):
        assert np.isnan(read_one_row("K;log_dp_m2_s", "50;-12", set_format=1)["log_kpw"])
    path = write("in.csv", FIELD_HEADER + "a;benzene;12;500;0,1;;0,5\n")
    assert [
        read_field(path, shipped(), shipped_materials(), format_1=old)["drinking_water_ug_l"][0]
        for old in (True, False)
    ] == [0.1, 0.5]


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("D (cm2/s);D_se", "2e-8;2e-9"),
        ("D (cm2/s);D se (m2/s)", "2e-8;2e-13"),
        ("dp_m2_s;dp_se_cm2_s", "2e-12;2e-9"),
        ("log_dp_m2_s;log_dp_se", "-11,7;0,04343"),
    ],
)
def test_the_error_of_a_plain_value_becomes_that_of_its_logarithm(headers, cells):
    assert read_one_row(headers, cells, is_new=True)["log_dp_se"] == pytest.approx(0.1 / np.log(10), rel=1e-3)


@pytest.mark.parametrize(
    ("headers", "cells", "cause"),
    [
        ("dp_m2_s;D_se", "2e-12;2e-9", "over twice its value. Is it in another unit"),
        ("log_kpw;kpw_se", "2;0,1", "has no kpw beside it"),
        ("D;D_se;unit", "2e-8;2e-9;cm2/s", "needs a unit|no column"),
        ("kpw;log_kpw", "<100;>2", "has another sign"),
        ("log_kpw;n", "2;drie", "is not a number"),
    ],
)
def test_an_error_or_a_bound_that_cannot_be_meant_is_refused(headers, cells, cause):
    with pytest.raises(PermeonError, match=cause):
        read_one_row(headers, cells, is_new=True)


@pytest.mark.parametrize(
    ("headers", "cells", "sign"), [("kpw", "<100", "<"), ("log_kpw", "≥ 2", ">"), (";kpw", "<;100", "<")]
)
def test_a_bound_is_kept_apart_from_the_values(headers, cells, sign):
    run = read_one_row(f"log_dp_m2_s;{headers}", f"-12;{cells}", is_new=True)
    assert (run["kpw_bound"], run["log_kpw_limit"], run["log_dp_m2_s"]) == (sign, pytest.approx(2), -12)
    assert np.isnan(run["log_kpw"]) and np.isnan(run["kpw"])


def test_a_stored_table_stays_usable_whatever_its_columns_that_were_ignored_hold():
    with pytest.warns(PermeonWarning, match="(?s)'drie' is not a number.*the table is read without"):
        assert read_one_row("log_kpw;n", "2;drie")["log_kpw"] == 2
    assert np.isnan(read_one_row("log_kpw;log_kpw_se", "2;0,1", set_format=2)["log_kpw_se"])
