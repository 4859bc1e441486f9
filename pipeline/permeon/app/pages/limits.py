"""Follow a limit back to its coefficients and their papers, and open the dossier of the set."""

from typing import Any

from flask import Blueprint, render_template, request
from werkzeug import Response

import permeon
from permeon.app import tasks, work
from permeon.app.guards import POLICY_OF_A_DOCUMENT
from permeon.app.language import current_wording
from permeon.app.pages.choices import list_choices

blueprint = Blueprint("limits", __name__)


@blueprint.get("/limits")
def page() -> str:
    """Show the form, and the limit with its origin once a chemical is chosen."""
    values: dict[str, Any] = {}
    try:
        set_name = values["set_name"] = tasks.known_set(request.args.get("set", ""))
        if chemical := request.args.get("chemical", "").strip():
            material = request.args.get("material", "PE40")
            outcome = work.calculated(tasks.trace, chemical, material, set_name, current_wording().lang)
            values |= {"traced": outcome.value, "warnings": outcome.warnings}
    except permeon.PermeonError as error:
        values["error"] = error.message
    return render_template("limits.html.j2", **list_choices(), **values)


@blueprint.get("/dossier")
def dossier() -> Response:
    """Show the dossier of a set, which is a document of its own."""
    outcome = work.calculated(tasks.dossier, tasks.known_set(request.args.get("set", "")), current_wording().lang)
    return Response(outcome.value, mimetype="text/html", headers={"Content-Security-Policy": POLICY_OF_A_DOCUMENT})
