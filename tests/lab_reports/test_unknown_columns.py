"""What is not understood in a lab report may make a result stricter, but never milder."""

import random
import warnings

import pandas as pd
import pytest

import permeon
from maps import FORTY_METRES, decision, register, tap, wells
from permeon import PermeonWarning
from permeon.verdicts.grades import ACTIONS, VERDICTS
from support import pipe, write

SITES = ("W1", "W2", "W3")
CHEMICALS = ("benzene", "trichloroethene", "tetrachloroethene")
DATES = ("2024-03-14", "2024-09-20", "2025-05-21")
PIPES = pipe(*({"pipe": site.lower(), "site": site} for site in (*SITES, "W4")))


def two_rounds(earlier=None, later=None):
    """Build a well that was contaminated in one round and clean in the next."""
    return wells(
        ("a", (20, 1), 4100, {"date": "2024-03-14"} | (earlier or {})),
        ("a", (20, 1), 0.1, {"date": "2025-05-21"} | (later or {})),
    )


def test_a_later_round_replaces_an_earlier_one_if_they_agree_in_all_that_is_not_understood():
    same = {"Zone": "deep", "Sample Type": "low flow"}
    by_round = [
        {"Lab number": n, "Analysis date": f"202{n}-01-01", "sys_sample_code": f"a-{month}-{n}", "RL": n / 100}
        for n, month in ((4, "mar"), (5, "may"))
    ]
    with warnings.catch_warnings(action="error", category=PermeonWarning):
        assert (
            decision(two_rounds(same | by_round[0], {"Zone": "DEEP", "Sample Type": "low flow"} | by_round[1]))[
                "action"
            ]
            == "none"
        )


@pytest.mark.parametrize(
    ("header", "earlier", "later"),
    [
        ("Zone", "deep", "shallow"),
        ("Port", 1, 2),
        ("Zone", None, "x"),
        ("Sample Type", "N", "purge water"),
        ("Sample ID", "a-shallow", "a-deep"),
        ("Monstercode", "a-1-1", "a-2-1"),
        ("Status", "final", "?x"),
    ],
)
def test_both_rounds_count_if_they_differ_in_it(header, earlier, later):
    report = two_rounds({header: earlier}, {header: later})
    with pytest.warns(PermeonWarning, match=f"benzene at a still counts.*'{header}'.*{header}=ignore"):
        assert decision(report)["verdict"] == "exceeds"
    assert decision(report, columns={header: "ignore"})["verdict"] == "below norm"


@pytest.mark.parametrize(
    "text",
    [
        "well,date,Zone,benzene (ug/l)\nW1,2024-03-14,{},4100\nW1,2025-05-21,{},0.1\n",
        "well,date,,chemical,groundwater_ug_l\nW1,2024-03-14,{},benzene,4100\nW1,2025-05-21,{},benzene,0.1\n",
        "Zone,,{},{}\nAnalyte,Unit,W1,W1\nDate,,2024-03-14,2025-05-21\nBenzene,ug/l,4100,0.1\n",
        "Analyte,Unit,W1,W1\nDate,,2024-03-14,2025-05-21\nZone,,{},{}\nBenzene,ug/l,4100,0.1\n",
        "WellName,Constituent,SampleDate,Result,Units,Zone\n"
        "W1,benzene,2024-03-14,4100,ug/l,{}\nW1,benzene,2025-05-21,0.1,ug/l,{}\n",
    ],
    ids=["chemicals in columns", "no header", "above a certificate", "in a certificate", "a standard"],
)
def test_that_holds_in_every_layout(text):
    for later, verdict in (("deep", "below norm"), ("shallow", "exceeds")):
        assert decision(write("in.csv", text.format("deep", later)), PIPES[:1])["verdict"] == verdict


def test_that_holds_between_files_and_at_the_tap():
    earlier, later = two_rounds({"Zone": "deep"})[:1], two_rounds()[1:]
    assert decision([earlier, later])["verdict"] == "exceeds"
    assert decision([earlier, later.assign(ZONE="deep")])["verdict"] == "below norm"
    samples = tap(("benzene", 5), ("benzene", "<0.1")).assign(date=["2024-03-14", "2025-05-21"])
    assert decision(earlier, tap=samples)["action"] == "sample the tap"
    assert decision(earlier, tap=samples.assign(Flushed=["no", "yes"]))["action"] == "replace or protect"


