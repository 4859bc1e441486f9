"""Traces one coefficient back to its measurements."""

import math
from dataclasses import dataclass

import pandas as pd

from permeon.assessment.basis import materials_for
from permeon.calibration.dataset import typed
from permeon.calibration.selection.points import FATES, POINTS, points_of
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.prediction import find_cell, find_effect, reference_of
from permeon.coefficients.registry import SET_FILE, SetSource, find_set, locate
from permeon.coefficients.terms import (
    DIRECT,
    ENERGIES,
    FACTORS,
    MEANS,
    Entry,
    equation,
    is_line,
    label,
    predictors_of,
    quantity_of,
    ranges_of,
    terms_of,
)
from permeon.errors import PermeonError, did_you_mean, warn
from permeon.paths import ProjectPaths, ProjectSource, project_from
from permeon.tables.problems import row_ranges
from permeon.workspace.rebuild import rebuild_set

ROW_COLUMNS = ["measurement", "study", "chemical", "x", "y", "source", "corrections"]


@dataclass(frozen=True)
class Explanation:
    """Where a coefficient comes from.

    Parameters
    ----------
    set
        The set that it is in.
    facts
        Its equation, origin, statistics, studies and corrections, in words.
    rows
        The points of its fit. `x` is the first predictor; a line on several has a column for each.
    left_out
        For each reason, how many rows it kept out and where they stand.
    """

    set: CoefficientSet
    facts: dict[str, str]
    rows: pd.DataFrame
    left_out: pd.DataFrame


def explain(coefficient: str, coefficient_set: SetSource = None, *, project: ProjectSource = None) -> Explanation:
    """Trace a coefficient back to its measurements. Without the workbook, it gives what the set records.

    Parameters
    ----------
    coefficient
        An id, such as `kpw/PE80/1`, `ed` or `conc/d`.
    coefficient_set
        A set, or what `load_set` takes. Default: the newest release.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    home = project_from(project)
    chosen = find_set(coefficient_set, home)
    key = coefficient if coefficient in chosen.coefficients else _stand_in(coefficient, chosen, home)
    entry = chosen.coefficients[key]
    rows, fates = typed([{"measurement": row} for row in entry.get("rows", ())], POINTS), typed([], FATES)
    if entry["origin"] == "fitted" and key not in FACTORS:
        try:
            rows, fates = _rows_and_fates(key, chosen, coefficient_set, home)
        except PermeonError as error:
            warn(f"Showing only what the set records. {error}")
    predictors = predictors_of(terms_of(key, entry)) if is_line(key) else []
    table = rows[ROW_COLUMNS].assign(
        influential=rows["measurement"].isin(entry.get("influential", ())), set=chosen.label
    )
    table = table.join(rows.filter(items=predictors if len(predictors) > 1 else []))
    borrowed = {} if key == coefficient else {"taken from": f"{key}, as the set has no {coefficient} of its own"}
    return Explanation(chosen, borrowed | _facts(key, entry, chosen), table, _left_out(fates))


def _stand_in(asked: str, chosen: CoefficientSet, home: ProjectPaths | None) -> str:
    """The coefficient that the set uses where it lacks the one asked for: `ek` for `ek/PEX`."""
    materials = materials_for(chosen, home)
    quantity, *rest = asked.split("/")
    effect, _, last = asked.rpartition("/")
    if quantity in DIRECT and len(rest) == 2 and rest[1] in chosen.groups and (material := materials.find(rest[0])):
        if cell := find_cell(chosen, quantity, materials.lineage(material), int(rest[1])):
            return cell
    elif effect in (*ENERGIES, *MEANS) and (material := materials.find(last)):
        return find_effect(chosen, effect, materials.lineage(material))
    hint = did_you_mean(asked, chosen.coefficients) or " `permeon export` lists them."
    raise PermeonError(f"There is no coefficient '{asked}'.{hint}")


def _rows_and_fates(
    key: str, chosen: CoefficientSet, source: SetSource, home: ProjectPaths | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    named = chosen.name if isinstance(source, CoefficientSet) else source
    path = chosen.folder / SET_FILE if chosen.folder else locate(named, home)[1]
    if path is None:
        raise PermeonError(f"{chosen.name} is a published set, which has no inputs.")
    rebuilt = rebuild_set(chosen.name, path, chosen.format, home)
    if rebuilt.departures_from(chosen.provenance):
        raise PermeonError(
            f"The inputs have changed since {chosen.name} was fitted. Run `permeon repro`, or `permeon verify`."
        )
    points, fates, entry = rebuilt.selection.points, rebuilt.selection.fates, chosen.coefficients[key]
    if "form" in entry:  # a pooled fit takes the rows of other cells too
        pool = points_of(points, quantity_of(key))
        return pool[pool["measurement"].isin(entry["rows"])], fates[fates["quantity"] == quantity_of(key)]
    return points_of(points, key), fates[fates["fit"].isin([key, *{quantity_of(key)}.intersection(DIRECT)])]


def _left_out(fates: pd.DataFrame) -> pd.DataFrame:
    """Rows of this cell that were not used, and rows that belong to no cell."""
    out = fates[fates["reason"] != ""]
    parts = out["source"].str.extract(r"(.*) row (\d+)")
    groups = parts[1].astype(int).groupby([out["reason"], parts[0]])
    rows = [(reason, len(numbers), f"{place} {row_ranges(numbers, 6)}") for (reason, place), numbers in groups]
    return pd.DataFrame(rows, columns=["reason", "rows", "where"]).sort_values("rows", ascending=False)


def _facts(key: str, entry: Entry, chosen: CoefficientSet) -> dict[str, str]:
    origin = "; ".join(entry[name] for name in ("origin", "rule", "source", "form") if name in entry)
    facts = {"equation": equation(key, entry), "origin": origin}
    numbers = {"n": "n", "slope_se": "standard error of the slope", "intercept_se": "standard error of the intercept"}
    numbers |= {"value_se": "standard error", "residual_sd": "residual sd", "sd": "sd", "r2": "r²"}
    facts |= {words: f"{entry[name]:.4g}" for name, words in numbers.items() if name in entry}
    if "interval_90" in entry:
        facts["90% interval"] = f"± {entry['interval_90']:.3g}, from {entry.get('interval_from', 'the 2016 report')}"
    if "ranges" in entry and entry.get("covariance"):
        errors = (math.sqrt(row[index]) for index, row in enumerate(entry["covariance"]))
        facts |= {
            f"standard error of {label(name)}": f"{se:.4g}" for name, se in zip(entry["terms"], errors, strict=True)
        }
    facts |= {
        f"range of {label(name)}": "{:.4g} to {:.4g}".format(*span) for name, span in ranges_of(key, entry).items()
    }
    if quantity_of(key) in DIRECT:
        facts["holds at"] = "{temperature_k:g} K and a saturation of {saturation:g}".format(**reference_of(chosen, key))
    if quantity_of(key) == "age":
        facts["use"] = "the model takes no effect of ageing, and uses this sd in its uncertainty"
    if base := entry.get("based_on") or entry.get("borrowed_from"):
        facts["see also"] = f"permeon explain {base}"
    facts |= {name: "; ".join(entry[name]) for name in ("studies", "influential") if entry.get(name)}
    described = chosen.provenance.get("corrections", {})
    own = "A property of the chemical comes from an added chemicals table."
    return facts | {f"correction {name}": described.get(name, own) for name in entry.get("corrections", ())}
