"""`site changes` names the true cause of each kind of change."""

import pandas as pd
import pytest

import permeon
from maps import clean_well, line, register, tap
from permeon import PermeonError
from permeon.chemicals import law
from permeon.sites import changes, log
from permeon.verdicts import rules
from site_support import PIPES, STATEMENT, actions, causes, first_round, round_at_p, saved, small_site
from support import write

DAY = "2020-04-01"
LAXER_LAW = "name,value,unit\nbenzene,50,ug/l\n"


@pytest.fixture
def site():
    site = small_site()
    site.screen(as_of=DAY)
    return site


@pytest.mark.parametrize(
    ("change", "options", "expected"),
    [
        (lambda site: None, {}, {}),
        (lambda site: site.record("p", "note", date=DAY, **STATEMENT), {"as_of": "2021-01-01"}, {}),
        (lambda site: site.add("tap", saved(tap(("benzene", 3)))), {}, {"p": "new results"}),
        (lambda site: site.add("pipes", saved(PIPES.assign(material="Cu"))), {}, {"p": "new register"}),
        (
            lambda site: site.record("p", "replaced", material="Cu", date=DAY, **STATEMENT),
            {},
            {"p": "entry in the log"},
        ),
        (
            lambda site: site.record("p", "overruled", action="none", date=DAY, **STATEMENT),
            {},
            {"p": "entry in the log"},
        ),
        (lambda site: None, {"as_of": "2025-04-01"}, {"q": "age"}),
        (lambda site: None, {"radius_m": 1}, {"p": "another setting", "q": "another setting"}),
        (lambda site: site.add("law", write("law.csv", LAXER_LAW)), {}, {"p": "another law"}),
        (
            lambda site: site.add("chemicals", write("own.csv", "name,log_kow\nbenzene,0\n")),
            {"coefficient_set": 1},
            {"p": "other chemicals or materials"},
        ),
    ],
)
def test_each_kind_of_change_has_its_cause(site, change, options, expected):
    if "coefficient_set" in options:
        site.screen(as_of=DAY, **options)
    change(site)
    site.screen(**{"as_of": DAY} | options)
    assert causes(site) == expected


def test_of_many_things_that_differ_each_pipe_gets_the_one_that_moved_it():
    names = ["results", "log", "age", "set", "same"]
    pipes = register(*((line((0, 200 * n), (25, 200 * n)), {"pipe": name}) for n, name in enumerate(names)))
    limits = [permeon.limits("tri", "PE40", coefficient_set=name)["limit_peak_ug_l"][0] for name in (1, 2)]
    report = pd.concat(clean_well(name, (12, 200 * n + 2), date="2020-03-01") for n, name in enumerate(names))
    between_the_sets = report[report["site"] == "set"][:1].assign(chemical="tri", groundwater_ug_l=sum(limits) / 2)
    site = small_site(pipes, pd.concat([report, between_the_sets]))
    assert set(actions(site, DAY, coefficient_set=1).values()) == {"none"}

    later = pd.concat([report[report["site"] != "age"], between_the_sets]).assign(date="2025-03-01")
    later.loc[later["site"] == "results", "groundwater_ug_l"] = "<900"
    site.add("reports", saved(later))
    site.record("log", "overruled", action="investigate", date="2025-03-01", **STATEMENT)
    site.screen(as_of="2025-04-01", coefficient_set=2, radius_m=26)
    assert causes(site) == {"results": "new results", "log": "entry in the log", "age": "age", "set": "another set"}


def test_a_step_in_the_other_direction_is_no_cause(site):
    site.add("tap", saved(tap(("benzene", 3)).assign(date="2020-05-01")))
    site.record("p", "replaced", material="Cu", date="2020-06-01", **STATEMENT)
    site.screen(as_of="2020-07-01")
    assert causes(site) == {"p": "entry in the log"}


def test_a_withdrawal_and_a_lapse_have_their_causes(site):
    site.record("p", "overruled", action="none", date=DAY, **STATEMENT)
    site.screen(as_of=DAY)
    exceedance = site.add("tap", saved(tap(("benzene", 3), name="q")))
    site.add("reports", saved(round_at_p(2000, "2021-03-01")))
    site.screen(as_of="2021-04-01")
    assert causes(site) == {"p": "new results", "q": "new results"} and causes(site, since=3) == {"q": "new results"}
    site.withdraw(exceedance, **STATEMENT)
    site.screen(as_of="2021-04-01")
    assert causes(site) == {"q": "entry in the log"}


def test_a_lapse_keeps_its_cause_after_further_screenings(site):
    site.record("p", "overruled", action="none", date=DAY, **STATEMENT)
    overruled = site.screen(as_of=DAY).attrs["entry"]
    site.add("pipes", saved(PIPES.assign(owner="us")))
    site.add("reports", saved(round_at_p(2000, "2021-03-01")))
    for day in ("2021-04-01", "2021-05-01"):
        site.screen(as_of=day)
    assert causes(site, since=overruled) == {"p": "new results"}


def test_results_that_were_in_the_future_are_new_once_their_day_has_come():
    site = small_site(report=pd.concat([first_round(), round_at_p("<0.2", "2021-03-01")]))
    site.screen(as_of=DAY)
    site.screen(as_of="2021-04-01")
    assert causes(site) == {"p": "new results"}


def test_a_pipe_that_comes_or_goes_is_a_change(site):
    site.add("pipes", saved(PIPES.assign(pipe=["p", "r"])))
    site.screen(as_of=DAY)
    assert site.changes().iloc[:, :4].to_numpy().tolist() == [
        ["r", "", "none", "new register"],
        ["q", "none", "", "new register"],
    ]


def test_a_new_law_in_the_package_is_a_cause_and_leaves_the_old_screening_as_it_was(site, monkeypatch):
    table = pd.read_csv(law.SHIPPED, dtype=str)
    table.loc[(table["members"] == "benzene") & table["kind"].isin(law.KINDS[law.NORM]), "value"] = "50"
    monkeypatch.setattr(law, "SHIPPED", saved(table))
    site.screen(as_of=DAY)
    assert causes(site) == {"p": "another law"} and site.reproduce(3).attrs["differing"] == []


def test_a_corrected_rule_is_put_down_to_the_version_and_shows_in_a_reproduction(site, monkeypatch, cli):
    monkeypatch.setattr(rules, "PIPE_RULES", (lambda pipes: pipes.require_action(slice(None), 2),))
    for module in (log, changes):
        monkeypatch.setattr(module, "__version__", "9.0")
    site.screen(as_of="2020-05-01", radius_m=26)
    assert causes(site) == {"q": "another version of Permeon"}
    run = cli("site", "reproduce", "site", 3)
    assert run.status == 1 and "DIFFERS from this one for q" in run.err


def test_there_must_be_two_screenings(site):
    with pytest.raises(PermeonError, match="only one screening"):
        site.changes()
    with pytest.raises(PermeonError, match=r"Entry 1 is no screening\. The screenings are: 3"):
        site.changes(since=1)
