"""One self-contained HTML page on a candidate."""

from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.limits import compare_limits
from permeon.calibration.checks.corrections import read_corrections
from permeon.calibration.curve_fits.fitted_runs import FittedRuns, load_recorded
from permeon.calibration.dataset import load, load_readings
from permeon.calibration.selection.points import Selection, points_of, with_residuals
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.published import published_set
from permeon.coefficients.terms import FACTORS, QUANTITIES, equation, is_line, label
from permeon.files import read_json, readable
from permeon.paths import ProjectPaths
from permeon.report import curve_plots, figures
from permeon.report.diagnostics import diagnostics


def render(project: ProjectPaths, basis: AssessmentInputs) -> str:
    """The page on the candidate in `basis`, from what the other stages wrote in the project."""
    candidate = basis.set
    published = published_set("kwr2016")
    selection = Selection.load(project.processed / "selected" / "candidate")
    points, held_out = (
        with_residuals(selection.points, candidate),
        load(project.reports / "plots" / "held_out.csv"),
    )
    observed = load(project.reports / "plots" / "field.csv")
    factor = candidate.coefficients["assessment_factor"]["value"]

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["n"] = readable
    return environment.get_template("report.html.j2").render(
        set=candidate,
        borrowing=_borrowing(candidate),
        fits=_fits(candidate, published, points),
        diagnostics=_diagnostics(candidate, points, held_out),
        curves=_curves(project, selection.selection_log),
        funnel=_funnel(selection.selection_log),
        corrections=read_corrections(project.corrections),
        effects=load(project.reports / "correction_effects.csv", dtype={"correction": str}).to_dict("records"),
        findings=load(project.reports / "findings.csv").query("status == 'open'").drop(columns="status"),
        comparison=_moved(load(project.reports / "comparison.csv")),
        limits=compare_limits(AssessmentInputs.gather(published, None, project), basis),
        cv=read_json(project.reports / "metrics.json")["cv"],
        field=read_json(project.reports / "field.json"),
        field_figure=figures.data_address(figures.field_check(observed, factor)) if len(observed) else None,
    )


def _diagnostics(candidate: CoefficientSet, points: pd.DataFrame, held_out: pd.DataFrame) -> dict[str, str]:
    found = {quantity: points_of(points, quantity).dropna(subset="residual") for quantity in QUANTITIES}
    return {
        label(quantity): figures.data_address(
            diagnostics(quantity, rows, held_out[held_out["quantity"] == quantity], candidate)
        )
        for quantity, rows in found.items()
        if len(rows) > 2
    }


def _curves(project: ProjectPaths, selection_log: pd.DataFrame) -> dict[str, Any] | None:
    """The runs of raw readings: a table with the fits that each enters, and their figures."""
    if load_readings(project.processed / "ingested").empty:
        return None
    rows, fitted = load_recorded(project).measurements, FittedRuns.load(project.processed / "curves")
    described = rows[["measurement", "run", "chemical_id", "polymer", "run_flags"]]
    runs = fitted.results.drop(columns="flags").merge(
        described.set_axis(["measurement", "run", "chemical", "material", "flags"], axis="columns")
    )
    used = selection_log[selection_log["reason"] == ""].groupby("measurement")["fit"].agg(", ".join)
    table = runs[["measurement", "log_kpw", "log_kpw_se", "log_dp_m2_s", "log_dp_se", "flags"]]
    return {
        "table": table.assign(fits=runs["measurement"].map(used)).rename(columns={"measurement": "ID"}),
        "figures": [figures.data_address(page) for page in curve_plots.pages(runs, fitted.traces)],
    }


def _moved(comparison: pd.DataFrame) -> pd.DataFrame:
    """Without the rubbers, which only follow PE40."""
    return comparison[~comparison["id"].str.contains("SBR|EPDM")]


def _fits(candidate: CoefficientSet, published: CoefficientSet, points: pd.DataFrame) -> list[dict[str, Any]]:
    fits = []
    for key, entry in candidate.coefficients.items():
        own, figure = points[points["fit"] == key].dropna(subset="predicted"), None
        if key in FACTORS or ("borrowed_from" in entry and own.empty):
            continue
        if not is_line(key) and len(own):
            figure = figures.mean_fit(key, entry, own)
        elif own["x"].nunique() > 2 or (len(own) and entry["origin"] == "fitted"):
            figure = figures.line_fit(key, entry, published.coefficients.get(key), own)
        fits.append(
            {
                "id": key,
                "entry": entry,
                "equation": equation(key, entry),
                "figure": figure and figures.data_address(figure),
            }
        )
    return fits


def _borrowing(candidate: CoefficientSet) -> list[tuple[str, str, list[str]]]:
    """Each material or group that is like another: its name, that other, and the coefficients that are its own."""
    fitted = [key for key, entry in candidate.coefficients.items() if entry["origin"] == "fitted"]
    materials = [
        (name, record["like"], [key for key in fitted if name in key.split("/")[1:]])
        for name, record in candidate.materials.items()
        if "like" in record
    ]
    groups = [
        (
            f"group {number}: {record['name']}",
            f"group {record['like']}",
            [key for key in fitted if key.endswith(f"/{number}")],
        )
        for number, record in candidate.groups.items()
        if "like" in record
    ]
    return materials + groups


def _funnel(selection_log: pd.DataFrame) -> dict[str, list[tuple[str, int, int]]]:
    """For each quantity: a reason, the rows lost to it, and the rows left. A row counts under its first reason."""
    funnel = {}
    for quantity, rows in selection_log.groupby("quantity", sort=False):
        lost = rows["reason"][rows["reason"] != ""].value_counts()
        funnel[quantity] = [("all rows", 0, len(rows)), *zip(lost.index, lost, len(rows) - lost.cumsum(), strict=True)]
    return funnel
