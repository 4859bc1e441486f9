"""Answer only to the user's own browser tab.

Any web page can make a browser send requests to this computer. It cannot forge the headers that are checked here.
"""

from flask import Blueprint, Response, request

blueprint = Blueprint("guards", __name__)

_POLICY = "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
# A dossier is one file, with its styles and its script inside it.
POLICY_OF_A_DOCUMENT = (
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
)


@blueprint.before_app_request
def refuse_other_hosts() -> Response | None:
    """Refuse a request for any other name than this computer's, such as one that a web page has pointed at it."""
    port = request.environ["SERVER_PORT"]
    hosts = [f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")]
    if request.headers.get("Host", "").lower() in hosts:
        return None
    return Response(f"Permeon answers only at http://{hosts[0]}/. Open that address.\n", 400, mimetype="text/plain")


@blueprint.before_app_request
def refuse_other_origins() -> Response | None:
    """Refuse whatever another web page sends, apart from a link that the user follows from it."""
    own_origin = f"http://{request.headers['Host'].lower()}"
    is_own = request.headers.get("Origin", own_origin) == own_origin
    is_own &= request.headers.get("Sec-Fetch-Site", "none") in ("same-origin", "none")
    is_link = request.method == "GET" and request.headers.get("Sec-Fetch-Dest") == "document"
    if is_own or is_link:
        return None
    text = f"This request came from another web page, and is refused. Open {own_origin}/ and try again there.\n"
    return Response(text, 403, mimetype="text/plain")


@blueprint.after_app_request
def restrict_the_browser(response: Response) -> Response:
    """Let a page load nothing from elsewhere, and keep the browser from showing a decision that has since changed."""
    response.headers.setdefault("Content-Security-Policy", _POLICY)
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["Cache-Control"] = "no-store"
    return response
