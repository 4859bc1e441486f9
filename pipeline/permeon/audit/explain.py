"""Traces one coefficient back to its measurements."""

import math
from dataclasses import dataclass, field, replace

import pandas as pd

from permeon.arguments import checked
from permeon.calculation.inputs import materials_for
from permeon.calibration.dataset import Dataset, typed
from permeon.calibration.evaluation.influence import without_each_study
from permeon.calibration.rebuild import Rebuilt, inputs_if_at_hand, inputs_of
from permeon.calibration.selection.points import FATES, POINTS, Selection, points_of
from permeon.calibration.sources.papers import references
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.prediction import find_cell, find_effect, reference_of
from permeon.coefficients.registry import SetSource, find_set
from permeon.coefficients.terms import (
    ENERGIES,
    FACTORS,
    MEANS,
    QUANTITIES,
    Entry,
    equation,
    is_line,
    label,
    predictors_of,
    quantity_of,
    ranges_of,
    terms_of,
)
from permeon.errors import PermeonError, did_you_mean
from permeon.paths import ProjectPaths, ProjectSource, project_from
from permeon.tables.problems import row_ranges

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
        The points of its fit. `measurement` is a row's ID, and `source` its place in the sheet.
        `x` is the first predictor; a line on several has a column for each.
    left_out
        For each reason, how many rows it kept out and where they stand.
    papers
        Each study with its rows, and its reference as far as the workbook or the added data give it.
    by_study
        If that was asked for: each term without each study, and its move in standard errors by study.
    runs, readings
        For the points that were fitted from raw readings: each run with its values and their standard errors, and each
        of its readings with its place in the file.
    """

    set: CoefficientSet
    facts: dict[str, str]
    rows: pd.DataFrame
    left_out: pd.DataFrame
    papers: pd.DataFrame = field(default_factory=pd.DataFrame)
    by_study: pd.DataFrame | None = None
    runs: pd.DataFrame = field(default_factory=pd.DataFrame)
    readings: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def source_rows(self) -> str:
        """Return where the points of the fit are in their sheets and files, such as `PermDbase rows 12-19, 40`."""
        return places_of(self.rows)


@checked
def explain(
    coefficient: str, coefficient_set: SetSource = None, *, by: str | None = None, project: ProjectSource = None
) -> Explanation:
    """Trace a coefficient back to its measurements. Without the workbook, it gives what the set records.

    Parameters
    ----------
    coefficient
        An id, such as `kpw/PE80/1`, `ed` or `conc/d`.
    coefficient_set
        A set, or what `load_set` takes. Default: the newest release.
    by
        `study` adds the fit without each study in turn. That needs the set's inputs.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    if by not in (None, "study"):
        raise PermeonError(f"by is '{by}'. Use study, or leave it out.")
    home = project_from(project)
    chosen = find_set(coefficient_set, home)
    key = coefficient if coefficient in chosen.coefficients else _stand_in(coefficient, chosen, home)
    has_rows = chosen.coefficients[key]["origin"] == "fitted" and key not in FACTORS
    if by and not has_rows:
        base = fitted_base(key, chosen)
        remedy = f"Ask for {base}, which it follows." if base else "Ask for one that is fitted."
        raise PermeonError(f"{key} is not fitted on studies in set {chosen.name}. {remedy}")
    has_rows |= "source" in chosen.coefficients[key] and "fallback" in chosen.coefficients[key]  # rows that test it
    inputs = (inputs_of if by else inputs_if_at_hand)(chosen, coefficient_set, home) if has_rows else None
    explained = explain_from(key, chosen, inputs, coefficient)
    return replace(explained, by_study=_by_study(key, chosen, inputs)) if by and inputs else explained


def fitted_base(key: str, chosen: CoefficientSet) -> str:
    """The fitted coefficient that one follows or borrows, or itself; empty if it leads to none."""
    while base := chosen.coefficients[key].get("borrowed_from") or chosen.coefficients[key].get("based_on"):
        key = base
    return key if chosen.coefficients[key]["origin"] == "fitted" and key not in FACTORS else ""


