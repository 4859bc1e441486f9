"""Screen a site, explore and download the result, and see what has changed."""

from flask import Blueprint, abort, g, render_template, request, url_for
from werkzeug import Response

from permeon.api.presentation import content_of
from permeon.api.site_views import Entry
from permeon.app import tasks, work
from permeon.app.language import current_wording
from permeon.app.pages.choices import list_choices
from permeon.app.pages.site import download

blueprint = Blueprint("screening", __name__)


@blueprint.get("/")
def page() -> str:
    """Show the report of the last screening or of an earlier one. Before the first, show the steps towards it."""
    number = request.args.get("entry", type=int)
    entry = g.site.status.last_screening if number is None else _screening(number)
    report = content_of(_file(entry.number, ".html").decode()) if entry else ""
    options = g.site.status.options
    return render_template("screening.html.j2", entry=entry, report=report, options=options, **list_choices())


@blueprint.post("/screenings")
def screen() -> Response:
    """Screen the site as of today."""
    arguments = g.site.root, request.form.to_dict(), current_wording().lang
    return work.submit(tasks.screen, *arguments, back=url_for(".page"), then=url_for(".page"))


@blueprint.get("/screenings/<int:number>.<any(html, xlsx, gpkg):extension>")
def file(number: int, extension: str) -> Response:
    """Download a screening as the report, the workbook or the GeoPackage."""
    date = _screening(number)["date"]
    return download(_file(number, f".{extension}", is_download=True), date, f".{extension}")


@blueprint.get("/changes")
def changes() -> str:
    """List the pipes whose action has changed since an earlier screening. The default is the one before the last."""
    earlier = g.site.status.screenings[:-1]
    if not earlier:
        return render_template("changes.html.j2", earlier=earlier)
    since = _screening(request.args.get("since", earlier[-1].number, type=int))
    outcome = work.calculated(tasks.changes, g.site.root, since.number, version=g.site.status.last_screening["id"])
    return render_template("changes.html.j2", earlier=earlier, since=since, changes=outcome.value)


def _screening(number: int) -> Entry:
    """Find a screening in the log, or answer that there is no such page."""
    return next((entry for entry in g.site.status.screenings if entry.number == number), None) or abort(404)


def _file(number: int, suffix: str, *, is_download: bool = False) -> bytes:
    arguments = g.site.root, number, suffix, current_wording().lang
    # A file says whether it is out of date. A page has the app's own notice for that, and can be kept.
    version = g.site.status.version if is_download else _screening(number)["id"]
    return work.calculated(tasks.screening_file, *arguments, version=version, is_download=is_download).value
