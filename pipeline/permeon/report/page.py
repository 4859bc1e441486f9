"""The report of a refit: one HTML page on the candidate, which needs no other file and no network."""

from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd

from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.limit_changes import compare_limits
from permeon.calibration.checks.corrections import read_corrections
from permeon.calibration.curve_fits.fitted_runs import FittedRuns, load_recorded
from permeon.calibration.dataset import load_readings
from permeon.calibration.selection.points import Selection, points_of, with_residuals
from permeon.calibration.storage import load_csv
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.lookup import stored_bounds
from permeon.coefficients.published import published_set
from permeon.coefficients.terms import (
    CHANCE_AT_TAP,
    FACTORS,
    KPW_OFFSET,
    QUANTITIES,
    Entry,
    describe_bound,
    describe_offset,
    equation,
    group_name,
    is_line,
    label,
    quantity_of,
    split_cell,
)
from permeon.files import read_json, readable
from permeon.paths import ProjectPaths
from permeon.report import curve_plots, fit_figures
from permeon.report.diagnostics import diagnostics
from permeon.report.figures import as_data_url


class _Coefficient(NamedTuple):
    """A coefficient as the page shows it. Its figure is a `data:` URL, or None if it has too few points."""

    id: str
    entry: Entry
    equation: str
    figure: str | None


class _Borrower(NamedTuple):
    """A material or group that is like another, with what is fitted on its own rows: coefficients or offsets."""

    name: str
    like: str
    own_fits: list[str]


class _SelectionStep(NamedTuple):
    """A reason to leave rows out, with the number of rows that it leaves out and the number that then remain."""

    reason: str
    left_out: int
    remaining: int


def render(project: ProjectPaths, inputs: AssessmentInputs) -> str:
    """Fill in the template `report.html.j2`.

    Parameters
    ----------
    project
        The project, in which all earlier stages have run.
    inputs
        The inputs of an assessment with the candidate set.

    Returns
    -------
    str
        The HTML of the page.
    """
    candidate = inputs.set
    published = published_set("kwr2016")
    selection = Selection.load(project.processed / "selected" / "candidate")
    points = with_residuals(selection.points, candidate)
    comparison = load_csv(project.reports / "comparison.csv")

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["readable"] = readable
    return environment.get_template("report.html.j2").render(
        set=candidate,
        limits=compare_limits(AssessmentInputs.gather(published, None, project), inputs),
        comparison=comparison[~comparison["id"].str.contains("SBR|EPDM")],  # The rubbers only follow PE40.
        fits=_coefficients(candidate, published, points),
        borrowers=_borrowers(candidate),
        refused_lines={
            key: entry["not_fitted"] for key, entry in candidate.coefficients.items() if "not_fitted" in entry
        },
        bounds=_bounds(candidate),
        chemical_offsets=_chemical_offsets(candidate),
        chances={key: entry for key, entry in candidate.coefficients.items() if quantity_of(key) == CHANCE_AT_TAP},
        diagnostics=_diagnostic_figures(candidate, points, load_csv(project.reports / "plots" / "held_out.csv")),
        curves=_curves(project, selection.selection_log),
        selection_steps=_selection_steps(selection.selection_log),
        corrections=read_corrections(project.corrections),
        effects=load_csv(project.reports / "correction_effects.csv", dtype={"correction": str}).to_dict("records"),
        findings=load_csv(project.reports / "findings.csv").query("status == 'open'").drop(columns="status"),
        cv=read_json(project.reports / "metrics.json")["cv"],
        field=read_json(project.reports / "field.json"),
        field_figure=_field_figure(candidate, load_csv(project.reports / "plots" / "field.csv")),
    )


def _coefficients(candidate: CoefficientSet, published: CoefficientSet, points: pd.DataFrame) -> list[_Coefficient]:
    """List the lines and means, except the borrowed ones that have no points, and draw those that have enough."""
    points = points.dropna(subset="predicted")
    points_by_fit = dict(list(points.groupby("fit")))
    shown = []
    for key, entry in candidate.coefficients.items():
        own_points = points_by_fit.get(key, points.iloc[:0])
        is_shown_elsewhere = quantity_of(key) in (*FACTORS, KPW_OFFSET, CHANCE_AT_TAP)
        if is_shown_elsewhere or ("borrowed_from" in entry and own_points.empty):
            continue
        if own_points.empty:
            figure = None
        elif not is_line(key):
            figure = as_data_url(fit_figures.mean_fit(key, entry, own_points))
        elif entry["origin"] == "fitted" or own_points["x"].nunique() > 2:
            figure = as_data_url(fit_figures.line_fit(key, entry, published.coefficients.get(key), own_points))
        else:
            figure = None
        shown.append(_Coefficient(key, entry, equation(key, entry), figure))
    return shown


