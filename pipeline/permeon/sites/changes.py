"""Find which actions differ between two screenings of a site, and why.

The earlier recipe is turned into the later one a step at a time, and the site is screened after each step. A step is a
cause if it moves a pipe's action in the direction in which that has changed.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from permeon import schemas
from permeon.errors import PermeonError, collect_warnings
from permeon.row_flags import SEPARATOR
from permeon.sites.log import Entry, Log
from permeon.sites.outcome import outcome_of, read_outcome
from permeon.sites.recipe import Recipe
from permeon.sites.run import SiteRun
from permeon.tables.read import Progress
from permeon.verdicts.grades import ACTIONS
from permeon.version import __version__

_OTHER_VERSION = "another version of Permeon"
_NOT_IN_THE_REGISTER = len(ACTIONS)


def list_changes(log: Log, earlier: Entry, later: Entry, progress: Progress | None) -> pd.DataFrame:
    """Compare two screenings.

    Parameters
    ----------
    log, earlier, later
        The site's log, and two of its screenings.
    progress
        Is called with the steps done.

    Returns
    -------
    DataFrame
        The columns of the schema `SITE_CHANGES`.
    """
    before = read_outcome(earlier)
    after = read_outcome(later)
    actions = pd.concat({"action": after["action"], "action_before": before["action"]}, axis=1).fillna("")
    changed = actions[actions["action"] != actions["action_before"]]
    causes: dict[str, list[str]] = {pipe: [] for pipe in changed.index}
    if len(changed):
        urgency = _as_codes(before["action"], changed.index)
        direction = np.sign(_as_codes(after["action"], changed.index) - urgency)
        for names, action in _screen_step_by_step(log, earlier, later, after["action"], progress):
            step = _as_codes(action, changed.index) - urgency
            for pipe in changed.index[np.sign(step) == direction]:
                causes[pipe] += names
            urgency += step
    table = changed.assign(
        pipe=changed.index,
        cause=[SEPARATOR.join(dict.fromkeys(names)) for names in causes.values()],
        reason=after["reason"].reindex(changed.index, fill_value=""),
    )
    return schemas.SITE_CHANGES.arrange(table.reset_index(drop=True))


def _as_codes(action: pd.Series, pipes: pd.Index) -> np.ndarray:
    """Return the `Action` of some pipes. One that is not there counts as milder than any."""
    codes = action.astype(str).map(ACTIONS.index)
    return codes.reindex(pipes, fill_value=_NOT_IN_THE_REGISTER).to_numpy(int, copy=True)


def _screen_step_by_step(
    log: Log, earlier: Entry, later: Entry, final_action: pd.Series, progress: Progress | None
) -> Iterator[tuple[list[str], pd.Series]]:
    """Yield the name of each step, with the actions after it. A step that cannot be taken alone joins the next."""
    start = Recipe.of_screening(earlier)
    steps = list(_list_steps(start, Recipe.of_screening(later)))
    if earlier["permeon"] != __version__:
        steps.insert(0, (_OTHER_VERSION, start))
    # The outcome of the last step is stored, and needs no calculation if this version made it.
    last_name = steps.pop()[0] if steps and later["permeon"] == __version__ else _OTHER_VERSION

    names = []
    for done, (name, recipe) in enumerate(steps):
        if progress:
            progress("Tracing the causes", done, len(steps))
        names.append(name)
        try:
            with collect_warnings():
                action = outcome_of(SiteRun(log, recipe).screen())["action"]
        except PermeonError:
            continue
        yield names, action
        names = []
    yield [*names, last_name], final_action


def _list_steps(recipe: Recipe, goal: Recipe) -> Iterator[tuple[str, Recipe]]:
    """Yield the name of each thing in which two recipes differ, and the recipe once that is as in the second.

    Age comes last, so that it is not blamed where new results have taken the place of the old ones.
    """

    def of_model(*names: str) -> dict[str, Any]:
        return {name: getattr(goal.model, name) for name in names}

    steps: list[tuple[str, dict[str, Any], dict[str, Any]]] = [
        ("new register", {"pipes": goal.pipes}, {}),
        ("new results", {"results": tuple(sorted({*recipe.results, *goal.results})), "read_on": goal.as_of}, {}),
        ("entry in the log", {"results": goal.results, "records": goal.records}, {}),
        ("other chemicals or materials", {"chemicals": goal.chemicals}, of_model("project_tables_entry")),
        ("another setting", {"options": goal.options}, {}),
        ("another law", {"law": goal.law}, of_model("law_entry", "project_law_entry")),
        ("another set", {}, of_model("set_name", "set_id", "set_entry")),
        ("age", {"as_of": goal.as_of}, {}),
    ]
    for name, of_recipe, of_its_model in steps:
        changed = replace(recipe, **of_recipe, model=replace(recipe.model, **of_its_model))
        if changed != recipe:
            yield name, changed
        recipe = changed
