"""Put the app together, and serve it to this computer alone."""

import mimetypes
import webbrowser
from collections.abc import Callable
from pathlib import Path

from cheroot import wsgi
from flask import Flask

from permeon import PermeonError
from permeon.app import guards, language, work
from permeon.app.folder import SitesFolder
from permeon.app.pages import BLUEPRINTS
from permeon.app.uploads import MOST_FILES, UPLOAD_LIMIT_BYTES
from permeon.app.workers import Workers

HOST = "127.0.0.1"
_THREADS = 24  # A browser opens up to six connections, and each tab that waits for some work holds a thread.


def create_app(folder: SitesFolder, workers: Workers) -> Flask:
    """Make the WSGI application for a folder of sites."""
    # Windows may have another type for scripts in its registry, and a browser would then refuse to run ours.
    mimetypes.add_type("text/javascript", ".js")
    app = Flask("permeon.app")
    app.config.update(MAX_CONTENT_LENGTH=UPLOAD_LIMIT_BYTES, MAX_FORM_PARTS=MOST_FILES + 1)
    app.extensions.update(folder=folder, workers=workers)
    app.jinja_options = {"autoescape": True, "trim_blocks": True, "lstrip_blocks": True}
    for blueprint in (guards.blueprint, language.blueprint, work.blueprint, *BLUEPRINTS):
        app.register_blueprint(blueprint)
    return app


def serve(root: Path, port: int, announce: Callable[[str], None], *, open_browser: bool) -> None:
    """Run the app until the program is stopped.

    Parameters
    ----------
    root
        The folder that holds the sites. It is made if it does not exist.
    port
        The port to listen on. With 0 the system chooses a free one.
    announce
        Is called with the address of the app, once that answers.
    open_browser
        Whether to open that address in the user's browser.
    """
    folder = SitesFolder.open(root)
    with Workers() as workers:
        server = wsgi.Server((HOST, port), create_app(folder, workers), numthreads=_THREADS, shutdown_timeout=1)
        try:
            server.prepare()
        except OSError as error:
            raise PermeonError(
                f"Port {port} is in use, or closed to you. If Permeon's app is running already, open "
                f"http://{HOST}:{port}/ in your browser. Otherwise give another number with --port."
            ) from error
        try:
            workers.warm_up()
            address = f"http://{HOST}:{server.bind_addr[1]}/"
            announce(address)
            if open_browser:
                webbrowser.open(address)
            server.serve()
        finally:
            server.stop()
