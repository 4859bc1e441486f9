"""Finding chemicals in the catalogue, and adding to it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pipepermcalc
import pytest

import permeon
from permeon.chemicals.catalogue import UNKNOWN, shipped
from permeon.chemicals.names import valid_cas
from permeon.chemicals.other_substances import other_substance
from support import write

HEADER = "name,cas,molar_mass_g_mol,solubility_g_m3,log_kow,group\n"


@pytest.mark.parametrize(
    ("written", "name"),
    {
        "dichloormethaan": "dichloromethane",
        "chloorbenzeen": "chlorobenzene",
        "naphthalene": "naphthalene",
        "1,1-Dichloroethene": "1,1-dichloroethene",
        "MTBE": "methyl tert-butyl ether",
        "71-43-2": "benzene",
        "000071-43-2": "benzene",
        "PER": "tetrachloroethene",
        "tri": "trichloroethene",
        "VC": "vinyl chloride",
        "xylenen (0.7 factor)": "xylenes",
        "Xylenen (som) factor 0,7": "xylenes",
        "Trichloormethaan (Chloroform)": "chloroform",
        "1.2-dichloorethaan": "1,2-dichloroethane",
        "γ-HCH": "gamma-HCH",
    }.items(),
)
def test_the_names_that_labs_use_are_found(written, name):
    assert permeon.list_chemicals(written)["name"].item() == name


@pytest.mark.parametrize(
    "written",
    ["dichloorethaan", "1,3-dichloroethane", "benzen", "71-43-3", "benzene (toluene)", "12-dichloorethaan", "水"],
)
def test_a_near_miss_is_never_accepted(written):
    assert shipped().find(written) == UNKNOWN


def test_a_near_miss_gets_a_suggestion():
    with pytest.raises(permeon.PermeonError, match="Did you mean 'benzene'"):
        permeon.list_chemicals("benzen")


def test_every_chemical_is_complete_and_no_name_is_shared():
    catalogue = shipped()
    assert catalogue.frame[["molar_mass_g_mol", "solubility_g_m3", "log_kow", "group"]].notna().all(axis=None)
    assert (catalogue.frame[["name_nl", "source", "family"]] != "").all(axis=None)
    for position, row in catalogue.frame.iterrows():
        assert valid_cas(row["cas"]) == row["cas"]
        for name in filter(None, [row["name"], row["name_nl"], row["cas"], *row["synonyms"].split(";")]):
            assert catalogue.find(name) == position, name
            assert other_substance(name) == ("", "") or row["name"].startswith("mineral oil"), name


def test_every_chemical_of_pipepermcalc_is_here_with_its_figures_or_a_note():
    theirs = (
        pd.read_csv(Path(pipepermcalc.__file__).parent / "database/ppc_database.csv", skiprows=[1, 2])
        .iloc[:, 3:6]
        .dropna()
    )
    ours = shipped().frame
    figures = ours[["molar_mass_g_mol", "solubility_g_m3", "log_kow"]].to_numpy()
    equal = np.isclose(figures[:, None], theirs.to_numpy()[None], rtol=1e-9, atol=0).all(axis=2)
    assert (ours["note"] != "")[ours["source"].str.contains("pipepermcalc") & ~equal.any(axis=1)].all()
    assert len(theirs) == 299
    assert (~equal.any(axis=0)).sum() <= (ours["note"] != "").sum()


def test_an_own_table_adds_and_changes_chemicals():
    own = write("own.csv", HEADER + "mine,,100,50,3,1\nBenzeen,,,,2.5,\n")
    assert permeon.list_chemicals("MINE", chemicals=own)["log_kow"].item() == 3
    benzene = permeon.list_chemicals("71-43-2", chemicals=own).iloc[0]
    assert (benzene["name"], benzene["log_kow"], round(benzene["solubility_g_m3"])) == ("benzene", 2.5, 1989)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("mine,,100,,3,1", "needs solubility_g_m3"),
        ("mine,1979-01-06,100,50,3,1", "no valid CAS"),
        ("benzene,108-88-3,,,,", "both benzene and toluene"),
        ("benzene,7732-18-5,,,,", "has CAS number 71-43-2"),
        ("mine,,100,50,3,1.7", "1, 2 or 3"),
        ("benzene,,,,2,\nbenzeen,,,,3,", "another value"),
    ],
)
def test_own_table_must_be_consistent(rows, message):
    with pytest.raises(permeon.PermeonError, match=message):
        permeon.list_chemicals(chemicals=write("own.csv", HEADER + rows))
