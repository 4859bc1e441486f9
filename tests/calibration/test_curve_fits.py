"""Fits of raw readings that an independent solver made from known K and D."""

import numpy as np
import pandas as pd
import pytest

import permeon
from finite_volumes import SETUPS, random_runs, run
from permeon import PermeonError
from support import ROOT, write

HOURS = np.array([1, 3, 6, 12, 24, 48, 96, 168, 240, 360, 480.0])
LOG_K, LOG_D = np.log10([150, 5e-13])


def usual(setup="constant water", hours=HOURS, log_k=LOG_K, log_d=LOG_D, **more):
    return run(setup, log_k, log_d, hours, **more)


def noisy(*arguments, **more):
    return usual(*arguments, noise=0.03, rng=np.random.default_rng(0), **more)


def fitted(table):
    return permeon.curves(table).iloc[0]


def changed(table, row, **cells):
    table = table.astype(object)
    for column, value in cells.items():
        table.loc[row, column] = value
    return table


@pytest.mark.parametrize("setup", SETUPS)
def test_every_setup_gives_back_what_made_it(setup):
    result = fitted(usual(setup))
    assert (result["setup"], result["flags"]) == (setup, "")
    assert result["log_dp_m2_s"] == pytest.approx(LOG_D, abs=3e-3)
    expected = np.nan if setup in ("desorption", "stack") else LOG_K
    assert result["log_kpw"] == pytest.approx(expected, abs=3e-3, nan_ok=True)


def test_intervals_cover_what_they_claim_and_an_empty_value_has_its_reason():
    readings, truth = random_runs(360, seed=2016)
    results = permeon.curves(readings)
    for column, name in (("log_kpw", "Kpw"), ("log_dp_m2_s", "Dp")):
        given = results[column].notna()
        assert 0.85 <= truth[column].between(results[f"{column}_low"], results[f"{column}_high"])[given].mean() <= 0.95
        assert (results[column] - truth[column]).abs().max() < 0.5
        expected = ~results["setup"].isin(["desorption", "stack"]) | (name == "Dp")
        assert results["flags"][expected & ~given].str.contains(f"no (?:Kpw or )?{name}").all()
        well_planned = expected & truth["last_tau"].between(0.5, 2) & truth["alpha"].between(0.1, 1.5)
        assert well_planned.sum() > 10 and given[well_planned].mean() > 0.9


@pytest.mark.parametrize(
    ("table", "gives", "words"),
    [
        (noisy(hours=HOURS[:5]), "", "K·√D; run for at least 96 h"),
        (usual(hours=HOURS[:5]), "", "K·√D"),
        (noisy(hours=HOURS + 600), "k", "at equilibrium from the first reading"),
        (noisy("sheet", HOURS * 10 + 20_000), "", "long after the time lag"),
        (noisy("sheet", np.linspace(30, 150, 8)), "kd", "doubt on Kpw and Dp: stopped before twice the time lag"),
        (usual("sheet", HOURS[:3]), "", "nothing was detected"),
        (noisy("closed vial", water_ml=5000), "", "lost under 10%"),
        (usual("closed vial", water_ml=5), "kd", "doubt on Kpw and Dp: the vial lost over 95%"),
        (noisy("stack", [1e5]), "", "the stack is level; log Dp lies above -13"),
        (noisy("stack", [1e-6]), "", "nothing has moved in the stack; log Dp lies below"),
        (noisy("desorption", HOURS / 1e4), "", "too little has left"),
        (noisy(log_k=3.5), "kd", "doubt on Dp: a still layer of water"),
        (
            usual().assign(polymer_mg_l=[90, 900, 100, 700, 90, 800, 70, 900, 90, 950, 80]),
            "",
            "do not follow the curve",
        ),
    ],
)
def test_what_a_run_cannot_tell(table, gives, words):
    result = fitted(table)
    assert words in result["flags"]
    for letter, columns in (("k", "log_kpw"), ("d", "log_dp")):
        assert set(result.filter(like=columns).notna()) == {letter in gives}


def test_a_leak_shows_as_a_trend():
    table = usual(hours=np.linspace(1, 30, 16) ** 2, noise=0.01, rng=np.random.default_rng(0))
    table["polymer_mg_l"] *= np.exp(-table["time_h"] / 3000)
    assert "the residuals have a trend" in fitted(table)["flags"]


def test_absolute_noise_is_not_taken_as_relative():
    """With relative errors alone, the lowest reading would decide, and few intervals would hold the truth."""
    table = usual("sheet", np.linspace(20, 480, 14))
    rng, clean = np.random.default_rng(0), table["permeated_ug_cm2"]
    runs = [table.assign(run=n, permeated_ug_cm2=(clean + rng.normal(0, 1, 14)).clip(0)) for n in range(30)]
    results = permeon.curves(pd.concat(runs))
    assert ((results["log_dp_m2_s_low"] < LOG_D) & (results["log_dp_m2_s_high"] > LOG_D)).mean() >= 0.6


def test_a_mass_of_polymer_needs_its_density():
    table = usual().rename(columns={"polymer_mg_l": "polymer_mg_kg"})
    for more, density in (({}, 0.92), ({"material": "HDPE"}, 0.95), ({"density_kg_l": 1.2}, 1.2)):
        result = fitted(table.assign(**more))
        assert result["log_kpw"] == pytest.approx(np.log10(150 * density), abs=1e-3)
        assert (f"{density} kg/L taken" in result["flags"]) == (density < 1)
    vial = usual("closed vial").rename(columns={"polymer_ml": "polymer_g"}).assign(polymer_g=0.92)
    assert fitted(vial)["log_kpw"] == pytest.approx(LOG_K, abs=1e-3)


