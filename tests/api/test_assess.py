"""Verdicts and flags: nothing is lost, and nothing passes as safe by accident."""

import json

import numpy as np
import pandas as pd
import pytest

from permeon import PermeonError, PermeonWarning, Settings, assess, limits
from permeon.bundled import BUNDLED
from permeon.cli import terminal
from permeon.transport import METHODS
from support import pipe, sample, write

RING = {"material": "EPDM", "direction": "parallel", "length_m": 0.005, "outer_diameter_mm": 25.6}


def one(*arguments, **options):
    return assess(*arguments, **options).iloc[0]


def test_worst_first_and_every_row_kept():
    report = write(
        "report.csv",
        "site;stof;waarde;eenheid\na;tolueen;1;µg/l\na;zink;50;µg/l\na;pH;7,1;-\na;benzen;9;µg/l\na;aceton;5;µg/l\n"
        "a;ETBE;5;mg/kg\na;benzeen;<5000;µg/l\na;benzeen;;µg/l\na;benzeen;500;µg/l\na;naftaleen;5000;µg/l\na;per;<0,1;µg/l\n",
    )
    result = assess(report)
    assert result["verdict"].tolist() == [*["exceeds"] * 3, "inconclusive", *["not assessed"] * 4, *["below norm"] * 3]
    assert result["sample_row"][3:8].tolist() == [8, 5, 9, 3, 4]
    assert sorted(result["sample_row"][:3]) == [7, 10, 11] and sorted(result["sample_row"][8:]) == [2, 6, 12]
    assert result["norm_ratio"][:3].is_monotonic_decreasing and result["norm_ratio"][8:].is_monotonic_decreasing
    for flags, reason in zip(
        result["flags"][4:8],
        ("Did you mean 'benzene'", "no concentration", "a metal", "not a chemical"),
        strict=True,
    ):
        assert reason in flags
    assert result["set"].str.match(r"shipped-\d+@[0-9a-f]{16}$").all()


def test_a_column_that_is_no_chemical_does_not_stop_the_others():
    result = assess(write("report.csv", "locatie;benzeen (µg/l);pH;EC (µS/cm)\na;500;7,1;1.200\n"))
    assert result["verdict"].tolist() == ["exceeds"]
    assert result.loc[0, ["pH", "EC (µS/cm)"]].tolist() == ["7,1", "1.200"]


def test_pvc_in_soil_softens_by_the_pore_water_itself():
    pvc, own = pipe({"material": "PVC"}), Settings(log_kd=0)
    assert limits("benzene", pipes=pvc, settings=own)["limit_peak_mg_kg"].item() == pytest.approx(198.89, rel=1e-4)
    verdicts = [one(sample("benzene", np.nan, soil_mg_kg=soil), pvc, settings=own).verdict for soil in (198, 199)]
    assert verdicts == ["below norm", "pipe fails"]


def test_sites_without_pipes_and_pipes_without_samples():
    samples = pd.concat([sample(site="Street 1"), sample(site="Street 2")])
    result = assess(
        samples, pipe({"site": "STREET 1"}, {"site": "Street 1", "pipe": "q"}, {"site": "Street 3", "pipe": "r"})
    )
    assert result[["site", "pipe", "verdict"]].to_numpy().tolist() == [
        ["Street 2", "", "not assessed"],
        ["Street 3", "r", "not assessed"],
        ["Street 1", "p", "below norm"],
        ["Street 1", "q", "below norm"],
    ]
    assert result["flags"][:2].tolist() == ["no pipe at this site", "no samples at this site"]