def explain_from(key: str, chosen: CoefficientSet, inputs: Rebuilt | None, asked: str = "") -> Explanation:
    """As `explain`, for an id that the set has, and from inputs that are rebuilt already."""
    entry = chosen.coefficients[key]
    rows, selection_log = typed([{"measurement": row} for row in entry.get("rows", ())], POINTS), typed([], FATES)
    if inputs:
        rows, selection_log = _rows_and_fates(key, entry, inputs.selection)
    predictors = predictors_of(terms_of(key, entry)) if is_line(key) else []
    table = rows[ROW_COLUMNS].assign(
        influential=rows["measurement"].isin(entry.get("influential", ())), set=chosen.label
    )
    table = table.join(rows.filter(items=predictors if len(predictors) > 1 else []))
    borrowed = {"taken from": f"{key}, as the set has no {asked} of its own"} if asked not in ("", key) else {}
    facts, papers = borrowed | _facts(key, entry, chosen), _papers(entry, rows, chosen, inputs)
    # A point of a series stands for all the runs in it.
    used = selection_log["measurement"][(selection_log["reason"] == "") & (selection_log["fit"] == key)]
    curves = _curves({*rows["measurement"], *used}, inputs.dataset) if inputs else {}
    return Explanation(chosen, facts, table, _left_out(selection_log), papers, None, **curves)


def _curves(measurements: set[str], dataset: Dataset) -> dict[str, pd.DataFrame]:
    """The `runs` and `readings` behind some of these rows."""
    rows = dataset.measurements
    runs = rows[rows["measurement"].isin(measurements) & (rows["run"] != "")]
    readings = dataset.readings.merge(runs[["measurement", "file"]]).dropna(subset="value")
    shown = ["measurement", "file", "row", "setup", "time_h", "film", "quantity", "value", "below_limit"]
    values = runs[["measurement", "run", "log_kpw", "log_kpw_se", "log_dp_m2_s", "log_dp_se"]]
    return {"runs": values.assign(flags=runs["run_flags"]).reset_index(drop=True), "readings": readings[shown]}


def _stand_in(asked: str, chosen: CoefficientSet, home: ProjectPaths | None) -> str:
    """The coefficient that the set uses where it lacks the one asked for: `ek` for `ek/PEX`."""
    materials = materials_for(chosen, home)
    quantity, *rest = asked.split("/")
    effect, _, last = asked.rpartition("/")
    if quantity in QUANTITIES and len(rest) == 2 and rest[1] in chosen.groups and (material := materials.find(rest[0])):
        if cell := find_cell(chosen, quantity, materials.lineage(material), int(rest[1])):
            return cell
    elif effect in (*ENERGIES, *MEANS) and (material := materials.find(last)):
        return find_effect(chosen, effect, materials.lineage(material))
    hint = did_you_mean(asked, chosen.coefficients) or " `permeon export` lists them."
    raise PermeonError(f"There is no coefficient '{asked}'.{hint}")


def _by_study(key: str, chosen: CoefficientSet, inputs: Rebuilt) -> pd.DataFrame:
    entry = chosen.coefficients[key]
    table = without_each_study(key, inputs.selection.points, inputs.dataset, inputs.params)
    table = table[table["study"].str.casefold().isin([study.casefold() for study in entry["studies"]])]
    terms = terms_of(key, entry) if is_line(key) else {"value": entry["value"]}
    first = next(iter(terms))
    # The jackknife's own standard error, so that a set which stores none has one too.
    moves, count = table[first] - terms[first], table[first].count()
    error = math.sqrt(max(count - 1, 0) * table[first].var(ddof=0)) if count > 2 else math.nan
    table = table.assign(move=moves, standard_errors=moves / (error or math.nan), set=chosen.label)
    table = table.rename(columns={first: "slope"} if len(terms) == 2 else {})
    return table.sort_values("move", key=abs, ascending=False, na_position="first", ignore_index=True)


