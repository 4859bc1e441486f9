"""How a page has long work done, and how a form gets its answer.

A page that needs a calculation asks `calculated` for it. If that takes long, the user sees the progress, and then the
page. A form that changes something goes through `submit`, which first writes down what was typed. So the form can be
shown again with its error, even after a restart, and the same form sent twice is done once.
"""

import secrets
import threading
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from flask import Blueprint, abort, current_app, redirect, render_template, request, url_for
from werkzeug import Response

from permeon import PermeonError
from permeon.api.front_end import content_id, read_json, write_json
from permeon.api.presentation import LANGUAGES, Message, wording
from permeon.app.folder import current_folder
from permeon.app.language import current_wording
from permeon.app.workers import Job, Outcome, Workers

blueprint = Blueprint("work", __name__)

_WAIT_S = 0.5  # Work that ends within this time shows no progress.
_KEEP_FORMS_S = 7 * 24 * 3600
_WRITING = threading.Lock()  # The two requests of a double click can come at the same moment.


class Stored(NamedTuple):
    """What the task of a form returns: a `notice` for the user, and any values for `calculated` by their keys."""

    notice: str
    calculations: dict[Hashable, Any] | None = None


class StillWorking(Exception):
    """The page cannot be shown before its `job` has finished. If it `is_download`, the page is a file to save."""

    def __init__(self, job: Job, *, is_download: bool = False) -> None:
        self.job = job
        self.is_download = is_download


def key_of(task: Callable[..., Any], *arguments: Any, version: str) -> Hashable:
    """Return the key under which `calculated` keeps a value."""
    return task.__name__, repr(arguments), version


def calculated(task: Callable[..., Any], *arguments: Any, version: str = "", is_download: bool = False) -> Outcome:
    """Return the outcome of a task that changes nothing. It is kept for as long as `version` stays the same.

    Raises
    ------
    StillWorking
        If it has not finished yet.
    PermeonError
        If it has failed. It is then tried again on the next request.
    """
    key = key_of(task, *arguments, version=version)
    job = _workers().start(key, partial(task, *arguments))
    if not job.finished.wait(_WAIT_S):
        raise StillWorking(job, is_download=is_download)
    if job.outcome.error:
        _workers().forget(key)
        raise PermeonError(job.outcome.error)
    return job.outcome


def submit(task: Callable[..., Stored], *arguments: Any, back: str, then: str) -> Response:
    """Start the task of the form that was sent, and lead the user to its progress.

    Parameters
    ----------
    task, arguments
        What to do in a worker.
    back, then
        The address of the form, which is shown again if the task fails, and the address to go on to if it succeeds.
    """
    form_id, path = _identify_form()
    workers = _workers()
    form = {"fields": request.form.to_dict(), "back": back, "then": then}
    with _WRITING:
        job = workers.find(form_id)
        is_running = job is not None and not job.finished.is_set()
        if not is_running and "notice" not in _read_form(form_id):
            _write_form(path, form)
            workers.forget(form_id)
            workers.start(form_id, partial(task, *arguments), partial(_write_answer, workers, path, form))
    return redirect(url_for("work.form_progress", form_id=form_id), 303)


def refuse(error: str, *, back: str) -> Response:
    """Show the form that was sent again, with an error."""
    form_id, path = _identify_form()
    with _WRITING:
        _write_form(path, {"fields": request.form.to_dict(), "back": back, "error": _in_each_language(error)})
    return _with_answer(back, form_id)


@blueprint.get("/forms/<form_id>")
def form_progress(form_id: str) -> Response:
    """Show the progress of a form's task, and go on once it has ended."""
    job = _workers().find(form_id)
    if job and not job.finished.wait(_WAIT_S):
        raise StillWorking(job)
    form = _read_form(form_id) or abort(404)
    return _with_answer(form["then"] if "notice" in form else form["back"], form_id)


@blueprint.get("/progress/<job_id>")
def progress(job_id: str) -> dict[str, Any]:
    """Tell the page that waits for a job how far that is. A job that is no longer known counts as failed."""
    job = _workers().with_id(job_id)
    if job is None or job.finished.wait(_WAIT_S):
        return {"finished": True, "failed": job is None or bool(job.outcome.error)}
    step, done, total = job.progress
    return {"finished": False, "step": current_wording().term("step", step), "done": done, "total": total}


@blueprint.app_errorhandler(StillWorking)
def show_progress(waiting: StillWorking) -> tuple[str, int]:
    """Show the progress in the place of the page."""
    return render_template("progress.html.j2", job=waiting.job, is_download=waiting.is_download), 202


@blueprint.app_context_processor
def values_of_every_form() -> dict[str, Any]:
    """Give the templates the `answer` to the form that led here, and what was `typed` in it if it has failed."""
    answer = _read_form(request.args.get("answer", ""))
    if answer and "notice" not in answer and "error" not in answer:
        answer["error"] = _in_each_language(
            Message("The app was stopped before it had finished this. Send it again: nothing is stored twice.")
        )
    typed = answer["fields"] if "error" in answer else {}
    return {"answer": answer, "typed": typed, "new_token": partial(secrets.token_hex, 8)}


def _workers() -> Workers:
    return current_app.extensions["workers"]


def _identify_form() -> tuple[str, Path]:
    """Return the id and the file of the form that was sent. Each form that is shown has a random token in it."""
    token = request.form.get("token") or secrets.token_hex(8)
    form_id = content_id({"path": request.path, "fields": request.form.to_dict(), "token": token})
    return form_id, _form_path(form_id)


def _form_path(form_id: str) -> Path:
    return current_folder().own / "forms" / f"{form_id}.json"


def _read_form(form_id: str) -> dict[str, Any]:
    """Read what is known of a form that was sent. It is empty for an id that is not known."""
    path = _form_path(form_id)
    return read_json(path) if form_id.isalnum() and len(form_id) < 64 and path.is_file() else {}


def _write_form(path: Path, form: dict[str, Any]) -> None:
    """Write down the form that was sent, and remove those of over a week ago."""
    write_json(path, form)
    for old in path.parent.iterdir():
        with suppress(OSError):
            if time.time() - old.stat().st_mtime > _KEEP_FORMS_S:
                old.unlink()


def _write_answer(workers: Workers, path: Path, form: dict[str, Any], outcome: Outcome) -> None:
    """Write down how the task of a form has ended."""
    if outcome.error:
        write_json(path, form | {"error": _in_each_language(outcome.error)})
        return
    for key, value in (outcome.value.calculations or {}).items():
        workers.remember(key, value)
    warnings = [_in_each_language(warning) for warning in outcome.warnings]
    write_json(path, form | {"notice": _in_each_language(outcome.value.notice), "warnings": warnings})


def _with_answer(address: str, form_id: str) -> Response:
    return redirect(f"{address}{'&' if '?' in address else '?'}answer={form_id}", 303)


def _in_each_language(message: str) -> dict[str, str]:
    return {lang: wording(lang).message(message) for lang in LANGUAGES}
