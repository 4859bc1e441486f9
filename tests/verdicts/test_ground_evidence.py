"""Tests of the evidence from the ground on which a pipe is cleared."""

import datetime

import pandas as pd
import pytest

import permeon
from maps import AS_OF, clean_well, line, plumes, register, screened, tap, wells
from permeon import Clearance, PermeonError, PermeonWarning

HOT = {"date": "2026-03-17"}


def outcome(samples, pipes=None, **options):
    return screened(samples, pipes, **options).loc["p", ["verdict", "action", "evidence_needed"]].tolist()


def withheld(need):
    return ["inconclusive", "investigate", need]


CLEARED = ["below norm", "none", ""]


def test_an_ordinary_clean_well_clears_without_a_remark_on_its_evidence():
    row = screened(clean_well()).loc["p"]
    assert (row["action"], row["evidence_needed"], row["as_of"]) == ("none", "", AS_OF)
    assert "(" not in row["reason"]


@pytest.mark.parametrize(
    ("chemical", "lacking"),
    [("benzene", "chlorinated solvents"), ("BTEX", "chlorinated"), ("tri", "volatile aromatics")],
)
def test_one_class_of_volatiles_clears_and_the_reason_names_the_other(chemical, lacking):
    row = screened(wells(("a", (10, 2), "<0.2", HOT | {"chemical": chemical}))).loc["p"]
    assert row["action"] == "none" and lacking in row["reason"]


@pytest.mark.parametrize("chemical", ["lead", "naphthalene", "hexachlorobutadiene", "mineral oil", "unobtainium"])
def test_other_chemicals_clear_nothing(chemical):
    samples = wells(("a", (10, 2), "<0.01", HOT | {"chemical": chemical}))
    assert outcome(samples) == withheld("analyse a for volatile aromatics and chlorinated solvents")


@pytest.mark.parametrize(("date", "expected"), [("2021-12-25", CLEARED), ("2021-12-20", None), ("2021", None)])
def test_a_result_clears_for_five_years(date, expected):
    assert outcome(clean_well(date=date)) == (expected or withheld("sample a again"))
    assert outcome(clean_well(date=date), clearance=Clearance(max_age_years=6)) == CLEARED


def test_the_day_of_the_screening_decides_what_is_old_and_what_lies_in_the_future():
    assert outcome(clean_well(), as_of=datetime.date(2032, 1, 1)) == withheld("sample a again")
    assert outcome(clean_well(date="2090-01-01"), as_of=pd.Timestamp("2090-02-01 12:00")) == CLEARED
    with pytest.warns(PermeonWarning, match="lies in the future"):
        assert outcome(clean_well(), as_of="2025-01-01")[1] == "investigate"
    assert screened(clean_well(), as_of=None)["as_of"].item() == str(datetime.date.today())


@pytest.mark.parametrize(
    ("options", "message"),
    [({"as_of": "25-12-2026"}, "as 2026-12-25"), ({"contaminated_since": "2027-01-01"}, "after the day")],
)
def test_a_wrong_date_is_refused(options, message):
    with pytest.raises(PermeonError, match=message):
        screened(clean_well(), **options)


def test_an_undated_result_clears_with_a_flag():
    row = screened(clean_well(date="")).loc["p"]
    assert row["action"] == "none" and "without a date" in row["reason"]


@pytest.mark.parametrize(
    "cells", [{"groundwater_ug_l": 0}, {"sample": "a-EB"}, {"kwaliteitsoordeel": "onbeslist"}, {"qualifier": "H"}]
)
def test_a_bare_zero_or_a_possible_blank_clears_nothing(cells):
    assert outcome(clean_well(**cells)) == withheld("confirm the date, the kind and the values of the sample from a")


@pytest.mark.parametrize(
    ("cells", "is_sure"),
    [
        ({"top_m": 5.1}, True),
        ({"filter": "11-12 m-mv"}, True),
        ({"Filterstelling (cm-mv)": "1100-1200"}, True),
        ({"sample": "a-2-1 a (900-1000)"}, True),
        ({"filter": "11-12"}, False),
        ({"top_m": -11}, False),
        ({"bottom_m": 25}, False),
        ({"depth_m": 25}, False),
        ({"sample": "a (25-26 m-mv)"}, True),
        ({"sample": "a (2500–2600)"}, True),
        ({"diepte": "ca. 25 m"}, True),
        ({"sample": "a (25,0-26,0)"}, False),
        ({"sample": "a 2500-2600"}, False),
        ({"filter": "1-2 (2500-2600)"}, False),
        ({"filter": "25 t/m 26"}, False),
        ({"filter van": 25, "filter tot": 26}, False),
        ({"bkf": 25}, False),
        ({"bk filter (m NAP)": 2, "maaiveld (m NAP)": 27}, False),
    ],
    ids=str,
)
def test_a_deep_result_never_clears_and_only_a_sure_depth_makes_an_exceedance_milder(cells, is_sure):
    cells = {"top_m": None} | cells
    shallow_sample = withheld("sample the shallow groundwater at a")
    assert outcome(clean_well(**cells)) == shallow_sample
    exceeding = outcome(wells(("a", (10, 2), 5000, HOT | cells)))
    assert exceeding == (
        shallow_sample if is_sure else ["exceeds", "sample the tap", "sample the tap after stagnation"]
    )
    assert outcome(clean_well(**cells), clearance=Clearance(max_depth_m=30)) == CLEARED


