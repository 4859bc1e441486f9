"""Tests of the summary of an assessment and of a screening."""

import pandas as pd
import pytest

import permeon
from maps import NEAR_WELL, TWO_PIPES
from support import pipe, sample, well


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


def test_the_first_line_counts_the_verdicts_also_in_a_table_of_plain_text():
    result = permeon.assess(well({"benzene": 5000, "toluene": 1, "ethylbenzene": 1, "zinc": 9}))
    as_text = result.astype(dict.fromkeys(result.select_dtypes("category"), str))
    for table in (result, as_text):
        assert permeon.summarise(table).splitlines()[0] == "Verdicts: exceeds 1, not assessed 1, below norm 2"


def test_a_screening_is_counted_by_action():
    assert permeon.summarise(permeon.screen(NEAR_WELL, TWO_PIPES)).splitlines() == [
        "Pipes by action: replace or protect 0, sample the tap 1, investigate 1, none 0.",
        "Of those to investigate, 1 have no data.",
        "Evidence needed:",
        "  For 1 pipe, analyse the shallow groundwater at the pipe for volatile chemicals.",
        "  For 1 pipe, sample the tap after stagnation.",
    ]


def test_another_table_is_refused():
    for table in (permeon.limits("benzene"), permeon.screen(NEAR_WELL, TWO_PIPES, by="chemical")):
        with pytest.raises(permeon.PermeonError, match="Give a table from `assess`"):
            permeon.summarise(table)
