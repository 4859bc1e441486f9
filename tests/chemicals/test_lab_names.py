"""The translation of what laboratories write into English names."""

import pytest

from permeon.chemicals.catalogue import UNKNOWN, shipped
from permeon.chemicals.code_lists import code_list
from permeon.chemicals.other_substances import other_substance, totals
from permeon.chemicals.pfas import name_in_sum_of_pfas
from permeon.chemicals.properties import FAMILIES


def english(written):
    position = shipped().find(written)
    if position == UNKNOWN:
        return other_substance(written)[0] or name_in_sum_of_pfas(written)
    return shipped().frame["name"][position]


@pytest.mark.parametrize(
    ("name", "spellings"),
    {
        "benzene": ["S Benzeen", "Q Benzeen", "Benzeen (Q)", "Benzeen 1)", "Benzeen¹⁾", "benzeen *", "Ben"],
        "PCB 10": ["PCB 10 1)", "PCB 10¹"],
        "o-xylene": ["O Xylene", "Xyleen (ortho)", "1,2-dimethylbenzeen", "12xyln"],
        "m+p-xylene": ["P/M Xylene", "pm_xylene", "S xyleen (som m+p)", "som 1,3- en 1,4-xyleen", "m,p-Xylenes"],
        "xylenes": ["S Som xylenen (factor 0,7)", "Xylenes, total", "Xylenen (som, 0.7 factor)", "o,m,p-xyleen"],
        "mineral oil C10-C12": ["Fractie C10 - C12", "Minerale olie >C10-C12", "Minerale olie (C10-C12)"],
        "mineral oil C22-C30": ["fractie C22-C30", "Minerale olie C22 - C30"],
        "mineral oil": ["S Minerale olie C10 - C40", "totaal olie C10 - C40", "Minerale olie totaal (C10-C40)"],
        "mercury": ["S Kwik (Hg)", "Kwik (Hg) (niet vluchtig)", "kwik (Hg) FIAS/Fims"],
        "": ["benzeeen", "BEN", "Butanol (3)", "o+p-xyleen", "nitroxylene", "tetraethyl lead", "aromaten C10-C12"],
    }.items(),
)
def test_each_spelling_gives_its_english_name(name, spellings):
    assert [english(written) for written in spellings] == [name] * len(spellings)


def test_every_official_name_and_aquo_code_finds_what_the_code_list_says():
    for row in code_list("parameters"):
        if row["english_name"]:
            assert english(row["official_name"]) == row["english_name"], row
            assert row["system"] != "aquo" or english(row["code"]) == row["english_name"], row


def test_the_totals_and_their_members_are_known():
    for total, members in totals().items():
        assert english(total) == total
        assert [name for name in members if name not in FAMILIES and english(name) != name] in (
            [],
            ["1,1-dichloropropane"],
        )