@pytest.mark.parametrize("written", ["49-50", "54,0-55,0", "diep", "10-nov"])
def test_a_filter_that_is_probably_deep_clears_nothing(written):
    assert outcome(clean_well(top_m=None, filter=written)) == withheld("sample the shallow groundwater at a")


@pytest.mark.parametrize(
    "cells",
    [
        *({"top_m": 5}, {"filter": "2"}, {"filter": "150-250"}, {"Filternr": 9}, {"sample": "a 03-2026"}),
        {"bk filter (m NAP)": 25, "maaiveld (m NAP)": 27},
    ],
    ids=str,
)
def test_an_unknown_depth_counts_as_shallow(cells):
    assert outcome(clean_well(**{"top_m": None} | cells)) == CLEARED


def test_a_shallow_result_decides_only_where_it_reaches_and_only_if_it_can_clear():
    deep = wells(("deep", (10, 2), 40_000, HOT | {"top_m": 11}))
    row = screened([clean_well(), deep]).loc["p"]
    assert row["action"] == "none" and "a shallow result decides" in row["reason"]
    # A well at 7 m before the pipe reaches 18 m of its 20 m.
    assert outcome([clean_well(at=(-7, 0)), deep]) == withheld("sample the shallow groundwater at deep")
    old_benzene = clean_well().assign(date=["2009-01-01", "2026-03-17"])
    assert outcome([old_benzene, deep]) == withheld("sample the shallow groundwater at deep")


@pytest.mark.parametrize(("x", "action"), [(-9, "none"), (-9.1, "investigate")])
def test_four_fifths_of_the_permeable_length_must_be_in_reach(x, action):
    assert outcome(clean_well(at=(x, 0)))[1] == action
    with_copper = register(line((0, 0), (20, 0)), (line((20, 0), (200, 0)), {"material": "Cu"}))
    assert outcome(clean_well(at=(x, 0)), with_copper)[1] == action
    assert outcome(clean_well(at=(x, 0)), clearance=Clearance(min_coverage_pct=75)) == CLEARED


def test_overlapping_wells_count_once_and_each_gap_names_its_own_remedy():
    main = register(line((0, 0), (200, 0)))
    first = [clean_well("a", (25, 0)), clean_well("b", (26, 0)), clean_well("c", (27, 0)), clean_well("d", (28, 0))]
    assert outcome(first, main) == withheld("sample the shallow groundwater along the pipe, beyond the reach of a")
    others = [clean_well("old", (75, 0), date="2009-01-01"), clean_well("deep", (125, 0), top_m=20)]
    metals = wells(("metals", (175, 0), 5, HOT | {"chemical": "zinc"}))
    assert outcome([*first, *others, metals], main)[2].split("; ") == [
        "sample old again",
        "analyse metals for volatile aromatics and chlorinated solvents",
        "sample the shallow groundwater at deep",
    ]


# The source lies 40 m from the middle of the pipe, so the circle between them has its centre at (10, 20).
@pytest.mark.parametrize(
    ("between", "is_cleared"),
    [
        (clean_well("b", (29, 20)), True),
        (clean_well("b", (31, 20)), False),
        (clean_well("b", (10, 30), date="2009-01-01"), False),
        (clean_well("b", (10, 30), top_m=20), False),
        (clean_well("b", (10, 30))[1:], False),
        (clean_well("b", (10, 30), groundwater_ug_l="<5000"), False),
        (clean_well("b", (10, 40)), False),
        (clean_well("b", (10, 30), date="2025-03-01"), False),
        (clean_well("b", (10, 30), groundwater_ug_l=None, soil_mg_kg="<0.001"), False),
    ],
    ids=[
        "inside",
        "outside",
        "old",
        "deep",
        "another chemical",
        "a high limit",
        "at the source",
        "a year older",
        "soil",
    ],
)
def test_a_source_within_twice_the_radius_needs_a_clean_result_between(between, is_cleared):
    samples = [wells(("source", (10, 40), 25_000, HOT)), clean_well(at=(10, -5)), between]
    assert outcome(samples)[1] == ("none" if is_cleared else "investigate")
    assert outcome(samples, clearance=Clearance(source_radius_factor=1.5)) == CLEARED


def test_a_source_nearby_is_named_and_a_clean_tap_answers_it():
    samples = [wells(("source", (10, 40), 25_000, HOT)), clean_well(at=(10, -5))]
    assert outcome(samples) == withheld("sample the shallow groundwater between source and the pipe")
    assert outcome(samples, tap=tap(("benzene", "<0.1")).assign(date="2026-03-18"))[1] == "investigate"
    assert outcome(samples, tap=tap(("benzene", "<0.1")).assign(date="2026-09-15")) == CLEARED


