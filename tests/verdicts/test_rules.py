"""Tests of all rules together."""

import importlib
import inspect
import pkgutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import permeon
from permeon import Settings
from permeon.verdicts import rules
from permeon.verdicts.grades import ACTIONS, VERDICTS
from permeon.verdicts.judgement import Judgement
from permeon.verdicts.whole_pipes import PipeDecisions
from support import pipe, sample, standard_package
from with_set_1 import assess, verdicts


def test_every_default_is_named():
    assert assess(sample())["defaults"][0] == "the standard pipe; water use 0.5 m3/day; temperature 12 C"
    assert assess(sample(temperature_c=12), pipe({"water_use_m3_day": 0.5}))["defaults"][0] == ""


@pytest.mark.parametrize("material", ["PE40", "PE80", "PVC", "SLA"])
def test_a_limit_fed_back_is_below_the_norm(material):
    pipes, lean = pipe({"material": material}), Settings(organic_matter_pct=1)
    limits = permeon.limits(pipes=pipes, settings=lean, coefficient_set="shipped-1")
    for column, unit in (("groundwater_ug_l", "ug_l"), ("soil_mg_kg", "mg_kg")):
        amount = limits[[f"limit_mean_{unit}", f"limit_peak_{unit}"]].min(axis=1)
        case = pd.DataFrame({"site": limits["chemical"], "chemical": limits["chemical"], column: amount})[amount < 5e5]
        assert set(verdicts(case, pipes, settings=lean)) == {"below norm"}
        assert "below norm" not in verdicts(case.assign(**{column: case[column] * 1.001}), pipes, settings=lean)


def test_a_printed_limit_is_rounded_down(cli):
    assert "120.4 " in cli("limits", "benzene", "--material", "PE40", "--set", "shipped-1").out  # of 120.48


@pytest.mark.parametrize(
    ("case", "verdict", "action"),
    [
        (sample("zinc", 1e4), "not assessed", "none"),
        (sample("unobtainium", "<1"), "not assessed", "none"),
        (sample("unobtainium", 1), "not assessed", "investigate"),
        (sample("benzene", "BDL"), "not assessed", "investigate"),
        (sample("benzene", "<500"), "inconclusive", "investigate"),
        (sample("benzene", 500, matrix="surface water"), "not assessed", "none"),
        (sample("benzene", 500, matrix="soil gas"), "not assessed", "investigate"),
        (sample("benzene", 1.5, matrix="kraanwater"), "exceeds", "replace or protect"),
        (sample("benzene", 0.5, matrix="kraanwater"), "not assessed", "none"),
    ],
)
def test_every_row_ends_in_an_action(case, verdict, action):
    assert assess(case).loc[0, ["verdict", "action"]].tolist() == [verdict, action]


def test_the_standard_package_is_assessed_and_a_clean_well_asks_for_nothing():
    result = permeon.assess(standard_package())
    assert set(result["action"]) == {"none"}
    assert all("a metal" in text for text in result["flags"][result["verdict"] != "below norm"])
    dirty = permeon.assess(standard_package(detected=True))
    assert all("a metal" in text for text in dirty["flags"][dirty["verdict"] == "not assessed"])


NAMES = [
    "benzene",
    "toluene",
    "tri",
    "per",
    "phenanthrene",
    "anthracene",
    "MTBE",
    "minerale olie",
    "fractie C10-C12",
    "BTEX",
]


@settings(max_examples=15)
@given(
    amounts=st.dictionaries(
        st.sampled_from(NAMES), st.floats(-2, 5).map(lambda power: 10**power), min_size=1, max_size=5
    ),
    in_soil=st.booleans(),
    other=st.sampled_from(["PE80", "Cu", "PVC", "SLA"]),
    factor=st.floats(1.01, 30),
    seed=st.integers(0, 9),
)
def test_worse_conditions_never_give_a_milder_outcome(amounts, in_soil, other, factor, seed):
    def outcome(more=1.0, organic_matter_pct=5.0, wall_mm=2.7, stagnation_h=8.0, longer=1.0, shuffled=False):
        column, scale = ("soil_mg_kg", 0.01) if in_soil else ("groundwater_ug_l", 1)
        case = pd.DataFrame(
            {"site": "a", "chemical": list(amounts), column: np.array(list(amounts.values())) * more * scale}
        )
        pipes = pipe({"length_m": 2 * longer, "wall_mm": wall_mm}, {"material": other, "length_m": 20 * longer})
        conditions = Settings(organic_matter_pct=organic_matter_pct, stagnation_h=stagnation_h)
        result = permeon.assess(
            case.sample(frac=1, random_state=seed) if shuffled else case, pipes, settings=conditions
        )
        ordered = result.sort_values("chemical", key=lambda names: names.astype(str))
        return np.array([list(map(VERDICTS.index, ordered["verdict"])), list(map(ACTIONS.index, ordered["action"]))])

    usual = outcome()
    assert (outcome(shuffled=True) == usual).all()
    changes = {
        "more": factor,
        "organic_matter_pct": 5 / factor,
        "wall_mm": 2.7 / factor,
        "stagnation_h": 8 * factor,
        "longer": factor,
    }
    for name, value in changes.items():
        assert (outcome(**{name: value}) <= usual).all(), name


def test_every_rule_has_its_place_in_a_list():
    """A public function that takes only a judgement or the decisions, and returns nothing, is a rule."""
    written = set()
    for module in pkgutil.iter_modules(permeon.verdicts.__path__, "permeon.verdicts."):
        for name, function in inspect.getmembers(importlib.import_module(module.name), inspect.isfunction):
            hints = list(function.__annotations__.values())
            if hints in ([Judgement, None], [PipeDecisions, None]) and not name.startswith("_"):
                written.add(function)
    listed = [*rules.RESULT_RULES, *rules.PIPE_RULES]
    assert len(listed) == len(set(listed))
    assert written - {rules.judge_pipes} == set(listed)


def test_nothing_is_cleared_without_a_rule(monkeypatch):
    monkeypatch.setattr(rules, "RESULT_RULES", ())
    assert set(assess(standard_package())["action"]) == {"investigate"}


def test_only_the_rules_that_clear_or_dismiss_make_anything_milder(monkeypatch):
    loosening = set()

    def watched(rule):
        def apply(judgement):
            verdict, action = judgement.verdict.copy(), judgement.action.copy()
            rule(judgement)
            if (judgement.verdict > verdict).any() or (judgement.action > action).any():
                loosening.add(rule.__name__)

        return apply

    monkeypatch.setattr(rules, "RESULT_RULES", [watched(rule) for rule in rules.RESULT_RULES])
    rng = np.random.default_rng(0)
    samples = pd.DataFrame(
        {
            "site": rng.integers(0, 100, 1000).astype(str),
            "chemical": rng.choice([*NAMES, "BTEX", "mineral oil", "zinc", "unobtainium"], 1000),
            "concentration_ug_l": [
                f"{rng.choice(['', '', '<', '>'])}{10 ** rng.uniform(-2, 5):.3f}" for _ in range(1000)
            ],
            "matrix": rng.choice(["groundwater", "drinking water"], 1000),
        }
    )
    assess(samples, pd.concat([pipe({"pipe": name, "material": name}) for name in ("PE40", "PVC", "SLA")]))
    assert loosening == {
        "clear_below_the_norm",
        "judge_oil_by_class",
        "start_totals_as_below_norm",
        "dismiss_what_cannot_permeate",
        "dismiss_what_was_not_detected",
    }