@pytest.mark.parametrize(
    "later",
    [
        {"groundwater_ug_l": 0},
        {"groundwater_ug_l": ">0.1"},
        {"groundwater_ug_l": 0, "LOR": 0.2},
        {"sample": "a-EB"},
        {"sys_sample_code": "Trip Blank"},
        {"sys_sample_code": "TB-20250521"},
        {"sample": "Field blank 2"},
        {"chemical": "Benzene, after purging", "cas": "71-43-2"},
        {"date": "2190-05-21"},
        {"date": "21-5-20x5"},
    ],
    ids=str,
)
def test_a_doubtful_result_replaces_no_detection(later):
    assert decision(two_rounds(later=later))["verdict"] == "exceeds"


@pytest.mark.parametrize(
    "cells",
    [
        {"QA": "TB"},
        {"Test": "TCLP"},
        {"Source": "Surface water"},
        {"Type": "MB"},
        {"Type": "Leachate well"},
        {"Sample Type": "KD"},
        {"Sample Type": "Rinsate"},
        {"Sign": ">"},
    ],
)
def test_a_hint_of_another_kind_of_sample_clears_no_pipe_and_hides_no_exceedance(cells):
    assert decision(wells(("a", (20, 1), 0.1, cells)))["verdict"] == "inconclusive"
    assert decision(wells(("a", (20, 1), 4100, cells)))["verdict"] == "exceeds"
    assert decision(wells(("a", (20, 1), 0.1, cells)), columns=dict.fromkeys(cells, "ignore"))["action"] == "none"


@pytest.mark.parametrize(
    "site", ["Blankenstraat 4", "TB1", "Esso Standard", "De Norm", "MCL-3", "Blanket drain", "Total Utrecht"]
)
def test_a_site_that_only_resembles_a_blank_or_a_criterion_counts(site):
    assert decision(wells((site, (20, 1), 4100)))["verdict"] == "exceeds"


def test_the_order_of_day_and_month_must_not_decide_a_pipe_unless_it_is_known():
    report = two_rounds({"date": "05-03-2025"}, {"date": "04-09-2025"})
    with pytest.warns(PermeonWarning, match="can have the day or the month first"):
        assert decision(report)["verdict"] == "exceeds"
    assert decision(report, columns={"date": "date_day_first"})["verdict"] == "below norm"
    assert decision(report.rename(columns={"date": "date (dd-mm-yyyy)"}))["verdict"] == "below norm"
    assert decision(report, columns={"date": "date_month_first"})["verdict"] == "exceeds"
    assert decision(two_rounds({"date": "05/03/2023"}, {"date": "04/09/2025"}))["verdict"] == "below norm"


@pytest.mark.parametrize(
    ("in_ground", "at_tap"), [("spring", "2025-05-21"), ("2025-05-21", "2190-01-01"), ("", "soon")]
)
def test_a_clean_tap_clears_nothing_if_a_date_is_faulty(in_ground, at_tap):
    ground = wells(("a", (20, 1), 4100, {"date": in_ground}))
    with pytest.warns(PermeonWarning, match="the date '.*' (cannot be read|lies in the future)"):
        row = decision(ground, register(FORTY_METRES), tap=tap(("benzene", "<0.1")).assign(date=at_tap))
    assert row["verdict"] == "exceeds" and "a date is in doubt" in row["flags"]


def test_a_rejected_tap_sample_clears_nothing():
    samples = tap(("benzene", 0.1)).assign(qualifier="R")
    assert decision(wells(("a", (20, 1), 4100)), tap=samples)["verdict"] == "exceeds"


def random_report(generator):
    """Build rounds of results that lie on both sides of their norms, and of the sum of two of them."""
    amounts = {"benzene": (0.1, 50, 4100), "trichloroethene": (0.1, 20, 218), "tetrachloroethene": (0.1, 2434, 9000)}
    return pd.DataFrame(
        {"well": site, "date": date, "chemical": name, "groundwater_ug_l": generator.choice(amounts[name])}
        for site in SITES
        for date in generator.sample(DATES, generator.randint(1, 3))
        for name in generator.sample(CHEMICALS, generator.randint(1, 3))
    )


