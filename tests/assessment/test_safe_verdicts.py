"""The law, sums, oil, soil, short pieces, PVC and actions. Figures are for set 1 and the standard PE40 pipe."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import permeon
from permeon import PermeonError, Settings
from permeon.chemicals.catalogue import shipped
from permeon.chemicals.law import shipped_law
from permeon.verdicts.grades import ACTIONS, VERDICTS
from support import pipe, sample, standard_package, well, write

PVC = pipe({"material": "PVC"})


def assess(case, pipes=None, **options):
    """In the order of the sample's rows."""
    return permeon.assess(case, pipes, coefficient_set="shipped-1", **options).sort_values(
        "sample_row", ignore_index=True
    )


def verdicts(case, pipes=None, **options):
    return assess(case, pipes, **options)["verdict"].tolist()


def soil(chemical, mg_kg, **more):
    return sample(chemical, np.nan, soil_mg_kg=mg_kg, **more)


@pytest.mark.parametrize(
    ("name", "norm", "source"),
    [
        ("benzene", 1, "Benzeen (drinking water norm): Drinkwaterbesluit (BWBR0030111), 2024-01-01, annex A table II"),
        ("tetrachloroethene", 10, "for a sum"),
        ("trichloroethene", 1, "stricter than the law"),
        ("pyrene", 0.1, "for a sum"),
        ("p,p'-DDT", 0.1, "Pesticiden (individueel)"),
        ("1,2,4-trimethylbenzene", 1, "signal"),
        ("chloroform", 1, "signal"),  # 25 holds only where water is chlorinated
        ("acetone", 1, "Overige antropogene stoffen"),
    ],
)
def test_the_norm_is_the_strictest_that_covers_it(name, norm, source):
    listed, result = permeon.list_chemicals(name).iloc[0], assess(sample(name, 0.001)).iloc[0]
    assert listed["drinking_water_norm_ug_l"] == result["norm_ug_l"] == norm
    assert source in listed["drinking_water_norm_source"]
    assert (result["verdict"], result["law"]) == ("below norm", "NL 2024-01-01")
    assert ("signal value" in result["flags"]) == ("signal" in listed["drinking_water_norm_source"])


def test_every_chemical_has_a_norm_and_few_members_of_the_law_are_missing():
    assert permeon.list_chemicals()["drinking_water_norm_ug_l"].notna().all()
    members = {name for rule in shipped_law().sums_at_the_tap() for name in rule.members}
    without_properties = {"tributyltin", "triphenyltin", "maneb", "dibromoacetic acid"}
    assert members - set(shipped().frame["name"]) == without_properties | {"cyanide (free)", "cyanide (complex)"}


@pytest.mark.parametrize(
    ("amounts", "sum_ratio", "name"),
    [
        ({"trichloroethene": 218, "tetrachloroethene": 2434}, 1.06, "Tetra- en trichlooretheen (som)"),
        ({"phenanthrene": 5.6, "anthracene": 5.6, "fluoranthene": 2.4}, 2.7, "PAK"),
    ],
)
def test_members_that_pass_alone_exceed_together(amounts, sum_ratio, name):
    result = assess(well(amounts))
    assert (result["norm_ratio"] < 1).all()
    assert result[["verdict", "action"]].drop_duplicates().to_numpy().tolist() == [["exceeds", "sample the tap"]]
    assert result["sum_ratio"].tolist() == pytest.approx([sum_ratio] * len(amounts), rel=0.02)
    assert name in result["sum_name"][0]


def test_only_the_results_of_one_sample_are_added_and_each_once():
    both = well({"tri": 218, "per": 2434})
    assert verdicts(both.assign(site=["a", "b"])) == verdicts(both.assign(date=["2024", "2025"])) == ["below norm"] * 2
    assert verdicts(pd.concat([sample("per", 2000)] * 2)) == ["below norm"] * 2
    assert verdicts(well({"tri": "<218", "per": 2434})) == ["inconclusive", "below norm"]
    chlordanes = well({"cis-chlordane": 1e-4, "trans-chlordane": 1e-4, "chlordane": 1e-4})
    assert assess(chlordanes)["sum_ratio"][0] < assess(chlordanes)["norm_ratio"].sum() * 0.1 / 0.5 * 0.99


