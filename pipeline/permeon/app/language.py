"""Choose the language of a page: the one that the user has picked, or else the one that the browser prefers."""

from typing import Any
from urllib.parse import quote, urlencode

from flask import Blueprint, redirect, request
from werkzeug import Response

import permeon
from permeon.api.presentation import LANGUAGES, Wording, capitalise, wording

blueprint = Blueprint("language", __name__)

_COOKIE = "permeon_lang"
_COOKIE_AGE_S = 365 * 24 * 3600


def current_wording() -> Wording:
    """Return the words in the language of this request."""
    preferred = [request.cookies.get(_COOKIE), *(tag[:2].lower() for tag in request.accept_languages.values())]
    return wording(next((lang for lang in preferred if lang in LANGUAGES), "en"))


@blueprint.before_app_request
def remember_the_language() -> Response | None:
    """Take `?lang=` out of the address, and keep it for all later pages."""
    if request.method != "GET" or request.args.get("lang") not in LANGUAGES:
        return None
    others = urlencode([pair for pair in request.args.items(multi=True) if pair[0] != "lang"])
    response = redirect(f"{request.host_url}{quote(request.path.lstrip('/'))}{'?' if others else ''}{others}")
    response.set_cookie(_COOKIE, request.args["lang"], _COOKIE_AGE_S, samesite="Lax")
    return response


@blueprint.app_context_processor
def values_of_every_page() -> dict[str, Any]:
    """Give the templates their words."""
    return {"words": current_wording(), "capitalise": capitalise, "version": permeon.__version__}