@pytest.mark.parametrize(
    ("case", "pipes", "settings", "flag"),
    [
        (sample("vinyl chloride"), pipe(), {}, "Dp extrapolated"),
        (sample("1,1-dichloropropane"), pipe(), {}, "that of an isomer"),
        (sample("aldrin", 1e-5), pipe(), {}, "Kpw extrapolated"),
        (sample("toluene", 5 * 610_591), pipe(), {}, "above the solubility"),
        (sample("toluene", 1e6), pipe({}, RING), {}, "swell rubber"),
        (sample("toluene"), pipe({"material": "EPDM"}), {}, "derived coefficient"),
        (sample("toluene"), pipe({"material": "PE100"}), {}, "PE100 taken as PE80"),
        (sample("toluene"), pipe({"inner_diameter_mm": 0.0196, "wall_mm": 0.0027}), {}, "implausible"),
        (sample("toluene"), pipe({"inner_diameter_mm": 19600, "wall_mm": 2700}), {}, "implausible"),
        (sample("toluene"), pipe({"length_m": 25000}), {}, "implausible"),
        (sample("toluene"), pipe({"water_use_m3_day": 500}), {}, "implausible"),
        (sample("toluene"), pipe({"inner_diameter_mm": 100, "wall_mm": 10}), {}, "stagnation rule"),
        (sample("toluene"), pipe(), {"stagnation_h": 2}, "stagnation rule"),
        (sample("toluene"), pipe(), {"stagnation_h": 2000}, "unphysical"),
        (sample("toluene", temperature_c=45), pipe(), {}, "temperature effect extrapolated"),
        (sample("styrene"), pipe(), {"source": "van-den-berg"}, "no coefficients"),
    ],
)
def test_flags(case, pipes, settings, flag):
    assert one(sample("per"), pipe())["flags"] == ""
    assert flag in one(case, pipes, settings=Settings(**settings))["flags"]


@pytest.mark.parametrize("method", METHODS)
def test_pvc_passes_nothing_until_it_softens(method):
    pvc = pipe({"material": "PVC"})
    safe, soft = (one(sample("benzene", water), pvc, method=method) for water in (198_000, 199_000))
    assert (safe.verdict, safe.peak_ug_l, safe["flags"]) == ("below norm", 0, "nothing permeates")
    assert soft.verdict == "pipe fails" and np.isnan(soft.peak_ug_l) and "PVC softens" in soft["flags"]
    assert limits(["benzene", "MTBE", "phenol"], "PVC", method=method)["limit_peak_ug_l"].tolist() == pytest.approx(
        [198_890, 3.5e6, np.inf], rel=1e-5
    )


def test_pe100_zero_degrees_and_numpy_floats():
    as_pe100, as_pe80 = (
        one(sample("MTBE", np.float32(100), temperature_c=0), pipe({"material": name})) for name in ("PE100", "PE80")
    )
    assert as_pe100.peak_ug_l == as_pe80.peak_ug_l < one(sample("MTBE"), pipe({"material": "PE80"})).peak_ug_l


def test_no_state_is_kept_and_no_input_changed():
    pipes, case = pipe(), sample()
    fresh = limits("benzene", pipes=pipes)
    before = one(case, pipes)
    pd.testing.assert_frame_equal(limits("benzene", pipes=pipes), fresh)
    pd.testing.assert_frame_equal(pd.concat([pipes, case]), pd.concat([pipe(), sample()]))
    pipes["length_m"] = 50
    assert one(case, pipes).mean_ug_l == pytest.approx(2 * before.mean_ug_l, rel=1e-3)


def test_own_values_follow_the_closed_form():
    own = Settings(log_k=0, log_d_m2_s=-12, assessment_factor=1, stagnation_h=4, norm_ug_l=0.1, log_kd=1)
    found = one(sample("acetone", np.nan, soil_mg_kg=1), settings=own)
    assert found.groundwater_ug_l == pytest.approx(100)
    assert found.peak_ug_l == pytest.approx(100 * 4 * 1e-12 * 14400 / (0.0027 * 0.0196))
    assert found.verdict == "exceeds"
    with pytest.raises(PermeonError, match="one chemical only"):
        limits(["benzene", "toluene"], settings=own)


def test_a_ring_passes_along_its_length():
    own = Settings(log_k=0, log_d_m2_s=-12, assessment_factor=1)
    found = one(sample(groundwater_ug_l=1), pipe({"material": "metal"}, RING), settings=own)
    assert found.mean_ug_l == pytest.approx(1e-12 * np.pi * (0.0256**2 - 0.0196**2) / 4 / 0.005 * 86400 / 0.5)


def test_basis_and_the_practical_ratio():
    assert [
        one(sample(groundwater_ug_l=500), settings=Settings(basis=basis)).verdict for basis in ("mean", "peak")
    ] == ["below norm", "exceeds"]
    assert one(sample(groundwater_ug_l=117.4), method="practical").peak_ug_l == pytest.approx(1)


