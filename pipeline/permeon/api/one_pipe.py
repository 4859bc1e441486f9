"""One chemical at one pipe, as the app's quick check and its page on a limit show it. These names are not public."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from permeon.api.assess import assess
from permeon.api.limits import limits
from permeon.api.standard_pipe import standard_pipe
from permeon.audit.explain_limit import Step, calculation_steps, trace_limit
from permeon.calculation.inputs import AssessmentInputs, materials_for
from permeon.calculation.settings import Settings, check_range
from permeon.chemicals.catalogue import UNKNOWN
from permeon.coefficients.registry import find_set
from permeon.errors import Message, PermeonError, collect_warnings
from permeon.paths import project_from
from permeon.report.set_page.coefficients import CoefficientTables
from permeon.report.wording import Wording
from permeon.tables.cells import parse_number
from permeon.tables.read import Progress


def read_number(name: str, text: str) -> float | None:
    """Read a number that was typed with a decimal comma or point. An empty field gives None.

    Parameters
    ----------
    name, text
        The name of the argument for which it is meant, and what was typed.
    """
    number = parse_number(text.strip())
    if number.unreadable or number.unit:
        raise PermeonError(
            "{name} is '{text}', which is no plain number. Type one such as 12.5, without a unit or a sign.",
            name=Message(name),
            text=text,
        )
    if number.ambiguous:
        raise PermeonError(
            "{name} is '{text}', which can be read in two ways. Leave out the '{mark}' if that separates thousands, or "
            "add a final 0 if it is decimal.",
            name=Message(name),
            text=text,
            mark=number.mark,
        )
    return None if math.isnan(number.value) else number.value


def pipe_materials() -> list[str]:
    """List the materials that a pipe can have, with the codes of registers. Those of rubber rings are left out."""
    project = project_from(None)
    materials = materials_for(find_set(None, project), project).with_register_codes()
    return [material.name for material in materials if material.kind not in ("film", "rubber")]


@dataclass(frozen=True)
class QuickCheck:
    """The row that `assess` gives for one concentration at one pipe, and the row that `limits` gives for that pipe.

    Oil and other mixtures get a verdict, but have no limits of their own.
    """

    assessed: pd.Series
    limits: pd.Series | None


def quick_check(
    chemical: str,
    material: str,
    *,
    amount: dict[str, float],
    sizes: dict[str, float],
    conditions: dict[str, float],
    coefficient_set: str | None = None,
) -> QuickCheck:
    """Assess one concentration at one pipe, and calculate the limits of that pipe.

    Parameters
    ----------
    chemical, material
        Their names.
    amount
        Either `groundwater_ug_l` or `soil_mg_kg`.
    sizes
        Those of `length_m`, `outer_diameter_mm`, `wall_mm` and `water_use_m3_day` that differ from the standard pipe.
    conditions
        The arguments of `Settings` that are given.
    coefficient_set
        The name of a set. Default: the newest release.

    Returns
    -------
    QuickCheck
        The verdict and the limits.
    """
    inputs = AssessmentInputs.gather(coefficient_set, None, project_from(None))
    chosen = inputs.set
    for name, value in amount.items():
        check_range(name, value, 0, 2e9)
    others: dict[str, Any] = dict(sizes)
    outer_diameter_mm = others.pop("outer_diameter_mm", None)
    if (outer_diameter_mm is None) != ("wall_mm" not in sizes):
        raise PermeonError("Give both the outer diameter and the wall, or leave both empty for the standard pipe.")
    if outer_diameter_mm is not None:
        check_range("outer_diameter_mm", outer_diameter_mm, 6, 5000)
        others["inner_diameter_mm"] = outer_diameter_mm - 2 * sizes["wall_mm"]
        if others["inner_diameter_mm"] <= 0:
            raise PermeonError("The wall is half the outer diameter or more. Check both, and their units.")
    pipe = standard_pipe(material, **others, coefficient_set=chosen)
    settings = Settings(**conditions)  # type: ignore[arg-type]
    sample = pd.DataFrame([{"site": "case", "chemical": chemical, **amount}])
    assessed = assess(sample, pipe, coefficient_set=chosen, settings=settings).iloc[0]
    if inputs.catalogue.find(chemical) == UNKNOWN and assessed["verdict"] != "not assessed":
        return QuickCheck(assessed, None)
    return QuickCheck(assessed, limits(chemical, pipes=pipe, coefficient_set=chosen, settings=settings).iloc[0])


@dataclass(frozen=True)
class TracedCoefficient:
    """A coefficient behind a limit: its id, its `equation` in words, its `entry` in the set, and its `papers`."""

    id: str
    equation: str
    entry: dict[str, Any]
    papers: list[dict[str, Any]]


@dataclass(frozen=True)
class TracedLimit:
    """A row of `limits` with its steps and coefficients. A limit that is set by a class of material has neither."""

    limits: pd.Series
    steps: list[Step]
    coefficients: list[TracedCoefficient]


def trace(
    chemical: str, material: str, coefficient_set: str | None, words: Wording, progress: Progress | None = None
) -> TracedLimit:
    """Calculate the limits of a chemical in the standard pipe, and trace them to the papers as `explain_limit` does."""
    project = project_from(None)
    inputs = AssessmentInputs.gather(coefficient_set, None, project)
    row = limits(chemical, material, coefficient_set=coefficient_set).iloc[0]
    try:
        steps = calculation_steps(inputs, chemical, material)
    except PermeonError:  # The names are sound, so this limit does not follow from coefficients. Its flags say why.
        return TracedLimit(row, [], [])
    with collect_warnings():  # Without the workbook, the set itself still names the papers.
        explained = trace_limit(chemical, material, coefficient_set, None, project, progress)
    tables = CoefficientTables(inputs.set, words)
    entries = inputs.set.coefficients
    coefficients = [
        TracedCoefficient(key, tables.equation(key, entries[key]), entries[key], each.papers.to_dict("records"))
        for key, each in explained.coefficients.items()
    ]
    return TracedLimit(row, steps, coefficients)