def _papers(entry: Entry, rows: pd.DataFrame, chosen: CoefficientSet, inputs: Rebuilt | None) -> pd.DataFrame:
    counts = rows["study"].str.split("; ").explode().value_counts().drop("", errors="ignore")
    studies = entry.get("studies") or sorted(counts.index)
    said = references(inputs.workbook, studies) if inputs and inputs.workbook else {}
    cited = inputs.dataset.measurements.groupby("study")["cited_in"].max() if inputs else {}
    dois = chosen.provenance.get("doi", {})
    papers = [
        (study, counts.get(study), said.get(study, ""), cited.get(study, ""), "; ".join(dois.get(study, ())))
        for study in studies
    ]
    return pd.DataFrame(papers, columns=["study", "rows", "reference", "cited_in", "doi"]).astype({"rows": "Int64"})


def _rows_and_fates(key: str, entry: Entry, selection: Selection) -> tuple[pd.DataFrame, pd.DataFrame]:
    points, selection_log = selection.points, selection.selection_log
    if "form" in entry and "rows" in entry:  # a pooled fit takes the rows of other cells too
        pool = points_of(points, quantity_of(key))
        return pool[pool["measurement"].isin(entry["rows"])], selection_log[
            selection_log["quantity"] == quantity_of(key)
        ]
    return points_of(points, key), selection_log[
        selection_log["fit"].isin([key, *{quantity_of(key)}.intersection(QUANTITIES)])
    ]


def places_of(rows: pd.DataFrame) -> str:
    """Where the points of a fit stand: `PermDbase rows 12-19, 40`."""
    parts = rows["source"].str.extract(r"(.*) rows? (.*)").dropna()
    numbers = parts[1].groupby(parts[0]).agg(", ".join)
    return "; ".join(f"{place} {row_ranges(list(map(int, found.split(', '))))}" for place, found in numbers.items())


def _left_out(selection_log: pd.DataFrame) -> pd.DataFrame:
    """Rows of this cell that were not used, and rows that belong to no cell."""
    out = selection_log[selection_log["reason"] != ""]
    parts = out["source"].str.extract(r"(.*) row (\d+)")
    groups = parts[1].astype(int).groupby([out["reason"], parts[0]])
    rows = [(reason, len(numbers), f"{place} {row_ranges(numbers, 6)}") for (reason, place), numbers in groups]
    return pd.DataFrame(rows, columns=["reason", "rows", "where"]).sort_values("rows", ascending=False)


def _facts(key: str, entry: Entry, chosen: CoefficientSet) -> dict[str, str]:
    origin = "; ".join(entry[name] for name in ("origin", "rule", "source", "form") if name in entry)
    facts = {"equation": equation(key, entry), "origin": origin}
    numbers = {"n": "n", "slope_se": "standard error of the slope", "intercept_se": "standard error of the intercept"}
    numbers |= {f"{term}_se_by_study": f"by study, of the {term}" for term in ("slope", "intercept", "value")}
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
    if quantity_of(key) in QUANTITIES:
        facts["holds at"] = "{temperature_k:g} K and a saturation of {saturation:g}".format(**reference_of(chosen, key))
    if simpler := entry.get("fallback"):
        facts["without descriptors"] = f"{equation(key, simpler)}, ± {simpler['interval_90']:.3g}"
    if effect := entry.get("rows_corrected_by"):
        facts["rows"] = f"each was first brought to dilute water, with {effect}"
    if quantity_of(key) == "age":
        facts["use"] = "the model takes no effect of ageing, and uses this sd in its uncertainty"
    if base := entry.get("based_on") or entry.get("borrowed_from"):
        facts["see also"] = f"permeon explain {base}"
    facts |= {name: "; ".join(entry[name]) for name in ("studies", "influential") if entry.get(name)}
    for item in chosen.provenance.get("parameters", {}).get("select", {}).get("exclude", ()):
        facts[f"excluded {item.get('study') or item['row']}"] = item["reason"]
    described = chosen.provenance.get("corrections", {})
    own = "A property of the chemical comes from an added chemicals table."
    return facts | {f"correction {name}": described.get(name, own) for name in entry.get("corrections", ())}
