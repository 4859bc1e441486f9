"""Trace one coefficient back to its measurements."""

import math
from dataclasses import dataclass, field, replace

import pandas as pd

from permeon import schemas
from permeon.audit.facts import describe_coefficient
from permeon.calculation.inputs import materials_for
from permeon.calibration.columns import with_columns
from permeon.calibration.dataset import Dataset
from permeon.calibration.evaluation.influence import without_each_study
from permeon.calibration.rebuild import RebuiltData, inputs_if_available, inputs_of
from permeon.calibration.selection.points import POINT_COLUMNS, SELECTION_LOG_COLUMNS, Selection, points_of
from permeon.calibration.sources.papers import describe_papers
from permeon.chemicals.catalogue import shipped
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.lookup import find_cell, find_effect
from permeon.coefficients.registry import SetSource, find_set
from permeon.coefficients.terms import (
    ACTIVATION_ENERGIES,
    CHANCE_AT_TAP,
    FACTORS,
    KPW_OFFSET,
    MEAN_EFFECTS,
    QUANTITIES,
    Entry,
    group_name,
    is_line,
    predictors_of,
    quantity_of,
    split_cell,
    terms_of,
)
from permeon.errors import PermeonError, did_you_mean
from permeon.paths import ProjectPaths
from permeon.tables.problems import row_ranges
from permeon.tables.read import Progress

_POINT_COLUMNS = ["measurement", "study", "chemical", "x", "y", "source", "corrections"]
_RUN_COLUMNS = ["measurement", "run", "log_kpw", "log_kpw_se", "log_dp_m2_s", "log_dp_se"]
_READING_COLUMNS = ["measurement", "file", "row", "setup", "time_h", "film", "quantity", "value", "below_limit"]


@dataclass(frozen=True)
class Explanation:
    """The origin of a coefficient, as `explain` returns it.

    Parameters
    ----------
    set
        The set that holds the coefficient.
    facts
        Its equation, origin, statistics, studies and corrections, in words.
    rows
        The points of its fit. `measurement` is the ID of a row, and `source` is its place in the sheet.
        `x` is the first predictor; a line on several predictors also has a column for each.
    left_out
        For each reason to leave a row out, the number of rows and their places.
    papers
        Each study with its number of rows, and its reference as far as the 2016 report, the workbook or the added data
        give it.
        In the form `joint` it also has its `offset` from the line.
    by_study
        Each term without each study, and its move in standard errors by study. None unless it was asked for.
    runs, readings
        For the points that were fitted from raw readings: each run with its values and their standard errors, and each
        of its readings with its place in the file.
    regression
        Everything that entered the fit, from which statsmodels reproduces the coefficient. It has the columns of
        `rows` and more. None if the coefficient is not fitted, or if the set's inputs are not available.
    """

    set: CoefficientSet
    facts: dict[str, str]
    rows: pd.DataFrame
    left_out: pd.DataFrame
    papers: pd.DataFrame = field(default_factory=pd.DataFrame)
    by_study: pd.DataFrame | None = None
    runs: pd.DataFrame = field(default_factory=pd.DataFrame)
    readings: pd.DataFrame = field(default_factory=pd.DataFrame)
    regression: pd.DataFrame | None = None

    @property
    def source_rows(self) -> str:
        """Return where the points of the fit are in their sheets and files, such as `PermDbase rows 12-19, 40`."""
        sources = self.rows["source"].str.extractall(r"(?P<sheet>.*?) rows? (?P<numbers>[\d, ]+)(?:; |$)")
        places = []
        for sheet, numbers in sources.groupby("sheet")["numbers"].agg(", ".join).items():
            places.append(f"{sheet} {row_ranges([int(number) for number in numbers.split(', ')])}")
        return "; ".join(places)