def _borrowers(candidate: CoefficientSet) -> list[_Borrower]:
    """List the materials, and then the groups, that are like another."""
    entries = candidate.coefficients
    fitted = [key for key, entry in entries.items() if entry["origin"] == "fitted" and "offsets" not in entry]
    fitted = [key for key in fitted if quantity_of(key) != KPW_OFFSET]
    offsets: dict[str, dict[str, str]] = defaultdict(dict)
    for key, entry in entries.items():
        for name, offset in entry.get("offsets", {}).items():
            offsets[name][quantity_of(key)] = f"an offset in {label(quantity_of(key))} of {describe_offset(offset)}"

    borrowers = []
    for name, material in candidate.materials.items():
        if "like" in material:
            own_fits = [key for key in fitted if name in key.split("/")[1:]]
            borrowers.append(_Borrower(name, material["like"], [*offsets[name].values(), *own_fits]))
    for number, group in candidate.groups.items():
        if "like" in group:
            own_fits = [key for key in fitted if key.endswith(f"/{number}")]
            own_fits = [*offsets[group_name(int(number))].values(), *own_fits]
            borrowers.append(_Borrower(f"group {number}: {group['name']}", f"group {group['like']}", own_fits))
    return borrowers


def _bounds(candidate: CoefficientSet) -> pd.DataFrame:
    """Tabulate the measurements that give only a bound, each beside the prediction."""
    return pd.DataFrame(
        {
            "ID": bound["measurement"],
            "study": bound["study"],
            "chemical": bound["chemical"],
            "material": split_cell(key).material,
            "bound and prediction": describe_bound(key, bound),
        }
        for key, bound in stored_bounds(candidate)
    )


def _chemical_offsets(candidate: CoefficientSet) -> pd.DataFrame:
    """Tabulate the offsets of the measured chemicals, the largest first."""
    offsets = [(key, entry) for key, entry in candidate.coefficients.items() if quantity_of(key) == KPW_OFFSET]
    return pd.DataFrame(
        {
            "chemical": key.removeprefix(f"{KPW_OFFSET}/"),
            "offset in log Kpw": round(entry["value"], 2),
            "standard error": round(entry["value_se"], 2),
            "rows": entry["n"],
            "studies": len(entry["studies"]),
        }
        for key, entry in sorted(offsets, key=lambda item: -abs(item[1]["value"]))
    )


def _diagnostic_figures(candidate: CoefficientSet, points: pd.DataFrame, held_out: pd.DataFrame) -> dict[str, str]:
    """Draw the diagnostics of Kpw and of Dp, by the name of the quantity, if it has at least three residuals."""
    figures = {}
    for quantity in QUANTITIES:
        rows = points_of(points, quantity).dropna(subset="residual")
        if len(rows) >= 3:
            figure = diagnostics(quantity, rows, held_out[held_out["quantity"] == quantity], candidate)
            figures[label(quantity)] = as_data_url(figure)
    return figures


def _curves(project: ProjectPaths, selection_log: pd.DataFrame) -> dict[str, Any] | None:
    """Tabulate the runs of raw readings with the fits that each enters, and draw them. There may be none."""
    if load_readings(project.processed / "ingested").empty:
        return None
    fitted = FittedRuns.load(project.processed / "curves")
    descriptions = load_recorded(project).measurements[["measurement", "run", "chemical_id", "polymer", "run_flags"]]
    descriptions = descriptions.rename(columns={"chemical_id": "chemical", "polymer": "material", "run_flags": "flags"})
    runs = fitted.results.drop(columns="flags").merge(descriptions)
    fits_entered = selection_log[selection_log["reason"] == ""].groupby("measurement")["fit"].agg(", ".join)
    table = runs[["measurement", "log_kpw", "log_kpw_se", "log_dp_m2_s", "log_dp_se", "flags"]]
    return {
        "table": table.assign(fits=runs["measurement"].map(fits_entered)).rename(columns={"measurement": "ID"}),
        "figures": [as_data_url(page) for page in curve_plots.pages(runs, fitted.traces)],
    }


def _selection_steps(selection_log: pd.DataFrame) -> dict[str, list[_SelectionStep]]:
    """Count the rows that each reason leaves out of each quantity. A row counts only under its first reason."""
    steps = {}
    for quantity, rows in selection_log.groupby("quantity", sort=False):
        remaining = len(rows)
        steps[quantity] = [_SelectionStep("all rows", 0, remaining)]
        for reason, count in rows.loc[rows["reason"] != "", "reason"].value_counts().items():
            remaining -= count
            steps[quantity].append(_SelectionStep(reason, count, remaining))
    return steps


def _field_figure(candidate: CoefficientSet, predictions: pd.DataFrame) -> str | None:
    """Draw the field validation, if the project has field data."""
    if predictions.empty:
        return None
    return as_data_url(fit_figures.field_check(predictions, candidate.coefficients["assessment_factor"]["value"]))