def test_a_sum_in_the_report_goes_by_its_members_or_else_by_the_worst():
    members = {"benzene": 500, "toluene": 1, "ethylbenzene": 1, "xylenes": 1}
    assert verdicts(well(members | {"BTEX": 503}))[-1] == "exceeds"
    assert verdicts(well(members | {"benzene": 1, "BTEX": 4}))[-1] == "below norm"
    assert [verdicts(well({"BTEX": total}))[0] for total in (5, 500)] == ["below norm", "inconclusive"]


def test_a_company_overrides_the_law_sums_included(project):
    rules = ['BTEX;"benzeen;tolueen";1;ug/l', "Tetra- en trichlooretheen (som);;20;ug/l", "styreen;;0,005;mg/l"]
    own = write("ours.csv", "\n".join(["name;members;value;unit", *rules]))
    case = well({"benzene": 80, "toluene": 80, "tri": 218, "per": 2434, "styrene": 200})
    assert verdicts(case) == ["below norm"] * 2 + ["exceeds"] * 3
    result = assess(case, law=own)
    assert result["verdict"].tolist() == ["exceeds"] * 2 + ["below norm"] * 3
    assert result["law"][0].startswith("NL 2024-01-01 + ours.csv@")
    assert ["laxer" in text for text in result["flags"]] == [False, False, False, True, True]
    assert project.add("law", own).stored_as == "data/raw/law/ours.csv"
    pd.testing.assert_frame_equal(assess(case)[["verdict", "law"]], result[["verdict", "law"]])


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("benzeeen;1;ug/l", "Did you mean"),
        ("benzeen;1;", "column unit"),
        ("benzeen;1;mg/kg", "column unit"),
        ("tolueen;;", "no rule"),
    ],
)
def test_a_bad_table_of_law_is_refused(row, said):
    with pytest.raises(PermeonError, match=said):
        assess(sample(), law=write("ours.csv", f"name;value;unit\n{row}\n"))


@pytest.mark.parametrize(
    ("amounts", "verdict", "action"),
    [
        ({"minerale olie C10-C40": 50}, "below norm", "none"),
        ({"minerale olie C10-C40": 51}, "inconclusive", "investigate"),
        ({"minerale olie C10-C40": 601}, "inconclusive", "sample the tap"),
        ({"minerale olie C10-C40": "<1000"}, "inconclusive", "investigate"),
        ({"diesel": 50_000}, "inconclusive", "sample the tap"),
        ({"fractie C12-C16": 55}, "inconclusive", "investigate"),
        ({"fractie C10-C12": 30, "fractie C12-C16": 30}, "inconclusive", "investigate"),
        ({"fractie C10-C12": 20, "fractie C12-C16": 25, "minerale olie": 45}, "below norm", "none"),
        ({"fractie C10-C12": "<25", "fractie C12-C22": "<25", "fractie C22-C30": "<25"}, "below norm", "none"),
        ({"minerale olie C6-C10": 10}, "below norm", "none"),
        ({"vluchtige olie": 11}, "inconclusive", "investigate"),
    ],
)
def test_oil_is_screened(amounts, verdict, action):
    result = assess(well(amounts))
    assert result[["verdict", "action"]].drop_duplicates().to_numpy().tolist() == [[verdict, action]]
    assert result["peak_ug_l"].isna().all()
    assert all(("by class" if action == "none" else "analyse the volatile") in text for text in result["flags"])
    assert verdicts(well(amounts), pipe({"material": "Cu"})) == ["below norm"] * len(amounts)


def test_oil_in_soil_is_held_against_values_for_standard_soil():
    cases = [("<35", np.nan), (100, 10), (100, 2), (1100, 10), (1100, 2)]
    actions = [assess(soil("minerale olie", content, organic_matter_pct=om))["action"][0] for content, om in cases]
    assert actions == ["none", "none", "investigate", "investigate", "sample the tap"]


