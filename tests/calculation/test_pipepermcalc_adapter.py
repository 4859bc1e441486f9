"""pipepermcalc with the adapter, held against Permeon itself."""

import pytest
from pipepermcalc.pipe import Pipe
from pipepermcalc.segment import Segment

import permeon
from permeon import PermeonWarning
from permeon.chemicals.catalogue import UNKNOWN, shipped
from support import sample

MATERIALS = ["PE40", "PE80", "SBR", "EPDM"]
QUIET = {"suppress_print": True, "suppress_warning": True}


def their_pipe(*materials):
    return Pipe([Segment(material, material, 25, 0.0196, 0.0027) for material in materials])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["kwr2016", "pipepermcalc-0.9", "shipped-1", "shipped-2", "joint"])
def test_kpw_and_dp_are_ours_for_every_chemical_that_both_know(name, request):
    coefficient_set = permeon.load_set(request.getfixturevalue("real").candidate if name == "joint" else name)
    theirs = their_pipe(*MATERIALS)
    listed = theirs.ppc_database
    names = {}
    for row in listed.itertuples():
        position = shipped().find_any([row.chemical_name_NL, str(row.chemical_name_EN), str(row.CAS_number)])
        if position != UNKNOWN:
            names[row.chemical_name_NL] = shipped().frame["name"][position]
    assert len(names) >= len(listed) - 2

    ours = permeon.predict(
        sorted(set(names.values())),
        MATERIALS,
        temperature_c=9,
        saturation=0,
        coefficient_set=coefficient_set,
    ).set_index(["chemical", "material"])
    with permeon.use_in_pipepermcalc(coefficient_set):
        for dutch in names:
            theirs.set_conditions(dutch, concentration_groundwater=1e-30, temperature_groundwater=9, **QUIET)
            for segment in theirs.segment_list:
                expected = ours.loc[(names[dutch], segment.material), ["log_kpw", "log_dp_m2_s"]].tolist()
                assert [segment.log_Kpw, segment.log_Dp] == pytest.approx(expected, abs=1e-9), dutch


def test_benzene_just_above_the_norm_is_above_it_in_both():
    theirs = their_pipe("PE40")
    with permeon.use_in_pipepermcalc("shipped-2"):
        theirs.set_conditions("Benzeen", concentration_groundwater=0.15, flow_rate=0.5, **QUIET)
        theirs.validate_input_parameters()
        peak_ug_l = 1000 * theirs.calculate_peak_dw_concentration(tolerance=1e-10)
    assert peak_ug_l == pytest.approx(1.29, abs=0.005)
    assert peak_ug_l == pytest.approx(permeon.assess(sample("benzene", 150))["peak_ug_l"].item(), rel=1e-6)


def test_a_chemical_that_only_pipepermcalc_knows_is_not_taken_for_another():
    with (
        permeon.use_in_pipepermcalc("shipped-2"),
        pytest.warns(PermeonWarning, match="does not know 1,2-Dichloorfenol"),
    ):
        their_pipe("PE40").set_conditions("1,2-Dichloorfenol", concentration_groundwater=0.1, **QUIET)