def explain_coefficient(
    requested_id: str,
    source: SetSource,
    project: ProjectPaths | None,
    *,
    by_study: bool = False,
    fallback: bool = False,
    progress: Progress | None = None,
) -> Explanation:
    """Find a coefficient and the inputs of its set, and explain it.

    Parameters
    ----------
    requested_id
        The id that the user gave. If the set lacks it, the coefficient that the set uses in its place is explained.
    source
        The set, or its name.
    project
        The current project, if any.
    by_study
        Whether to repeat the fit without each study. Missing inputs are then an error instead of a warning.
    fallback
        Whether `regression` is to be that of the line for chemicals without descriptors. It needs the inputs too.
    progress
        Called after the inputs are read, and at the end.

    Returns
    -------
    Explanation
        The coefficient's facts, rows and papers.
    """
    coefficient_set = find_set(source, project)
    coefficient_id = _resolve_id(requested_id, coefficient_set, project)
    entry = coefficient_set.coefficients[coefficient_id]
    is_fitted = _is_fitted_on_studies(coefficient_id, coefficient_set)
    if by_study and not is_fitted:
        base = fitted_base(coefficient_id, coefficient_set)
        remedy = f"Ask for {base}, which it follows." if base else "Ask for one that is fitted."
        raise PermeonError(f"{coefficient_id} is not fitted on studies in set {coefficient_set.name}. {remedy}")

    if fallback and "fallback" not in entry:
        raise PermeonError(
            f"{coefficient_id} has no fallback line in set {coefficient_set.name}. Leave out --fallback."
        )

    # A published line on descriptors is not fitted, but it is tested on the rows of its cell.
    is_tested_on_rows = "source" in entry and "fallback" in entry
    inputs = None
    if by_study or fallback:
        inputs = inputs_of(coefficient_set, source, project)
    elif entry["origin"] == "fitted" or is_tested_on_rows:
        inputs = inputs_if_available(coefficient_set, source, project)
    if progress:
        progress("Tracing", 1, 2)

    explanation = build_explanation(coefficient_id, coefficient_set, inputs)
    if inputs and (fallback or entry["origin"] == "fitted"):
        fitted_id = entry.get("borrowed_from", coefficient_id)
        explanation = replace(
            explanation, regression=regression_table(fitted_id, coefficient_set, inputs, fallback=fallback)
        )
    if coefficient_id != requested_id:
        taken_from = {"taken from": f"{coefficient_id}, as the set has no {requested_id} of its own"}
        explanation = replace(explanation, facts=taken_from | explanation.facts)
    if by_study and inputs:
        explanation = replace(explanation, by_study=_fits_without_each_study(coefficient_id, coefficient_set, inputs))
    if progress:
        progress("Tracing", 2, 2)
    return explanation


def build_explanation(coefficient_id: str, coefficient_set: CoefficientSet, inputs: RebuiltData | None) -> Explanation:
    """Explain a coefficient from inputs that have already been rebuilt.

    Parameters
    ----------
    coefficient_id
        An id that the set has.
    coefficient_set
        The set.
    inputs
        What the set was fitted from. Without them, the rows have only the IDs that the set records.

    Returns
    -------
    Explanation
        Everything except `by_study`.
    """
    entry = coefficient_set.coefficients[coefficient_id]
    if inputs:
        selection = _selection_of(coefficient_id, entry, inputs.selection)
    else:
        recorded_rows = [{"measurement": measurement} for measurement in entry.get("rows", ())]
        selection = Selection(with_columns(recorded_rows, POINT_COLUMNS), with_columns([], SELECTION_LOG_COLUMNS))

    explanation = Explanation(
        set=coefficient_set,
        facts=describe_coefficient(coefficient_id, coefficient_set),
        rows=_table_of_points(coefficient_id, coefficient_set, selection.points),
        left_out=_count_left_out(selection.selection_log),
        papers=_papers(entry, selection.points, coefficient_set, inputs),
    )
    if inputs is None:
        return explanation
    runs = _runs_behind(coefficient_id, selection, inputs.dataset)
    readings = inputs.dataset.readings.merge(runs[["measurement", "file"]]).dropna(subset="value")
    return replace(
        explanation,
        runs=runs[_RUN_COLUMNS].assign(flags=runs["run_flags"]).reset_index(drop=True),
        readings=readings[_READING_COLUMNS],
    )


def regression_table(
    coefficient_id: str, coefficient_set: CoefficientSet, inputs: RebuiltData, *, fallback: bool = False
) -> pd.DataFrame:
    """Return the points of a fit as `explain` shows them, with all that is needed to repeat the fit."""
    # This imports statsmodels and scikit-learn, which is slow.
    from permeon.audit.regression import describe_regression

    points, columns = describe_regression(coefficient_id, coefficient_set, inputs, fallback=fallback)
    shown = _table_of_points(coefficient_id, coefficient_set, points).reset_index(drop=True)
    table = pd.concat([shown, columns.drop(columns=shown.columns, errors="ignore")], axis="columns")
    table = table.fillna(columns.filter(["measurement"])).assign(set=coefficient_set.label)
    return schemas.EXPLAIN_ROWS.arrange(table, own=[name for name in shown if not schemas.EXPLAIN_ROWS.find(name)])


