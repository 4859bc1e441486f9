"""Tests that changed or inconsistent sets are detected."""

import pytest

from support import (
    edit,
    forged,
)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("coefficients.json", '"slope": 1.0', '"slope": 1.1'),
        ("coefficients.json", '"slope":', '"slope";'),
        ("data/raw/lab/synthetic.csv", "sorption", "Sorption"),
        ("params.yaml", "293", "292"),
        ("release.json", '"note": ""', '"note": "approved"'),
    ],
)
def test_a_changed_byte_is_detected(released_project, cli, name, old, new):
    edit(released_project.released / "1" / name, old, new)
    assert cli("verify").status == 1
    if name == "coefficients.json":
        assert cli("limits", "benzene").status == 2
        assert "UNREADABLE" in cli("sets").out


def test_the_refit_detects_a_changed_coefficient_with_a_matching_id(project, cli):
    forged(project.candidate, lambda content: content["coefficients"]["conc/d"].update(value=0.5))
    run = cli("verify", "candidate")
    assert run.status == 1 and "coefficients.conc/d.value is 0.5, but a refit gives" in run.out
    assert "stale" in cli("release").err and not project.releases()


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda content: content.update(format=4), "Install a newer Permeon"),
        (lambda content: content["coefficients"].pop("ek"), "a coefficient is missing"),
        (lambda content: content["coefficients"]["ek"].pop("slope"), "ek: needs slope"),
        (lambda content: content["coefficients"]["dp/PE40/1"].update(intercept=10.7), "intercept must lie between"),
        (lambda content: content["coefficients"]["ed"].update(slope=1.0), "differ from its terms"),
        (lambda content: content["coefficients"].pop("dp/PEX/2"), "a coefficient is missing: dp/PEX/2"),
        (lambda content: content["materials"]["PEX"].update(like="wood"), "PEX is like wood, which is not known"),
        (lambda content: content.pop("groups"), "it lacks groups"),
        (lambda content: content["coefficients"].update(ek="x"), "not a whole coefficient set"),
    ],
)
def test_an_invalid_set_is_refused(project, cli, change, said):
    forged(project.candidate, change)
    run = cli("limits", "--set", "candidate")
    assert run.status == 2 and said in run.err