@pytest.mark.parametrize(
    ("pipes", "said"),
    [
        (pipe({"length_m": -1}), "above 0"),
        (pipe({"length_m": np.nan}), "is empty"),
        (pipe({"inner_diameter_mm": np.nan}), "Give the bore"),
        (pipe({"material": "VLDPE"}), "is a film"),
        (pipe(RING), "only rings"),
        (pipe({}, RING | {"outer_diameter_mm": np.nan}), "needs its outer diameter"),
        (pipe({"water_use_m3_day": 1}, {"water_use_m3_day": 2}), "differs within one pipe"),
        (pipe({"site": "a"}, {}), "Give every segment its site"),
    ],
)
def test_bad_pipes(pipes, said):
    with pytest.raises(PermeonError, match=said):
        assess(sample(), pipes)


def test_one_pipe_at_two_sites_is_pointed_out():
    with pytest.warns(PermeonWarning, match="several sites"):
        assess(sample(), pipe({"site": "a"}, {"site": "b"}))


@pytest.mark.parametrize(
    "arguments",
    [
        ["assess"],
        ["assess", "--chemical", "benzen", "--groundwater-ug-l", "1"],
        ["assess", "--chemical", "benzene", "--groundwater-ug-l", "nan"],
        ["assess", "--chemical", "benzene", "--groundwater-ug-l", "-1"],
        ["assess", "--chemical", "benzene", "--groundwater-ug-l", "1", "--wall-mm", "nan"],
        ["assess", "missing.csv"],
        ["limits", "zinc"],
        ["limits", "--material", "wood"],
        ["limits", "--set", "7"],
        ["limits", "--temperature-c", "285"],
        ["limits", "-o", "out.txt"],
        ["limits", "benzene", "--vary", "length_m=9"],
        ["limits", "benzene", "--vary", "length_m=9:1"],
        ["simulate"],
        ["simulate", "--log-k", "2", "--log-d", "-21"],
        ["simulate", "benzene", "--material", "PVC"],
        ["explain", "kpw/PE90/1"],
        ["release"],
    ],
)
def test_bad_input_is_status_2_with_a_message(cli, arguments):
    run = cli(*arguments)
    assert (run.status, run.out) == (2, "") and run.err.startswith("Error: ")


def test_formats_hold_the_same_data(cli):
    arguments = ("assess", BUNDLED / "examples/street.csv", "--pipes", BUNDLED / "examples/pipes.csv")
    expected = cli(*arguments, "--format", "csv").table
    assert cli(*arguments, "-o", "out.xlsx").status == cli(*arguments, "-o", "out.parquet").status == 0
    for found in (
        pd.DataFrame(json.loads(cli(*arguments, "--format", "json").out)),
        pd.read_excel("out.xlsx", engine="openpyxl"),
        pd.read_parquet("out.parquet"),
    ):
        assert found["verdict"].tolist() == expected["verdict"].tolist()
        np.testing.assert_allclose(found["peak_ug_l"], expected["peak_ug_l"], rtol=1e-9)
    assert "benzo[a]pyrene" in cli("limits", "BaP").out


@pytest.mark.parametrize("width", [40, 80, 120])
def test_a_narrow_terminal_cuts_nothing(cli, monkeypatch, width):
    arguments = ("assess", BUNDLED / "examples/street.csv", "--draws", "100")
    whole = set(cli(*arguments).out.split())
    monkeypatch.setattr(terminal, "_width", lambda: width)
    narrow = cli(*arguments).out
    assert {word for word in whole if word[0].isalnum()} == {word for word in narrow.split() if word[0].isalnum()}
    assert "1400" in whole and (width < 80 or max(map(len, narrow.splitlines())) <= width)


def test_the_pipes_are_no_lab_report(cli):
    assert "Is this a lab report" in cli("assess", BUNDLED / "examples/pipes.csv").err


def test_the_output_never_replaces_the_input(cli):
    sample().to_csv("in.csv", index=False)
    assert cli("assess", "in.csv", "-o", "in.csv").status == 2
    assert len(pd.read_csv("in.csv").columns) == 3


def test_many_rows_cross_the_blocks_whole_and_show_progress(cli):
    water = np.random.default_rng(0).permutation(120_000) + 1.0
    pd.DataFrame({"site": [f"s{n:.0f}" for n in water], "chemical": "benzene", "groundwater_ug_l": water}).to_csv(
        "in.csv", index=False
    )
    run = cli("assess", "in.csv", "-o", "out.parquet")
    result = pd.read_parquet("out.parquet")
    assert result["site"].tolist() == [f"s{n}" for n in range(120_000, 0, -1)]
    assert result["peak_ug_l"].iloc[-100] == pytest.approx(one(sample()).peak_ug_l)
    assert "120000/120000" in run.err