def test_organic_matter_decides_in_soil():
    unknown, standard, sand = (assess(soil("benzene", 0.15, organic_matter_pct=om)).iloc[0] for om in (np.nan, 10, 0.5))
    assert unknown["peak_ug_l"] == standard["peak_ug_l"] == pytest.approx(0.82, abs=0.005)
    assert [row["verdict"] for row in (unknown, standard, sand)] == ["inconclusive", "below norm", "exceeds"]
    assert "2% organic matter" in unknown["flags"]
    assert "organic matter 10%" in unknown["defaults"]
    assert sand["groundwater_ug_l"] == pytest.approx(20 * standard["groundwater_ug_l"])
    # Below 0.44% the pore water holds more than the soil does.
    assert assess(soil("benzene", 0.15, organic_matter_pct=0))["groundwater_ug_l"][0] == pytest.approx(3 * 150 / 0.2)
    assert assess(soil("benzene", 0.15, organic_matter_pct=0.5, log_kd=1))["groundwater_ug_l"][0] == pytest.approx(45)


def test_a_missing_kd_is_estimated_and_flagged():
    result = assess(soil("1,2,4-trimethylbenzene", 1, organic_matter_pct=10)).iloc[0]
    log_kow = permeon.list_chemicals("1,2,4-trimethylbenzene")["log_kow"][0]
    assert result["groundwater_ug_l"] == pytest.approx(3000 / (0.058 * 0.411 * 10**log_kow))
    assert "Kd estimated" in result["flags"]


@pytest.mark.parametrize("method", ["steady", "curved", "transient"])
def test_a_short_plastic_piece_does_not_hide_in_a_metal_pipe(method):
    def peaks(*segments):
        return assess(sample(groundwater_ug_l=1000), pipe(*segments), method=method).iloc[0]

    for length_m in (0.5, 4):
        alone, inside = (
            peaks({"length_m": length_m}),
            peaks({"length_m": length_m}, {"material": "Cu", "length_m": 100}),
        )
        litres = 1000 * np.pi * 0.0098**2 * length_m
        assert inside["peak_litre_ug_l"] == pytest.approx(alone["peak_ug_l"] * min(litres, 1), rel=1e-6)
        assert alone["peak_litre_ug_l"] == alone["peak_ug_l"]
    assert (inside["verdict"], inside["norm_ratio"] < 1) == ("inconclusive", True)


def test_every_default_is_named():
    assert assess(sample())["defaults"][0] == "the standard pipe; water use 0.5 m3/day; temperature 12 C"
    assert assess(sample(temperature_c=12), pipe({"water_use_m3_day": 0.5}))["defaults"][0] == ""


def test_solvents_soften_pvc_together_and_solids_do_not():
    assert (
        verdicts(well({"benzo[ghi]perylene": 0.02, "hexachlorobenzene": 5, "PCB 28": 100}), PVC) == ["below norm"] * 3
    )
    point = permeon.limits(["benzene", "toluene"], pipes=PVC)["limit_peak_ug_l"]
    assert verdicts(well({"benzene": 0.4 * point[0], "toluene": 0.4 * point[1]}), PVC) == ["below norm"] * 2
    result = assess(well({"benzene": 0.6 * point[0], "toluene": 0.6 * point[1]}), PVC)
    assert result[["verdict", "action"]].drop_duplicates().to_numpy().tolist() == [["pipe fails", "replace or protect"]]
    assert verdicts(well({"o-xylene": 7000, "m+p-xylene": 7000, "xylenes": 14_000}), PVC) == ["below norm"] * 3


@pytest.mark.parametrize("material", ["PE40", "PE80", "PVC", "SLA"])
def test_a_limit_fed_back_is_below_the_norm(material):
    pipes, lean = pipe({"material": material}), Settings(organic_matter_pct=1)
    limits = permeon.limits(pipes=pipes, settings=lean, coefficient_set="shipped-1")
    for column, unit in (("groundwater_ug_l", "ug_l"), ("soil_mg_kg", "mg_kg")):
        amount = limits[[f"limit_mean_{unit}", f"limit_peak_{unit}"]].min(axis=1)
        case = pd.DataFrame({"site": limits["chemical"], "chemical": limits["chemical"], column: amount})[amount < 5e5]
        assert set(verdicts(case, pipes, settings=lean)) == {"below norm"}
        assert "below norm" not in verdicts(case.assign(**{column: case[column] * 1.001}), pipes, settings=lean)


def test_a_printed_limit_is_rounded_down(cli):
    assert "120.4 " in cli("limits", "benzene", "--material", "PE40", "--set", "shipped-1").out  # of 120.48


