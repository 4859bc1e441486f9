"""What all pages of one site share: the site itself, which they find in `g.site`."""

from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import Any

from flask import Blueprint, g, request, send_file
from werkzeug import Response

from permeon.api.site_views import SiteStatus, site_status
from permeon.app.column_roles import name_kinds
from permeon.app.folder import current_folder, safe_name
from permeon.app.language import current_wording
from permeon.app.uploads import Upload, Uploads

blueprint = Blueprint("site", __name__, url_prefix="/sites/<name>")


@dataclass(frozen=True)
class OpenSite:
    """The site of this request, with the `name` and the `root` of its folder, and the `uploads` that wait for it."""

    name: str
    root: Path
    status: SiteStatus
    uploads: list[Upload]


@blueprint.url_value_preprocessor
def take_the_name(_: str | None, values: dict[str, Any] | None) -> None:
    """Keep the name of the site out of the arguments of the pages."""
    g.site_name = (values or {}).pop("name")


@blueprint.before_request
def open_the_site() -> None:
    """Read the log of the site. This comes after the guards."""
    root = current_folder().site(g.site_name)
    uploads = Uploads(current_folder(), g.site_name).waiting()
    g.site = OpenSite(g.site_name, root, site_status(root), uploads)


@blueprint.url_defaults
def give_the_name(_: str, values: dict[str, Any]) -> None:
    """Let a link from one page of a site lead to a page of the same site."""
    if "site_name" in g:
        values.setdefault("name", g.site_name)


@blueprint.context_processor
def values_of_a_site() -> dict[str, Any]:
    """Give the templates the site, and the names of the kinds of file."""
    return {"site": g.get("site"), "kinds": name_kinds(current_wording()), "tab": request.blueprint}


def download(content: bytes, subject: str, suffix: str) -> Response:
    """Send a file to be saved, named after the site."""
    return send_file(
        BytesIO(content), as_attachment=True, download_name=f"{safe_name(g.site.status.title)} {subject}{suffix}"
    )
