"""The calls of the API that run in a worker. The last argument of each is the function that is told of the progress."""

import secrets
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

import permeon
from permeon.api import one_pipe, site_views
from permeon.api.presentation import Message, show_original_paths, wording
from permeon.api.site_views import Progress
from permeon.app.folder import EXAMPLE_NAME, SitesFolder
from permeon.app.uploads import Upload
from permeon.app.work import Stored, key_of

Fields = dict[str, str]


def make_site(folder: SitesFolder, name: str, title: str, _: Progress) -> Stored:
    """Make an empty site in a folder of its own."""
    try:
        (folder.root / name).mkdir()
    except FileExistsError:
        raise permeon.PermeonError(
            "There is a site or a folder called {name} already. Open that, or choose another name.", name=name
        ) from None
    permeon.Site.new(folder.root / name, title)
    return Stored(Message("The site is made. Give it its register and its lab reports."))


def make_example(folder: SitesFolder, _: Progress) -> Stored:
    """Make the example site. It is built under a hidden name, so that nobody sees half of it."""
    partial = folder.own / f"example-{secrets.token_hex(4)}"
    try:
        permeon.Site.new(partial, example=True)
        if not (folder.root / EXAMPLE_NAME).exists():
            partial.rename(folder.root / EXAMPLE_NAME)
    finally:
        shutil.rmtree(partial, ignore_errors=True)
    return Stored(Message("This neighbourhood is invented. Try in it whatever you like."))


def preview_upload(site: Path, upload: Upload, progress: Progress) -> site_views.Preview:
    """Read the files of an upload, and store nothing."""
    return site_views.preview(site, upload.kind, upload.paths, upload.options, progress)


def add_upload(site: Path, upload: Upload, progress: Progress) -> Stored:
    """Store the files of an upload in the site."""
    paths = upload.paths
    with show_original_paths({str(path): path.name for path in paths}):
        number = permeon.Site(site).add(upload.kind, paths, **upload.options, progress=progress)
    upload.discard()
    return Stored(
        Message(
            "Added {names}. That is entry {number} in the log.",
            number=number,
            names=", ".join(path.name for path in paths),
        )
    )


def screen(site: Path, fields: Fields, lang: str, progress: Progress) -> Stored:
    """Screen a site as of today. The page of the report comes along, so that showing it takes no second screening."""
    # A field that was left as it was shown is not passed on, or it would undo what was since changed in another tab.
    changed = {name: text for name, text in fields.items() if text != fields.get(f"shown-{name}")}
    options: dict[str, Any] = {"reset": True}
    if "reset" not in fields:
        options = {
            "radius_m": one_pipe.read_number("radius_m", changed.get("radius_m", "")),
            "rounds": changed.get("rounds"),
            "contaminated_since": changed.get("contaminated_since"),
            "coefficient_set": known_set(changed.get("set", "")),
        }
    # The report itself shows the warnings.
    with tempfile.TemporaryDirectory() as folder, permeon.collect_warnings():
        path = Path(folder, "report.html")
        result = permeon.Site(site).screen(output=path, lang=lang, repeat=False, progress=progress, **options)
        page = path.read_bytes()
    entry = site_views.site_status(site).log[result.attrs["entry"]]
    key = key_of(screening_file, site, entry.number, ".html", lang, version=entry["id"])
    return Stored(Message("The site is screened. That is entry {number} in the log.", number=entry.number), {key: page})


def screening_file(site: Path, entry: int, suffix: str, lang: str, progress: Progress) -> bytes:
    """Give a stored screening again, as a page, a workbook or a GeoPackage."""
    return _written(suffix, lambda path: permeon.Site(site).reproduce(entry, output=path, lang=lang, progress=progress))


def changes(site: Path, since: int, progress: Progress) -> pd.DataFrame:
    """List what has changed between an earlier screening and the last."""
    return permeon.Site(site).changes(since, progress=progress)


def wells(site: Path, progress: Progress) -> pd.DataFrame:
    """List the results of all wells over time."""
    return permeon.Site(site).wells(progress=progress)


def plan_file(site: Path, samples: int, suffix: str, lang: str, progress: Progress) -> bytes:
    """Make the sampling plan, as the field form or as the sheet for the results."""
    return _written(suffix, lambda path: permeon.Site(site).plan(samples, output=path, lang=lang, progress=progress))


def record(site: Path, fields: Fields, _: Progress) -> Stored:
    """Record what the form says about a pipe. The form has the fields of all kinds of record."""
    kind = fields.get("kind", "")
    details: dict[str, Any] = {name: fields.get(name, "") for name in ("date", "by", "reason")}
    if kind == "overruled":
        details["action"] = fields.get("action")
    elif kind == "replaced":
        details |= {name: fields.get(name) or None for name in ("material", "joint")}
        details |= {name: one_pipe.read_number(name, fields.get(name, "")) for name in ("outer_diameter_mm", "wall_mm")}
    number = permeon.Site(site).record(fields.get("pipe", ""), kind, **details)
    return Stored(Message("Entry {number} records this. It counts from the next screening on.", number=number))


def withdraw(site: Path, entry: int, fields: Fields, _: Progress) -> Stored:
    """Stop a file or a record from counting."""
    permeon.Site(site).withdraw(entry, by=fields.get("by", ""), reason=fields.get("reason", ""))
    return Stored(Message("Entry {number} is withdrawn, from the next screening on.", number=entry))


def trace(chemical: str, material: str, set_name: str | None, lang: str, progress: Progress) -> one_pipe.TracedLimit:
    """Trace a limit to its coefficients and their papers."""
    return one_pipe.trace(chemical, material, set_name, wording(lang), progress)


def dossier(set_name: str | None, lang: str, progress: Progress) -> bytes:
    """Make the dossier of a set."""
    return _written(".html", lambda path: permeon.dossier(path, set_name, lang=lang, progress=progress))


def template(kind: str, _: Progress) -> bytes:
    """Make an empty table to fill in."""
    return _written(".xlsx", lambda path: permeon.write_table(permeon.template(kind), path))


def known_set(label: str) -> str | None:
    """Find the set that a name or a label stands for, or None for an empty text. A path is never taken for a set."""
    if not label:
        return None
    name, _, rest = label.partition("@")
    sets = permeon.list_sets()
    fitting = sets["name"][sets["id"] == rest.split(" ")[0] if rest else sets["name"] == name].tolist()
    if not fitting:
        raise permeon.PermeonError(
            "This computer does not have the coefficient set {name}. Choose another.", name=label
        )
    return name if name in fitting else fitting[0]


def _written(suffix: str, write: Callable[[Path], object]) -> bytes:
    """Have a file written, and return its content."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"result{suffix}")
        write(path)
        return path.read_bytes()
