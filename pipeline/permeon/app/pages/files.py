"""Bring files into a site: drop them, see how they are read, say what their columns are, and add them."""

import re
from typing import Any

from flask import Blueprint, abort, g, redirect, render_template, request, url_for
from werkzeug import Response

import permeon
from permeon import PermeonError
from permeon.api.presentation import Message
from permeon.app import tasks, work
from permeon.app.column_roles import OF_ONE_CHEMICAL, name_roles
from permeon.app.folder import current_folder
from permeon.app.language import current_wording
from permeon.app.pages.faults import too_large
from permeon.app.pages.site import download
from permeon.app.uploads import MOST_FILES, UNPACKED_LIMIT_MB, UPLOAD_LIMIT_MB, Upload, Uploads

blueprint = Blueprint("files", __name__)

_CODE_OF_NAME = {"RD": "28992", "RDNEW": "28992", "WGS84": "4326"}
_EPSG_CODE = re.compile(r"(?:EPSG:? ?)?(\d{4,6})", re.IGNORECASE)


@blueprint.get("/files")
def page() -> str:
    """Offer a place to drop each kind of file, and list the files that wait and those that the site has."""
    limits = {"upload_mb": UPLOAD_LIMIT_MB, "unpacked_mb": UNPACKED_LIMIT_MB, "files": MOST_FILES}
    return render_template(
        "files.html.j2",
        statuses=g.site.status.entry_statuses(),
        limits=limits,
        too_large=too_large(),
        own_tables={kind: permeon.describe_input(kind) for kind in ("chemicals", "law")},
    )


@blueprint.get("/templates/<any(chemicals, law):kind>.xlsx")
def template(kind: str) -> Response:
    """Download an empty table of one's own chemicals or legal values."""
    return download(work.calculated(tasks.template, kind, is_download=True).value, kind, ".xlsx")


@blueprint.post("/files/<any(pipes, reports, tap, plumes, background, chemicals, law):kind>")
def receive(kind: str) -> Response:
    """Keep the files that were dropped, and go on to how they are read."""
    try:
        upload_id = Uploads(current_folder(), g.site.name).receive(kind, request.files.getlist("files"))
    except PermeonError as error:
        return work.refuse(error.message, back=url_for(".page"))
    return redirect(url_for(".reading", upload_id=upload_id), 303)


@blueprint.get("/uploads/<upload_id>")
def reading(upload_id: str) -> str:
    """Show how the files of an upload are read, and let the user change that."""
    upload = _find(upload_id)
    preview = work.calculated(tasks.preview_upload, g.site.root, upload, version=upload.version + g.site.status.version)
    roles = name_roles(upload.kind, current_wording())
    values = {"upload": upload, "preview": preview.value, "roles": roles, "of_one_chemical": OF_ONE_CHEMICAL}
    return render_template("reading.html.j2", **values)


@blueprint.post("/uploads/<upload_id>")
def settle(upload_id: str) -> Response:
    """Add the files if the user asks for that, and has seen how they are read with these choices. Else read them."""
    upload = _find(upload_id)
    back = url_for(".reading", upload_id=upload_id)
    try:
        options = _read_choices()
    except PermeonError as error:
        return work.refuse(error.message, back=back)
    if "add" in request.form and options == upload.options and request.form["add"] == upload.version:
        return work.submit(tasks.add_upload, g.site.root, upload, back=back, then=url_for(".page"))
    upload.choose(options)
    if "add" in request.form:
        message = Message("Nothing is added yet, since the choices have changed. Check this reading, and then add it.")
        return work.refuse(message, back=back)
    return redirect(back, 303)


@blueprint.post("/uploads/<upload_id>/discard")
def discard(upload_id: str) -> Response:
    """Remove one file of an upload, or all of them."""
    upload = _find(upload_id)
    if "file" not in request.form:
        upload.discard()
        return redirect(url_for(".page"), 303)
    paths = {path.name: path for path in upload.paths}
    if len(paths) > 1 and request.form["file"] in paths:
        paths[request.form["file"]].unlink()
    return redirect(url_for(".reading", upload_id=upload_id), 303)


def _find(upload_id: str) -> Upload:
    """Return an upload. If it was added or discarded in the meantime, go to the list of files, which shows that."""
    upload = next((upload for upload in g.site.uploads if upload.id == upload_id), None)
    return upload or abort(redirect(url_for(".page", gone=1), 303))


def _read_choices() -> dict[str, Any]:
    """Turn the form into the options of `Site.add`. Those that are not given are left out."""
    form = request.form
    columns = {}
    keep = {}
    headers = {name.removeprefix("header-"): form[name].strip() for name in form if name.startswith("header-")}
    for number, header in headers.items():
        if not header:
            continue
        role = form.get(f"role-{number}", "")
        if role == OF_ONE_CHEMICAL:
            role = form.get(f"chemical-{number}", "").strip()
            if not role:
                raise PermeonError("Type the chemical and the unit of the column '{header}'.", header=header)
        if role:
            columns[header] = role
        if values := _split(form.get(f"keep-{number}", "")):
            keep[header] = values
    crs = form.get("crs", "").strip()
    code = _EPSG_CODE.fullmatch(_CODE_OF_NAME.get(crs.upper().replace(" ", ""), crs))
    if crs and not code:  # A coordinate system in any other form can name a file.
        raise PermeonError("'{name}' is no coordinate system. Give a code such as {crs}.", name=crs, crs="EPSG:28992")
    options = {
        "columns": columns,
        "keep": keep,
        "sheet": form.get("sheet", "").strip(),
        "layer": _split(form.get("layer", "")),
        "crs": code and f"EPSG:{code[1]}",
    }
    return {name: value for name, value in options.items() if value}


def _split(text: str) -> list[str]:
    """Split a field into the values that stand between its semicolons."""
    return list(filter(None, map(str.strip, text.split(";"))))