def clean_rows(report, **cells):
    """Build a clean result for each chemical at each site, later than any in the report."""
    rows = report[["well", "chemical"]].drop_duplicates()
    return rows.assign(date="2025-11-25", groundwater_ug_l="<0.01").assign(**cells)


def with_unknown_column(report, generator):
    header = generator.choice(["Zone", "Fraction", "Remark", "Crew", "QA class", "Lab number", "xyz"])
    words = generator.choice([("A", "B", ""), (1, 2.5, 900), ("ok", "trip blank", "R", "<"), ("MS", "N")])
    changed = report.copy()
    changed.insert(generator.randint(0, 2), header, generator.choices(words, k=len(report)))
    return changed


def with_blanks(report, generator):
    marks = [{"Sample Type": code} for code in ("TB", "EB", "MB", "LCS", "Field blank", "blanco")]
    marks += [
        {"Type": "EB"},
        {"QC code": "FB"},
        {"sample": "Trip Blank"},
        {"matrix": "WQ"},
        {"Remark": "rinsate blank"},
    ]
    at_every_site = pd.concat([report, report.assign(well="W4")])
    return pd.concat([report, clean_rows(at_every_site, **generator.choice(marks))])


def with_criteria(report, generator):
    name = generator.choice(["MCL", "Screening Level", "Interventiewaarde", "Maximum", "LOR", "Limit of reporting"])
    return pd.concat([report, clean_rows(report, well=name, groundwater_ug_l=generator.choice([0.01, 5, 1000]))])


def with_doubtful_date(report, generator):
    date = generator.choice(["2190-01-01", "25-13-2025", "later", "01/01/68", "12/01/2023"])
    if date == "12/01/2023" or generator.random() < 0.5:
        return pd.concat([report, clean_rows(report, date=date)])
    changed = report.copy()
    changed.loc[generator.randrange(len(report)), "date"] = date
    return changed


def worst_by_pipe(result):
    """Return the position of each pipe's worst verdict and worst action. A lower number is stricter."""
    ranks = {"verdict": result["verdict"].map(VERDICTS.index), "action": result["action"].map(ACTIONS.index)}
    return pd.DataFrame(ranks).astype(int).groupby(result["pipe"].astype(str)).min().loc[PIPES["pipe"]]


def save_as(layout, report):
    """Write a report with a row per result, or with the chemicals in columns."""
    if layout == "chemicals in columns":
        report = report.fillna("").assign(chemical=report["chemical"] + " (ug/l)")
        keys = [name for name in report if name not in ("chemical", "groundwater_ug_l")]
        report = report.drop_duplicates([*keys, "chemical"], keep="first")
        report = report.pivot(index=keys, columns="chemical", values="groundwater_ug_l").reset_index()
    report.to_csv("report.csv", index=False)
    return "report.csv"


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("change", [with_unknown_column, with_blanks, with_criteria, with_doubtful_date])
def test_no_addition_makes_a_verdict_or_an_action_milder(change, seed):
    generator = random.Random(seed)
    report = random_report(generator)
    changed = change(report, generator)
    layout = ("a row per result", "chemicals in columns")[seed % 2]
    taps = tap(("benzene", "<0.1"), name="w1").assign(date=generator.choice(DATES))

    def judge(table):
        path = save_as(layout, table)
        return worst_by_pipe(permeon.assess(path, PIPES)), worst_by_pipe(permeon.screen(path, PIPES, tap=taps))

    for before, after in zip(judge(report), judge(changed), strict=True):
        assert (after <= before).all(axis=None), pd.concat([before, after], axis=1)


def test_a_mistyped_date_does_not_take_a_result_out_of_its_sum():
    report = pd.DataFrame({"site": "a", "chemical": ["tri", "per"], "groundwater_ug_l": [20, 2434], "date": DATES[0]})
    sound = permeon.assess(report)["sum_ratio"].tolist()
    assert permeon.assess(report.assign(date=[DATES[0], "2204-03-14"]))["sum_ratio"].tolist() == sound
    assert permeon.assess(report.assign(date=DATES[:2]))["sum_ratio"].tolist() != sound
