"""Tests of a whole screening: the invented sites, and the properties that hold for any site."""

import csv
import dataclasses
import inspect
import shlex

import numpy as np
import pandas as pd
import pytest

import permeon
from maps import AS_OF, CORNER, line, register, screened
from permeon.cli.materials import materials as materials_command
from permeon.cli.screen import screen as screen_command
from permeon.verdicts.grades import ACTIONS
from support import DATA

CASES = DATA / "clearance"
with (CASES / "expected.csv").open(encoding="utf-8", newline="") as file:
    EXPECTED = list(csv.DictReader(file))

CHEMICALS = ("benzene", "trichloroethene", "tetrachloroethene")
KINDS_OF_PIPE = (
    {"material": "PE40"},
    {"material": "PE80"},
    {"material": "SLA"},
    {"material": "PVC", "inner_diameter_mm": 100, "wall_mm": 4},
    {"material": "NGIJ", "inner_diameter_mm": 100, "wall_mm": 6},
)
BLOCKS = 60  # Each is a site of its own, so that one screening tries many.
BLOCK_SIZE_M = 400


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: f"{case['arguments']} {case['pipe']}")
def test_the_invented_sites_get_their_action(case, cli, monkeypatch):
    monkeypatch.chdir(CASES)
    table = cli("screen", *shlex.split(case["arguments"]), "--as-of", AS_OF, "--format", "csv").table
    row = table.iloc[0] if case["pipe"] == "*" else table.set_index("pipe").loc[case["pipe"]]
    assert row["action"] in case["action"].split("|"), case["why"]
    needs_evidence = row["action"] in ("investigate", "sample the tap")
    assert (isinstance(row["evidence_needed"], str) and row["evidence_needed"] != "") == needs_evidence


