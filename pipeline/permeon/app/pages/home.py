"""The first page, with the list of sites, and the styles and the script that the app shares with the reports."""

from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from werkzeug import Response

import permeon
from permeon.api.presentation import Message, report_script, report_styles
from permeon.api.site_views import site_status
from permeon.app import tasks, work
from permeon.app.folder import EXAMPLE_NAME, current_folder, safe_name

blueprint = Blueprint("home", __name__)


@blueprint.get("/")
def page() -> str:
    """Offer the quick check, the example and the sites."""
    folder = current_folder()
    sites = sorted(map(_describe, folder.names()), key=lambda site: site["title"].casefold())
    return render_template("home.html.j2", sites=sites, folder=folder.root)


@blueprint.post("/sites")
def new_site() -> Response:
    """Make a site, in a folder that is named after its title."""
    title = request.form.get("title", "")
    name = safe_name(title)
    if not name:
        return work.refuse(Message("Give the site a name with at least one letter or digit."), back=url_for(".page"))
    then = url_for("site.files.page", name=name)
    return work.submit(tasks.make_site, current_folder(), name, title, back=url_for(".page"), then=then)


@blueprint.post("/example")
def example() -> Response:
    """Open the example site, and make it first if need be."""
    then = url_for("site.screening.page", name=EXAMPLE_NAME)
    if EXAMPLE_NAME in current_folder().names():
        return redirect(then, 303)
    return work.submit(tasks.make_example, current_folder(), back=url_for(".page"), then=then)


@blueprint.get("/report.css")
def styles() -> Response:
    """Serve the styles of the reports."""
    return Response(report_styles(), mimetype="text/css")


@blueprint.get("/report.js")
def script() -> Response:
    """Serve the script of the map and the list of pipes."""
    return Response(report_script(), mimetype="text/javascript")


def _describe(name: str) -> dict[str, Any]:
    """Gather what the list says of a site. One that is damaged is listed with the reason."""
    try:
        status = site_status(current_folder().root / name)
        return {"name": name, "title": status.title, "status": status, "counts": status.counts()}
    except permeon.PermeonError as error:
        return {"name": name, "title": name, "error": error.message}