@pytest.mark.parametrize(
    ("case", "verdict", "action"),
    [
        (sample("zinc", 1e4), "not assessed", "none"),
        (sample("unobtainium", "<1"), "not assessed", "none"),
        (sample("unobtainium", 1), "not assessed", "investigate"),
        (sample("benzene", "BDL"), "not assessed", "investigate"),
        (sample("benzene", "<500"), "inconclusive", "investigate"),
        (sample("benzene", 500, matrix="surface water"), "not assessed", "none"),
        (sample("benzene", 500, matrix="soil gas"), "not assessed", "investigate"),
        (sample("benzene", 1.5, matrix="kraanwater"), "exceeds", "replace or protect"),
        (sample("benzene", 0.5, matrix="kraanwater"), "not assessed", "none"),
    ],
)
def test_every_row_ends_in_an_action(case, verdict, action):
    assert assess(case).loc[0, ["verdict", "action"]].tolist() == [verdict, action]


def test_the_summary_says_which_pipe_needs_what_and_why():
    case = pd.concat([well({"benzene": 500, "toluene": 900, "diesel": 60}), sample(site="b", groundwater_ug_l=1)])
    pipes = pipe(*({"pipe": f"service {site}", "site": site} for site in "abc"))
    assert permeon.summarise(permeon.assess(case, pipes, coefficient_set="shipped-1")).splitlines()[1:] == [
        "Sample the tap after 8 hours of stagnation, before replacing anything:",
        "  service a at a, because of toluene and benzene.",
        "Investigate:",
        "  service c at c, because it has no samples.",
        "No action for 1 pipe.",
    ]


def test_the_standard_package_is_assessed_and_a_clean_well_asks_for_nothing():
    result = permeon.assess(standard_package())
    assert set(result["action"]) == {"none"}
    assert all("a metal" in text for text in result["flags"][result["verdict"] != "below norm"])
    dirty = permeon.assess(standard_package(detected=True))
    assert all("a metal" in text for text in dirty["flags"][dirty["verdict"] == "not assessed"])


NAMES = [
    "benzene",
    "toluene",
    "tri",
    "per",
    "phenanthrene",
    "anthracene",
    "MTBE",
    "minerale olie",
    "fractie C10-C12",
    "BTEX",
]


@settings(max_examples=15)
@given(
    amounts=st.dictionaries(
        st.sampled_from(NAMES), st.floats(-2, 5).map(lambda power: 10**power), min_size=1, max_size=5
    ),
    in_soil=st.booleans(),
    other=st.sampled_from(["PE80", "Cu", "PVC", "SLA"]),
    factor=st.floats(1.01, 30),
    seed=st.integers(0, 9),
)
def test_worse_conditions_never_give_a_milder_outcome(amounts, in_soil, other, factor, seed):
    def outcome(more=1.0, organic_matter_pct=5.0, wall_mm=2.7, stagnation_h=8.0, longer=1.0, shuffled=False):
        column, scale = ("soil_mg_kg", 0.01) if in_soil else ("groundwater_ug_l", 1)
        case = pd.DataFrame(
            {"site": "a", "chemical": list(amounts), column: np.array(list(amounts.values())) * more * scale}
        )
        pipes = pipe({"length_m": 2 * longer, "wall_mm": wall_mm}, {"material": other, "length_m": 20 * longer})
        conditions = Settings(organic_matter_pct=organic_matter_pct, stagnation_h=stagnation_h)
        result = permeon.assess(
            case.sample(frac=1, random_state=seed) if shuffled else case, pipes, settings=conditions
        )
        ordered = result.sort_values("chemical", key=lambda names: names.astype(str))
        return np.array([list(map(VERDICTS.index, ordered["verdict"])), list(map(ACTIONS.index, ordered["action"]))])

    usual = outcome()
    assert (outcome(shuffled=True) == usual).all()
    changes = {
        "more": factor,
        "organic_matter_pct": 5 / factor,
        "wall_mm": 2.7 / factor,
        "stagnation_h": 8 * factor,
        "longer": factor,
    }
    for name, value in changes.items():
        assert (outcome(**{name: value}) <= usual).all(), name
