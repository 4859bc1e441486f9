"""What would settle a decision: the texts of the column `evidence_needed`.

A need is a record like a flag, and has its Dutch in `report/data/nl.po` with its code as the context. It names the well
that it is about, so that the pipes which one visit settles have the same text.
"""

import numpy as np

from permeon import flags
from permeon.calculation.assessment import Assessment
from permeon.flags import Flag
from permeon.lab_reports.sample_dates import date_texts
from permeon.row_flags import RowFlags
from permeon.verdicts.grades import Action
from permeon.verdicts.outcomes import Outcomes
from permeon.verdicts.result_quality import Quality
from permeon.verdicts.table import take_texts

ALL_NEEDS: list[Flag] = []


def _define(code: str, text: str) -> Flag:
    """Create a need, and list it in `ALL_NEEDS`."""
    ALL_NEEDS.append(Flag(f"need_{code}", text))
    return ALL_NEEDS[-1]


# The evidence from the ground.
FIRST_SAMPLE = _define("first_sample", "analyse the shallow groundwater at the pipe for volatile chemicals")
VOLATILES = _define("volatiles", "analyse {site} for volatile aromatics and chlorinated solvents")
NEW_ROUND = _define("new_round", "sample {site} again")
SOUND_RESULT = _define("sound_result", "confirm the date, the kind and the values of the sample from {site}")
SHALLOW_SAMPLE = _define("shallow_sample", "sample the shallow groundwater at {site}")
FURTHER_WELL = _define("further_well", "sample the shallow groundwater along the pipe, beyond the reach of {site}")
WELL_BETWEEN = _define("well_between", "sample the shallow groundwater between {site} and the pipe")

# What keeps the results of a well from clearing, and what would put that right.
SHORTCOMINGS = {
    Quality.DOUBTFUL: (flags.DOUBTFUL_RESULTS, SOUND_RESULT),
    Quality.OLD: (flags.OLD_RESULTS, NEW_ROUND),
    Quality.UNUSABLE: (flags.NO_VOLATILES, VOLATILES),
    Quality.DEEP: (flags.DEEP_RESULT, SHALLOW_SAMPLE),
}

# The register.
SOUND_ENTRY = _define("sound_entry", "check and correct its entry in the register")
SETTLED_MAIN = _define("settled_main", "settle the main {site}")

# The tap.
TAP_SAMPLE = _define("tap_sample", "sample the tap after stagnation")
LATER_TAP_SAMPLE = _define("later_tap_sample", "sample the tap after stagnation, on or after {date}")
OIL_AT_THE_TAP = _define("oil_at_the_tap", "have the tap sample analysed for oil too")

# A result that is in doubt.
LOWER_LIMIT = _define("lower_limit", "analyse {site} again with a lower detection limit")
ORGANIC_MATTER = _define("organic_matter", "measure the organic matter at {site}")
CONCENTRATION = _define("concentration", "measure how high the concentration in {site} is")
MEMBERS = _define("members", "analyse the components of {chemical} at {site}")
SEPARATE_PARTS = _define("separate_parts", "analyse the parts of {site} one by one")
CORRECTION = _define("correction", "correct the result of {site}, or measure it again")
INSPECTION = _define("inspection", "inspect the pipe and its joints near {site}, and sample the ground against them")
SUPPLIER = _define("supplier", "ask the supplier whether the barrier holds at {site}")
PROPERTIES = _define("properties", "correct the name {chemical}, or give its properties and norm in a chemicals table")

# The first of these flags that a result has tells what it needs. Without any, a sample from the tap settles it.
_NEED_OF_FLAG = {
    flags.DEEP_RESULT: SHALLOW_SAMPLE,
    flags.MEASURE_AGAIN: CORRECTION,
    flags.MAY_BE_NO_SAMPLE: SOUND_RESULT,
    flags.DETECTION_LIMIT_TOO_HIGH: LOWER_LIMIT,
    flags.LEAN_SOIL_MAY_EXCEED: ORGANIC_MATTER,
    flags.LOWER_BOUND: CONCENTRATION,
    flags.PVC_SOFTENS: INSPECTION,
    flags.PVC_NEAR_SOFTENING: INSPECTION,
    flags.RINGS_MAY_SWELL: INSPECTION,
    flags.PART_MAY_EXCEED: SEPARATE_PARTS,
    flags.TOTAL_AS_WORST_MEMBER: MEMBERS,
    flags.BEYOND_BARRIER: SUPPLIER,
    flags.MEASURE_AT_THE_TAP: PROPERTIES,
    flags.NO_NORM: PROPERTIES,
}


def needs_of_results(assessment: Assessment, outcomes: Outcomes) -> RowFlags:
    """Say what would settle each result that asks to investigate, or to sample the tap.

    Parameters
    ----------
    assessment
        The model and the lab results.
    outcomes
        Results at their pipes, as `RESULT_RULES` leave them.

    Returns
    -------
    RowFlags
        The needs of each row.
    """
    site, chemical = (
        take_texts(assessment.results.frame[name].array, outcomes["result"]) for name in ("site", "chemical")
    )
    needs = RowFlags.empty(len(outcomes))
    is_open = (outcomes["action"] == Action.INVESTIGATE) & (chemical != "")
    for flag, need in _NEED_OF_FLAG.items():
        rows = is_open & outcomes.flags.has(flag)
        needs.append_filled(need, rows, site=site, chemical=chemical)
        is_open &= ~rows

    needs_the_tap = is_open | (outcomes["action"] == Action.SAMPLE_THE_TAP)
    has_date = np.isfinite(outcomes["next_tap_day"])
    dates = np.full(len(outcomes), "", object)
    dates[has_date] = date_texts(outcomes["next_tap_day"][has_date])
    needs.append_filled(TAP_SAMPLE, needs_the_tap & ~has_date)
    needs.append_filled(LATER_TAP_SAMPLE, needs_the_tap & has_date, date=dates)
    needs.append_filled(OIL_AT_THE_TAP, needs_the_tap & outcomes.flags.has(flags.OIL_ABOVE_TARGET))
    return needs