def test_a_vial_whose_polymer_was_read():
    table = usual("closed vial")
    table["polymer_mg_l"] = (10 - table["water_mg_l"]) * 300
    start_alone = table.assign(water_mg_l=table["water_mg_l"].where(table["time_h"] == 0))
    for result in (fitted(table), fitted(start_alone)):
        assert result[["log_kpw", "log_dp_m2_s"]].tolist() == pytest.approx([LOG_K, LOG_D], abs=2e-3)
        assert result["saturation"] * permeon.list_chemicals("toluene")["solubility_g_m3"].item() == pytest.approx(
            10 / 1.5, rel=0.01
        )


def test_a_non_detect_is_a_limit_and_no_value():
    table = usual("sheet").astype(object)
    table.loc[:4, "permeated_ug_cm2"] = "<0.5"
    apart = table.replace("<0.5", 0.5)
    apart.insert(apart.columns.get_loc("permeated_ug_cm2"), "<", ["<"] * 5 + [""] * 6)
    for form in (table, apart):
        assert fitted(form)["log_dp_m2_s"] == pytest.approx(LOG_D, abs=2e-3)


def test_a_dutch_sheet_in_other_units():
    """The worked values of a vial, with what is constant given once."""
    lines = [
        "Sorptie in een dicht flesje",
        "Meting;Studie;Stof;Materiaal;Proef;Temperatuur;Dikte;Tijd;Water;Water;Polymeer",
        ";;;;;K;µm;min;µg/l;l;ml",
        "A;Lab;tolueen;ZPE;sorptie;294,15;1000;0;100;0,3;1",
        *(
            f";;;;;;;{60 * hours};{left};;"
            for hours, left in ((6, "89,27"), (24, "80,28"), (96, "69,02"), (240, "66,74"))
        ),
    ]
    result = fitted(write("flesje.csv", "\r\n".join(lines), "cp1252"))
    assert result[["log_kpw", "log_dp_m2_s", "temperature_c"]].tolist() == pytest.approx([LOG_K, LOG_D, 21], abs=1e-3)


def from_row(table, column, first, factor):
    return table.assign(**{column: table[column] * np.where(table.index >= first, factor, 1)})


@pytest.mark.parametrize(
    ("table", "row", "words"),
    [
        (changed(usual(), 4, time_h=2), 5, "goes back in time"),
        (changed(usual(), 4, time_h=None), 5, "without its time"),
        (usual(hours=[5]), 1, "has 1 reading,"),
        (from_row(usual(), "polymer_mg_l", 5, 1000), 6, "units mixed"),
        (from_row(usual(), "polymer_mg_l", 5, 0.001), 6, "units mixed"),
        (from_row(usual("sheet"), "permeated_ug_cm2", 8, 1000), 9, "units mixed"),
        (from_row(usual("closed vial"), "water_mg_l", 5, 0.001), 6, "units mixed"),
        (changed(usual("closed vial"), 3, water_mg_l=9000), 4, "units mixed"),
        (changed(usual(), 3, polymer_mg_l=None, polymer_mg_kg=500), 4, "mixed units"),
        (changed(usual("closed vial"), 6, polymer_mg_l=9000), 7, "more in the polymer than the vial held"),
        (usual().assign(water_ml=300, polymer_ml=1), 1, "at time 0"),
        (usual(hours=[0, *HOURS]).assign(water_ml=300, polymer_ml=1), 1, "keeps its water"),
        (usual("closed vial").drop(columns="polymer_ml"), 1, "how much polymer"),
        (changed(usual().assign(water_mg_l=None, polymer_g=1), 0, water_mg_l=10), 1, "none of water"),
        (usual("desorption").assign(water_ml=300), 1, "does not stay clean"),
        (changed(usual(), 2, water_mg_l=3), 3, "not constant"),
        (usual().assign(water_mg_l=10_000), 1, "µg/L"),
        (changed(usual(), 2, chemical="benzene"), 3, "both toluene and benzene"),
        (usual().assign(thickness_mm=np.nan), 1, "does not give it"),
        (usual(material="EPDM").rename(columns={"polymer_mg_l": "polymer_mg_kg"}), 1, "density"),
        (usual().assign(inner_diameter_mm=20), 1, "only a permeation run"),
        (usual("stack").drop(index=2), 1, "lacks film 3"),
        (usual("stack").assign(loaded=False), 1, "needs a loaded film"),
    ],
)
def test_bad_input_names_its_run_and_row(table, row, words):
    with pytest.raises(PermeonError) as refused:
        permeon.curves(pd.concat([table, usual(name="good")], ignore_index=True))
    [line] = str(refused.value).splitlines()[1:]
    assert line.startswith(f"  row {row}") and "run 'r' " in line and words in line


def test_the_command_draws_and_stores_nothing(cli, tmp_path):
    example = ROOT / "examples/curves.csv"
    assert cli("curves", example, "--format", "csv").table["log_kpw"].count() == 4
    assert list(tmp_path.iterdir()) == []
    assert "stopped too early" in cli("curves", example, "--plot").out
    assert cli("curves", example, "--plot", "all.pdf").status == 0
    assert {path.name: path.read_bytes()[1:4] for path in tmp_path.iterdir()} == {
        "curves.png": b"PNG",
        "all.pdf": b"PDF",
    }
    assert cli("curves", example, example).status == 2
    assert cli("template", "curves", "-o", "empty.xlsx").status == 0
    assert "no rows below its header" in cli("curves", "empty.xlsx").err
