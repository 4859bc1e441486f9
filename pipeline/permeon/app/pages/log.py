"""The record of a site: its log, and the forms that add to it."""

import datetime

from flask import Blueprint, g, render_template, request, url_for
from werkzeug import Response

from permeon.api.site_views import ACTIONS
from permeon.app import tasks, work
from permeon.app.pages.choices import list_choices

blueprint = Blueprint("log", __name__)


@blueprint.get("/log")
def page() -> str:
    """List every entry, the newest first."""
    return render_template("log.html.j2", statuses=g.site.status.entry_statuses())


@blueprint.get("/record")
def record_form() -> str:
    """Ask what was done about a pipe."""
    actions_now = g.site.status.actions().to_dict()
    today = datetime.date.today()
    return render_template("record.html.j2", actions=ACTIONS, actions_now=actions_now, today=today, **list_choices())


@blueprint.post("/record")
def record() -> Response:
    """Store a replacement, an overruling or a note."""
    fields = request.form.to_dict()
    return work.submit(tasks.record, g.site.root, fields, back=url_for(".record_form"), then=url_for(".page"))


@blueprint.get("/withdraw/<int:number>")
def withdraw_form(number: int) -> str:
    """Ask who withdraws an entry, and why."""
    return render_template("withdraw.html.j2", entry=g.site.status.log[number])


@blueprint.post("/withdraw/<int:number>")
def withdraw(number: int) -> Response:
    """Stop an entry from counting."""
    back = url_for(".withdraw_form", number=number)
    return work.submit(tasks.withdraw, g.site.root, number, request.form.to_dict(), back=back, then=url_for(".page"))
