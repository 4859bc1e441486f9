"""The plots of the runs of raw readings: the readings, the fitted curve with its band, and the residuals."""

from typing import Any

import pandas as pd

from permeon.calibration.evidence import SetEvidence
from permeon.report.set_page.plot import Plot
from permeon.report.wording import Wording


def describe_runs(evidence: SetEvidence, words: Wording) -> list[dict[str, Any]]:
    """List the runs, each with its fitted values, the fits that it enters, and its plots."""
    if evidence.curves is None:
        return []
    columns = ["measurement", "study", "chemical_id", "polymer", "file", "run_flags"]
    runs = evidence.curves.results.merge(evidence.dataset.measurements[columns])
    log = evidence.selection.selection_log
    fits_entered = log[log["reason"] == ""].groupby("measurement")["fit"].agg(", ".join)
    traces = dict(list(evidence.curves.traces.groupby("measurement")))
    readings = dict(list(evidence.dataset.readings.dropna(subset="value").groupby("measurement")))

    described = []
    for run in runs.to_dict("records"):
        trace = traces[run["measurement"]].copy()
        place = f"{run['study']} · {run['chemical_id']} · {run['file']} row "
        trace.loc[trace["kind"] != "curve", "description"] = [
            f"{place}{row}" for row in readings[run["measurement"]]["row"]
        ]
        plots = _run_plots(trace, words, is_stack=run["setup"] == "stack")
        described.append(run | {"fits": fits_entered.get(run["measurement"], ""), "plots": plots})
    return described


def _run_plots(trace: pd.DataFrame, words: Wording, *, is_stack: bool) -> list[Plot]:
    """Draw each quantity that a run has read, and the residuals of all. A stack has a line for each moment."""
    x_label = words("film") if is_stack else words("time (h)")
    y_labels = {
        "water_mg_l": words("in the water (mg/L)"),
        "polymer_mg_l": words("in the polymer (mg/L)"),
        "polymer_mg_kg": words("in the polymer (mg/kg)"),
        "permeated_ug_cm2": words("permeated (µg/cm²)"),
    }
    plots: dict[str, Plot] = {}
    residual_plot = Plot(x_label, words("residual (%)"), height=200)
    residual_plot.add_line([trace["x"].min(), trace["x"].max()], [0, 0])
    for series, (line, points) in enumerate(trace.groupby("line", sort=False)):
        quantity, _, moment = line.partition(" after ")
        plot = plots.setdefault(quantity, Plot(x_label, y_labels[quantity], height=200))
        curve = points[points["kind"] == "curve"]
        plot.add_band(curve["x"], curve["low"], curve["high"], series)
        plot.add_line(curve["x"], curve["y"], series, moment)
        for kind, rows in points[points["kind"] != "curve"].groupby("kind"):
            are_limits = kind == "limit"
            plot.add_points(rows["x"], rows["y"], rows["description"], series, are_limits=are_limits)
            residual_plot.add_points(
                rows["x"], 100 * rows["residual"], rows["description"], series, are_limits=are_limits
            )
    return [*plots.values(), residual_plot]