def fitted_base(coefficient_id: str, coefficient_set: CoefficientSet) -> str | None:
    """Return the fitted coefficient that a coefficient is, follows or borrows, or None if it leads to no fit."""
    entry = coefficient_set.coefficients[coefficient_id]
    if base := entry.get("borrowed_from") or entry.get("based_on"):
        return fitted_base(base, coefficient_set)
    return coefficient_id if _is_fitted_on_studies(coefficient_id, coefficient_set) else None


def _is_fitted_on_studies(coefficient_id: str, coefficient_set: CoefficientSet) -> bool:
    """Return whether a coefficient is fitted on lab studies. The factors and the chances come from field data."""
    is_from_the_field = quantity_of(coefficient_id) in (*FACTORS, CHANCE_AT_TAP)
    return coefficient_set.coefficients[coefficient_id]["origin"] == "fitted" and not is_from_the_field


def _resolve_id(requested_id: str, coefficient_set: CoefficientSet, project: ProjectPaths | None) -> str:
    """Return the id itself if the set has it, or else the id that the set uses instead, such as `ek` for `ek/PEX`."""
    if requested_id in coefficient_set.coefficients:
        return requested_id
    materials = materials_for(coefficient_set, project)
    match requested_id.split("/"):
        case [quantity, material_name, group] if quantity in QUANTITIES and group in coefficient_set.groups:
            material = materials.find(material_name)
            if material and (cell := find_cell(coefficient_set, quantity, materials.lineage(material), int(group))):
                return cell
        case [quantity, *name] if quantity == KPW_OFFSET and (found := _offset_id("/".join(name), coefficient_set)):
            return found
        case _:
            effect, _, material_name = requested_id.rpartition("/")
            if effect in (*ACTIVATION_ENERGIES, *MEAN_EFFECTS) and (material := materials.find(material_name)):
                return find_effect(coefficient_set, effect, materials.lineage(material))
    hint = did_you_mean(requested_id, coefficient_set.coefficients) or " `permeon export` lists them."
    raise PermeonError(f"There is no coefficient '{requested_id}'.{hint}")


def _offset_id(chemical: str, coefficient_set: CoefficientSet) -> str | None:
    """Return the id of a chemical's offset by any of its names, if the set has one."""
    position = shipped().find(chemical)
    coefficient_id = f"{KPW_OFFSET}/{shipped().frame['name'].get(position)}"
    return coefficient_id if coefficient_id in coefficient_set.coefficients else None


def _selection_of(coefficient_id: str, entry: Entry, selection: Selection) -> Selection:
    """Return the points of one coefficient, and the part of the selection log that concerns it."""
    quantity = quantity_of(coefficient_id)
    log = selection.selection_log
    if quantity == KPW_OFFSET:
        pool = points_of(selection.points, "kpw")
        return Selection(pool[pool["measurement"].isin(entry["rows"])], log.iloc[:0])
    if "form" in entry and "rows" in entry:  # A pooled fit also takes the rows of other cells.
        pool = points_of(selection.points, quantity)
        return Selection(pool[pool["measurement"].isin(entry["rows"])], log[log["quantity"] == quantity])
    # A row that belongs to no cell is logged under its quantity alone.
    fits = [coefficient_id, quantity] if quantity in QUANTITIES else [coefficient_id]
    return Selection(points_of(selection.points, coefficient_id), log[log["fit"].isin(fits)])


