"""Tests of what all public functions have in common: checked arguments and a progress callback."""

import inspect

import numpy as np
import pandas as pd
import pytest

import permeon
from permeon import PermeonError, Settings, Uncertainty
from support import (
    EXAMPLES,
    sample,
)


def public_functions():
    """Return the public functions, and the classes of settings that check their arguments in the same way."""
    items = [getattr(permeon, name) for name in permeon.__all__ if not name.startswith(("_", "Permeon"))]
    return [item for item in items if inspect.isfunction(item) or item in (Settings, Uncertainty)]


def test_long_work_reports_its_progress(project):
    for work in (
        lambda told: permeon.vapour(EXAMPLES / "vapour.csv", progress=told),
        lambda told: permeon.materials(EXAMPLES / "street.csv", progress=told),
        lambda told: project.add("lab", EXAMPLES / "lab.csv", progress=told),
        lambda told: permeon.curves(EXAMPLES / "curves.csv", progress=told),
    ):
        steps = []
        work(lambda *step, steps=steps: steps.append(step))
        assert any(total and 0 < done < total for _, done, total in steps) and steps[-1][1] == steps[-1][2]


def test_numbers_and_lists_of_an_equivalent_type_are_accepted():
    assert len(permeon.simulate("benzene", scenario="start-up", days=10.0).series) == 10
    assert permeon.materials(sample(), rings=2.0).equals(permeon.materials(sample(), rings=2))
    assert Uncertainty(draws=1e3, seed=np.int64(1), percentiles=np.array([5, 95])) == Uncertainty(
        draws=1000, seed=1, percentiles=(5, 95)
    )
    names = pd.Series(["benzene", "toluene"])
    assert permeon.limits(names, {"PE40"}, coefficient_set=np.int64(1))["chemical"].tolist() == names.tolist()
    for wrong in ({"days": 2.5}, {"days": "10"}, {"days": np.nan}, {"settings": {"temperature_c": 5}}):
        with pytest.raises(PermeonError, match=f"{next(iter(wrong))} is"):
            permeon.simulate("benzene", scenario="start-up", **wrong)


@pytest.mark.parametrize("function", public_functions())
def test_any_argument_of_the_wrong_type_is_named(function):
    parameters = inspect.signature(function).parameters
    other_than_text = {"tap_ug_l": 1, "result": pd.DataFrame()}
    needed = {name: other_than_text.get(name, "a") for name, item in parameters.items() if item.default is item.empty}
    for name in parameters.keys() - {"crs"}:
        with pytest.raises(PermeonError, match=f"^{name} is a complex. Give "):
            function(**needed | {name: 1j})