def test_every_number_in_the_rules_is_an_option_and_stands_in_the_report(cli, tmp_path):
    defaults = dataclasses.asdict(permeon.Clearance())
    for command in (screen_command, materials_command):
        options = {name: parameter.default for name, parameter in inspect.signature(command).parameters.items()}
        assert all(options.get(name, default) == default for name, default in defaults.items())
    changed = {name: round(default + 0.001 * place, 3) for place, (name, default) in enumerate(defaults.items(), 1)}
    options = [f"--{name.replace('_', '-')}={value}" for name, value in changed.items()]
    cli("screen", CASES / "clean.csv", "--pipes", CASES / "service.geojson", *options, "-o", "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert [name for name, value in changed.items() if f"<td>{value:g}</td>" not in page] == []


def random_sites(seed):
    """Build sites with three pipes and three wells each. Wells have rounds and depths, and taps have histories."""
    rng = np.random.default_rng(seed)

    def days_ago(most):
        return pd.Timestamp(AS_OF) - pd.Timedelta(days=int(most * rng.random() ** 2))

    pipes, ground, taps = [], [], []
    for block in range(BLOCKS):
        origin = np.array([BLOCK_SIZE_M * block, 0])
        for number in range(3):
            name = f"p{block}-{number}"
            kind = KINDS_OF_PIPE[rng.choice(5, p=[0.5, 0.2, 0.1, 0.1, 0.1])]
            fed_by = f"p{block}-0" if number == 2 else ""
            pipes.append((line(*origin + rng.uniform(-12, 12, (2, 2))), kind | {"pipe": name, "fed_by": fed_by}))
            for _ in range(rng.integers(4)):
                kind = rng.choice(["stagnation", "", "flushed"], p=[0.6, 0.3, 0.1])
                sample = {"pipe": name, "date": days_ago(1500), "sample_type": kind}
                for chemical in CHEMICALS:
                    value = 10 ** rng.normal(-1, 0.6)
                    taps.append(sample | {"chemical": chemical, "value": max(value, 0.1), "below": value < 0.1})
        for number in range(3):
            x, y = CORNER + origin + rng.uniform(-1, 1, 2) * [8, 25, 45][number]
            well = {
                "well": f"w{block}-{number}",
                "x": x,
                "y": y,
                "top_m": rng.choice([1.5, np.nan, 9], p=[0.6, 0.2, 0.2]),
            }
            for _ in range(rng.integers(1, 4)):
                sample = well | {"date": days_ago(3000)}
                for chemical in rng.permutation(CHEMICALS)[: rng.integers(1, 4)]:
                    is_found = rng.random() < 0.3
                    value = 10 ** rng.uniform(0, 4.5) if is_found else 0.2
                    ground.append(sample | {"chemical": chemical, "value": value, "below": not is_found})
    return pd.DataFrame(ground), pd.DataFrame(taps), register(*pipes)


def decide(ground, taps, pipes, **options):
    def as_report(table):
        return table.rename(columns={"value": "concentration_ug_l", "below": "below_detection"})

    reports = [as_report(table) for table in (ground if isinstance(ground, list) else [ground])]
    return screened(reports, pipes, tap=as_report(taps), **options).sort_index()


def assert_never_milder(before, after):
    change = after["action"].map(ACTIONS.index).astype(int) - before["action"].map(ACTIONS.index).astype(int)
    assert list(change.index[change > 0]) == []
    assert change.min() < 0  # The change matters somewhere, and every action occurs.
    assert set(before["action"]) == set(ACTIONS)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("contaminated_since", [None, "2024-06-01"])
def test_a_higher_concentration_never_gives_a_milder_action(seed, contaminated_since):
    ground, taps, pipes = random_sites(seed)
    rng = np.random.default_rng(seed)

    def raised(table):
        is_raised = rng.random(len(table)) < 0.3
        value = table["value"] * np.where(is_raised, 10 ** rng.uniform(0, 2.5, len(table)), 1)
        return table.assign(value=value, below=table["below"] & ~(is_raised & (rng.random(len(table)) < 0.5)))

    before = decide(ground, taps, pipes, contaminated_since=contaminated_since)
    # Unless the arrival is given, an old round that rises on its own shows that the contamination is older.
    higher = (
        raised(ground) if contaminated_since else ground.assign(value=ground["value"] * np.where(ground["below"], 1, 8))
    )
    assert_never_milder(before, decide(higher, taps, pipes, contaminated_since=contaminated_since))
    assert_never_milder(before, decide(ground, raised(taps), pipes, contaminated_since=contaminated_since))


@pytest.mark.parametrize("seed", range(3))
def test_a_clean_result_that_is_older_deeper_or_further_away_never_gives_a_milder_action(seed):
    ground, taps, pipes = random_sites(seed)
    rng = np.random.default_rng(seed)

    def aged(table):
        is_aged = table["below"] & (rng.random(len(table)) < 0.5)
        return table.assign(date=table["date"] - pd.to_timedelta(is_aged * rng.integers(2500, size=len(table)), "D"))

    before = decide(ground, taps, pipes)
    assert_never_milder(before, decide(aged(ground), taps, pipes))
    assert_never_milder(before, decide(ground, aged(taps), pipes))
    is_moved = ground["below"] & (rng.random(len(ground)) < 0.5)
    assert_never_milder(before, decide(ground.assign(top_m=ground["top_m"].mask(is_moved, 12)), taps, pipes))
    further = ground.assign(y=ground["y"] + 150 * is_moved, well=ground["well"].mask(is_moved, "far " + ground["well"]))
    assert_never_milder(before, decide(further, taps, pipes))


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_rows_and_files_changes_nothing(seed):
    ground, taps, pipes = random_sites(seed)
    shuffled = ground.sample(frac=1, random_state=seed)
    files = [shuffled[len(ground) // 2 :], shuffled[: len(ground) // 2]]
    after = decide(files, taps.sample(frac=1, random_state=seed), pipes.sample(frac=1, random_state=seed))
    columns = ["verdict", "action", "chemical", "site", "date", "reason", "evidence_needed", "flags"]
    before = decide(ground, taps, pipes)
    assert after[columns].astype(str).to_dict("index") == before[columns].astype(str).to_dict("index")
