"""The wells of a site: the newest results of all, and the course of one over the years."""

import pandas as pd
from flask import Blueprint, abort, g, render_template, request

from permeon.app import tasks, work
from permeon.app.well_chart import lay_out

blueprint = Blueprint("wells", __name__)

_SERIES = ["filter", "chemical", "unit"]
_MOST_CHEMICALS = 8  # in the table of all wells


@blueprint.get("/wells")
def page() -> str:
    """Show all wells, or the one that the address names."""
    if not g.site.status.can_be_screened:
        return render_template("wells.html.j2")
    history = work.calculated(tasks.wells, g.site.root, version=g.site.status.version).value
    if "well" in request.args:
        return _one_well(history, request.args["well"])
    return _all_wells(history)


def _all_wells(history: pd.DataFrame) -> str:
    """Show the newest result in each filter of the chemicals that rise or that were found highest."""
    found = history[~history["below_limit"]].sort_values(["rising", "value"], ascending=False)
    chemicals = list(dict.fromkeys(found["chemical"]))
    shown = chemicals[:_MOST_CHEMICALS]
    by_date = history.assign(date=history["date"].astype(str)).sort_values(["date", "value"], kind="stable")
    newest = by_date[by_date["chemical"].isin(shown)].drop_duplicates(["well", *_SERIES], keep="last")
    cells: dict[tuple[str, str, str], list[object]] = {}
    for result in newest.itertuples():
        cells.setdefault((result.well, result.filter, result.chemical), []).append(result)
    last_dates = by_date.groupby(["well", "filter"], observed=True)["date"].last().to_dict()
    return render_template(
        "wells.html.j2", last_dates=last_dates, chemicals=shown, cells=cells, unlisted=len(chemicals) - len(shown)
    )


def _one_well(history: pd.DataFrame, well: str) -> str:
    """Show a chart of each chemical that was ever found in a well, those that rise first."""
    results = history[history["well"] == well]
    if results.empty:
        abort(404)
    every_series = [rows for _, rows in results.groupby(_SERIES, observed=True)]
    found = [rows for rows in every_series if not rows["below_limit"].all()]
    found.sort(key=lambda rows: (not rows["rising"].any(), -rows["value"].max()))
    never_found = sorted(set(results["chemical"]) - set(results["chemical"][~results["below_limit"]]))
    series = [(list(rows.itertuples()), lay_out(rows)) for rows in found]
    return render_template("well.html.j2", well=well, series=series, never_found=never_found)
