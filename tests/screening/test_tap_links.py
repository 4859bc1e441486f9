"""Tests of reading samples at the tap as lab reports, and of finding their pipes."""

import pytest

from maps import NEAR_WELL, line, register, screened, tap
from permeon import PermeonError
from support import write

STREET = register(
    (line((0, 0), (20, 0)), {"pipe": "A1", "straat": "Dorpsstraat", "huisnummer": 12, "toevoeging": "a"}),
    (line((0, 4), (20, 4)), {"pipe": "A2", "straat": "Dorpsstraat", "huisnummer": 14}),
)


@pytest.mark.parametrize(
    "text",
    [
        "leiding;stof;kraan (µg/l)\nA1;benzeen;14\nA2;benzeen;0,2\n",
        "adres;benzeen (µg/l);zink (µg/l);pH\nDORPSSTRAAT 12A;14;40;7,9\nDorpsstraat 14;<0,1;30;7,8\n",
        "Analyse;Eenheid;1;2\nMonsteromschrijving;;keuken;kelder\nAdres;;Dorpsstraat 12 a;Dorpsstraat 14\n"
        "Matrix;;water;drinkwater\nBenzeen;µg/l;14;<0,1\nKoper;mg/l;0,4;0,2\n",
        "Analyse;Eenheid;A1;A2;Veldblanco\nBenzeen;µg/l;14;<0,1;<0,1\nTolueen;µg/l;<0,1;<0,1;<0,1\n",
    ],
    ids=["a row per result", "chemicals in columns", "by address", "with a blank"],
)
def test_every_layout_goes_by_the_name_or_the_address(text):
    actions = screened(NEAR_WELL, STREET, tap=write("tap.csv", text))["action"]
    assert actions.to_dict() == {"A1": "replace or protect", "A2": "none"}


def test_groundwater_in_a_report_of_taps_is_no_sample_at_the_tap():
    report = tap(("benzene", "<0.1"), name="A1").assign(matrix="grondwater")
    assert screened(NEAR_WELL, STREET, tap=report).loc["A1", "action"] == "sample the tap"


def test_an_address_with_two_pipes_is_refused():
    with pytest.raises(PermeonError, match="'Dorpsstraat 14' fits several pipes"):
        screened(NEAR_WELL, STREET.assign(huisnummer=14, toevoeging=""), tap=tap(("benzene", 3), name="Dorpsstraat 14"))


def test_the_report_shows_every_sample(tmp_path):
    history = tap(("benzene", 14), ("benzene", "<0.1"), ("benzene", 0.123), name="A1")
    history = history.assign(date=["2026-07-01", "2026-08-01", "2026-09-01"], sample_type=["", "flushed", "stagnation"])
    screened(NEAR_WELL, STREET, tap=history, output="page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    for row in (
        "2026-07-01</td><td>benzene</td><td>14</td><td>not stated</td><td>an exceedance",
        "2026-08-01</td><td>benzene</td><td>&lt;0.1</td><td>without enough stagnation",
        "2026-09-01</td><td>benzene</td><td>0.123</td><td>after stagnation</td><td>no exceedance",
    ):
        assert row in page
