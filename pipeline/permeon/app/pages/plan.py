"""The sampling plan: the field form to print, and the sheet for the results."""

import datetime

from flask import Blueprint, g, render_template, request
from markupsafe import escape
from werkzeug import Response

from permeon import PermeonError
from permeon.api.presentation import content_of
from permeon.app import tasks, work
from permeon.app.language import current_wording
from permeon.app.pages.site import download
from permeon.app.workers import Outcome

blueprint = Blueprint("plan", __name__)

_DEFAULT_SAMPLES = 10


@blueprint.get("/plan")
def page() -> str:
    """Show the field form for the taps that are most worth sampling."""
    values: dict[str, object] = {"samples": request.args.get("samples", _DEFAULT_SAMPLES)}
    try:
        if g.site.status.can_be_screened:
            outcome = _plan(".html")
            form = content_of(outcome.value.decode())
            others = [each for each in outcome.warnings if escape(current_wording().message(each)) not in form]
            values |= {"form": form, "warnings": others}
    except PermeonError as error:
        values["error"] = error.message
    return render_template("plan.html.j2", **values)


@blueprint.get("/plan.xlsx")
def sheet() -> Response:
    """Download the sheet on which the results come back."""
    words = current_wording()
    return download(_plan(".xlsx", is_download=True).value, words("results of the taps"), ".xlsx")


def _plan(suffix: str, *, is_download: bool = False) -> Outcome:
    samples = request.args.get("samples", type=int) if "samples" in request.args else _DEFAULT_SAMPLES
    if samples is None:
        raise PermeonError("Give the number of taps as a whole number, such as 10.")
    arguments = g.site.root, samples, suffix, current_wording().lang
    version = f"{g.site.status.version} {datetime.date.today()}"
    return work.calculated(tasks.plan_file, *arguments, version=version, is_download=is_download)