@pytest.mark.parametrize(("chemical", "value"), [("benzene", 30), ("benzene", 0.2), ("mineral oil", 50), ("per", 40)])
def test_a_plume_at_a_legal_value_is_a_contour(chemical, value):
    with pytest.warns(PermeonWarning, match="target or intervention value"):
        found = outcome(clean_well(), plumes=plumes((-9, -9, 30, 9, value), chemical=chemical))
    assert found[1] == "investigate"


def test_a_plume_may_be_a_lower_bound_and_may_have_a_date():
    def plume(value, **fields):
        return plumes((-9, -9, 30, 9, value)).assign(**fields)

    assert outcome(None, plumes=plume(29)) == CLEARED
    assert outcome(None, plumes=plume(">29")) == withheld("measure how high the concentration in plume 1 is")
    assert outcome(None, plumes=plume(">2900"))[0] == "exceeds"
    assert outcome(None, plumes=plume(29, date="2009-05-01"))[1] == "investigate"
    assert outcome(None, plumes=plume(">29"), tap=tap(("benzene", "<0.1"))) == CLEARED


def test_no_row_by_chemical_clears_a_pipe_that_lacks_evidence():
    rows = screened(clean_well(date="2009-01-01"), by="chemical")
    assert rows[["action", "evidence_needed"]].to_numpy().tolist() == [["investigate", "sample a again"]] * 2
    assert all("too old" in flags for flags in rows["flags"])


def test_the_summary_shows_that_one_round_settles_many_pipes():
    street = register(*((line((x, 0), (x, 10)), {"pipe": f"p{x}"}) for x in range(0, 20, 4)))
    summary = permeon.summarise(permeon.screen(clean_well(date="2009-01-01"), street, as_of=AS_OF))
    assert summary.splitlines()[-2:] == ["Evidence needed:", "  For 5 pipes, sample a again."]


def test_polyethylene_must_be_in_reach_however_much_pvc_is():
    pipe = register((line((0, 0), (45, 0)), {"material": "PVC"}), line((45, 0), (55, 0)))
    assert outcome(clean_well(at=(20, 0)), pipe)[1] == "investigate"
    assert outcome(clean_well(at=(30, 0)), pipe) == CLEARED


def in_soil(chemical, soil_mg_kg, name="s", **cells):
    return wells((name, (10, 2), None, HOT | {"chemical": chemical, "soil_mg_kg": soil_mg_kg} | cells))


def test_clean_soil_does_not_overrule_deep_groundwater():
    deep = wells(("deep", (10, 2), 1e5, HOT | {"top_m": 5.5}))
    assert outcome([in_soil("benzene", "<0.001"), deep]) == withheld("sample the shallow groundwater at deep")
    assert outcome([in_soil("benzene", "<0.001"), in_soil("benzene", 50, "deep", top_m=6)]) == CLEARED


def test_an_ordinary_non_detect_in_soil_yields_to_clean_groundwater():
    soil = in_soil("benzene", "<0.05")
    assert outcome(soil) == withheld("analyse s again with a lower detection limit")
    assert outcome([soil, clean_well()]) == CLEARED
    assert outcome([in_soil("benzene", 0.05), clean_well()]) == withheld("measure the organic matter at s")


def test_a_mixed_sample_is_in_doubt_if_one_part_may_exceed():
    name = "MM1 01 (0-50) 02 (0-50) 03 (0-50)"
    assert outcome(in_soil("benzene", 0.1, organic_matter_pct=10)) == CLEARED
    assert outcome(in_soil("benzene", 0.1, name, organic_matter_pct=10)) == withheld(
        f"analyse the parts of {name} one by one"
    )


@pytest.mark.parametrize(
    ("chemical", "value"), [("benzene", "drijflaag"), ("mineral oil", ">600"), ("mineral oil", 601)]
)
def test_what_may_be_pure_product_is_a_source_nearby(chemical, value):
    source = wells(("source", (10, 26), value, HOT | {"chemical": chemical}))
    assert outcome([clean_well(at=(10, -5)), source]) == withheld(
        "sample the shallow groundwater between source and the pipe"
    )
    assert outcome([clean_well(at=(10, -5)), source.assign(chemical="mineral oil", groundwater_ug_l=90)]) == CLEARED


def test_a_plume_beside_the_pipe_is_a_source_unless_something_cleaner_lies_between():
    hot = (0, 10, 20, 30, 20_000)
    beyond = clean_well(at=(10, -15))
    assert outcome(beyond, plumes=plumes(hot)) == withheld(
        "sample the shallow groundwater between plume 1 and the pipe"
    )
    assert outcome(beyond, plumes=plumes((0, 26, 20, 30, 20_000))) == CLEARED
    assert outcome(beyond, plumes=plumes(hot, (-9, -9, 30, 40, 5))) == CLEARED
    assert outcome([beyond, clean_well("b", (10, 5))], plumes=plumes((9, 10, 11, 30, 20_000))) == CLEARED
    with pytest.warns(PermeonWarning, match="target or intervention value"):
        assert outcome(beyond, plumes=plumes((0, 10, 20, 30, 0.2))) == CLEARED
