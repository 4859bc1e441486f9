"""The page that says what went wrong, and what to do about it."""

from flask import Blueprint, current_app, render_template
from werkzeug.exceptions import HTTPException

from permeon import PermeonError
from permeon.api.presentation import Message, describe_error
from permeon.app.uploads import MOST_FILES, UPLOAD_LIMIT_MB
from permeon.app.workers import unexpected_fault

blueprint = Blueprint("faults", __name__)


def too_large() -> str:
    """Return the message for a request beyond the limits. The page gives it too, before it sends any file."""
    return Message(
        "That is too much at once. The limit is {limit_mb} MB in at most {count} files. Add them in parts, or export "
        "only the area of the site.",
        limit_mb=UPLOAD_LIMIT_MB,
        count=MOST_FILES,
    )


@blueprint.app_errorhandler(Exception)
def show_fault(error: Exception) -> tuple[str, int]:
    """Show any error as a page of the app."""
    if isinstance(error, PermeonError | OSError | MemoryError):
        return _page(describe_error(error), 422)
    if not isinstance(error, HTTPException):
        current_app.logger.error("A page has failed.", exc_info=error)
        return _page(unexpected_fault(), 500)
    if error.code == 413:
        return _page(too_large(), 413)
    message = Message("There is no such page. Its site may have been moved or renamed. Look for it on the first page.")
    return _page(message, error.code or 404)


def _page(message: str, status: int) -> tuple[str, int]:
    return render_template("fault.html.j2", error=message), status