def _table_of_points(coefficient_id: str, coefficient_set: CoefficientSet, points: pd.DataFrame) -> pd.DataFrame:
    """Return the points as the user sees them, with a column for each predictor if the line has several."""
    entry = coefficient_set.coefficients[coefficient_id]
    is_influential = points["measurement"].isin(entry.get("influential", ()))
    table = points[_POINT_COLUMNS].assign(influential=is_influential, set=coefficient_set.label)
    predictors = predictors_of(terms_of(coefficient_id, entry)) if is_line(coefficient_id) else []
    if predictors and predictors[0] in points:
        table["x"] = points[predictors[0]]
    if entry.get("rows_at_own_conditions"):
        table[["temperature_k", "saturation", "standard_error"]] = points[
            ["temperature_k", "saturation", "standard_error"]
        ]
    if "offsets" in entry and points["y"].notna().any():
        cells = map(split_cell, points["fit"])
        table["has_offset"] = [
            not {cell.material, group_name(cell.group)}.isdisjoint(entry["offsets"]) for cell in cells
        ]
    if len(predictors) > 1:
        table = table.join(points.filter(items=predictors))
    return schemas.EXPLAIN_ROWS.arrange(table, own=predictors)


def _count_left_out(selection_log: pd.DataFrame) -> pd.DataFrame:
    """Count the rows that were not used, by reason and by sheet or file."""
    left_out = selection_log[selection_log["reason"] != ""]
    sources = left_out["source"].str.extract(r"(?P<sheet>.*) row (?P<row>\d+)")
    groups = sources["row"].astype(int).groupby([left_out["reason"], sources["sheet"]])
    counts = [(reason, len(rows), f"{sheet} {row_ranges(rows, 6)}") for (reason, sheet), rows in groups]
    return pd.DataFrame(counts, columns=["reason", "rows", "where"]).sort_values("rows", ascending=False)


def _papers(
    entry: Entry, points: pd.DataFrame, coefficient_set: CoefficientSet, inputs: RebuiltData | None
) -> pd.DataFrame:
    """List the studies behind a coefficient, with their number of rows and what is known of their publication."""
    # A point of a series may draw on several studies.
    row_counts = points["study"].str.split("; ").explode().value_counts().drop("", errors="ignore")
    studies = entry.get("studies") or sorted(row_counts.index)
    dois = coefficient_set.provenance.get("doi", {})
    papers = describe_papers(studies, dois, inputs.dataset if inputs else None, inputs.workbook if inputs else None)
    papers.insert(1, "rows", pd.array([row_counts.get(study) for study in studies], "Int64"))
    papers.insert(5, "offset", [entry.get("study_offsets", {}).get(study, [math.nan])[0] for study in studies])
    return papers


def _runs_behind(coefficient_id: str, selection: Selection, dataset: Dataset) -> pd.DataFrame:
    """Return the measurements of a fit that come from raw readings."""
    # One point of a series stands for all the runs in it, and only the log names them all.
    log = selection.selection_log
    selected = log["measurement"][(log["reason"] == "") & (log["fit"] == coefficient_id)]
    measurements = dataset.measurements
    is_used = measurements["measurement"].isin({*selection.points["measurement"], *selected})
    return measurements[is_used & (measurements["run"] != "")]


def _fits_without_each_study(coefficient_id: str, coefficient_set: CoefficientSet, inputs: RebuiltData) -> pd.DataFrame:
    """Refit a coefficient without each of its studies, and sort the studies by how far the first term moves."""
    entry = coefficient_set.coefficients[coefficient_id]
    table = without_each_study(coefficient_id, inputs.selection.points, inputs.dataset, inputs.params)
    own_studies = {study.casefold() for study in entry["studies"]}
    table = table[[not own_studies.isdisjoint(names.casefold().split("; ")) for names in table["study"]]]

    terms = terms_of(coefficient_id, entry) if is_line(coefficient_id) else {"value": entry["value"]}
    first_term = next(iter(terms))
    moves = table[first_term] - terms[first_term]
    # The error is calculated here instead of read, because not every set stores one.
    standard_error = _jackknife_standard_error(table[first_term])
    if len(terms) == 2:
        table = table.rename(columns={first_term: "slope"})
    term_columns = list(table.columns.drop(["study", "rows"]))

    table = table.assign(move=moves, standard_errors=moves / (standard_error or math.nan), set=coefficient_set.label)
    table = table.sort_values("move", key=abs, ascending=False, na_position="first", ignore_index=True)
    return schemas.EXPLAIN_BY_STUDY.arrange(table, own=term_columns)


def _jackknife_standard_error(estimates: pd.Series) -> float:
    """Calculate a standard error from the estimates without each study, or NaN if there are fewer than three."""
    count = estimates.count()
    if count < 3:
        return math.nan
    return math.sqrt((count - 1) * estimates.var(ddof=0))
