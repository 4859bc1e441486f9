"""Reading tables of raw readings: their setups, their units, and the runs that are refused."""

import numpy as np
import pandas as pd
import pytest

import permeon
from curve_runs import HOURS, LOG_D, LOG_K, exact_run, fit_first_run
from permeon import PermeonError
from support import write


def test_a_concentration_per_mass_is_converted_with_the_density():
    table = exact_run().rename(columns={"polymer_mg_l": "polymer_mg_kg"})
    for more, density in (({}, 0.92), ({"material": "HDPE"}, 0.95), ({"density_kg_l": 1.2}, 1.2)):
        result = fit_first_run(table.assign(**more))
        assert result["log_kpw"] == pytest.approx(np.log10(150 * density), abs=1e-3)
        assert (f"{density} kg/L taken" in result["flags"]) == (density < 1)
    vial = exact_run("closed vial").rename(columns={"polymer_ml": "polymer_g"}).assign(polymer_g=0.92)
    assert fit_first_run(vial)["log_kpw"] == pytest.approx(LOG_K, abs=1e-3)


def test_a_vial_can_be_read_in_the_polymer_as_well_as_in_the_water():
    table = exact_run("closed vial")
    table["polymer_mg_l"] = (10 - table["water_mg_l"]) * 300
    start_alone = table.assign(water_mg_l=table["water_mg_l"].where(table["time_h"] == 0))
    for result in (fit_first_run(table), fit_first_run(start_alone)):
        assert result[["log_kpw", "log_dp_m2_s"]].tolist() == pytest.approx([LOG_K, LOG_D], abs=2e-3)
        assert result["saturation"] * permeon.list_chemicals("toluene")["solubility_g_m3"].item() == pytest.approx(
            10 / 1.5, rel=0.01
        )


def test_a_dutch_sheet_in_other_units_is_read():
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
    result = fit_first_run(write("flesje.csv", "\r\n".join(lines), "cp1252"))
    assert result[["log_kpw", "log_dp_m2_s", "temperature_c"]].tolist() == pytest.approx([LOG_K, LOG_D, 21], abs=1e-3)


def with_cells(table, row, **cells):
    """Return the table with other values in some cells of one row."""
    table = table.astype(object)
    for column, value in cells.items():
        table.loc[row, column] = value
    return table


def scaled_from_row(table, column, first, factor):
    """Return the table with a column multiplied from one row on, as when its unit changes halfway."""
    return table.assign(**{column: table[column] * np.where(table.index >= first, factor, 1)})


@pytest.mark.parametrize(
    ("table", "row", "message"),
    [
        (with_cells(exact_run(), 4, time_h=2), 5, "goes back in time"),
        (with_cells(exact_run(), 4, time_h=None), 5, "without its time"),
        (exact_run(hours=[5]), 1, "has 1 reading,"),
        (scaled_from_row(exact_run(), "polymer_mg_l", 5, 1000), 6, "units mixed"),
        (scaled_from_row(exact_run(), "polymer_mg_l", 5, 0.001), 6, "units mixed"),
        (scaled_from_row(exact_run("sheet"), "permeated_ug_cm2", 8, 1000), 9, "units mixed"),
        (scaled_from_row(exact_run("closed vial"), "water_mg_l", 5, 0.001), 6, "units mixed"),
        (with_cells(exact_run("closed vial"), 3, water_mg_l=9000), 4, "units mixed"),
        (with_cells(exact_run(), 3, polymer_mg_l=None, polymer_mg_kg=500), 4, "mixed units"),
        (with_cells(exact_run("closed vial"), 6, polymer_mg_l=9000), 7, "more in the polymer than the vial held"),
        (exact_run().assign(water_ml=300, polymer_ml=1), 1, "at time 0"),
        (exact_run(hours=[0, *HOURS]).assign(water_ml=300, polymer_ml=1), 1, "keeps its water"),
        (exact_run("closed vial").drop(columns="polymer_ml"), 1, "how much polymer"),
        (with_cells(exact_run().assign(water_mg_l=None, polymer_g=1), 0, water_mg_l=10), 1, "none of water"),
        (exact_run("desorption").assign(water_ml=300), 1, "does not stay clean"),
        (with_cells(exact_run(), 2, water_mg_l=3), 3, "not constant"),
        (exact_run().assign(water_mg_l=10_000), 1, "µg/L"),
        (with_cells(exact_run(), 2, chemical="benzene"), 3, "both toluene and benzene"),
        (exact_run().assign(thickness_mm=np.nan), 1, "does not give it"),
        (exact_run(material="EPDM").rename(columns={"polymer_mg_l": "polymer_mg_kg"}), 1, "density"),
        (exact_run().assign(inner_diameter_mm=20), 1, "only a permeation run"),
        (exact_run("stack").drop(index=2), 1, "lacks film 3"),
        (exact_run("stack").assign(loaded=False), 1, "needs a loaded film"),
    ],
)
def test_an_impossible_run_is_refused_with_its_name_and_row(table, row, message):
    with pytest.raises(PermeonError) as refused:
        permeon.curves(pd.concat([table, exact_run(name="good")], ignore_index=True))
    [line] = str(refused.value).splitlines()[1:]
    assert line.startswith(f"  row {row}") and "run 'r' " in line and message in line
