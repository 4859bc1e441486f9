"""The command `permeon app`."""

from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import permeon
from permeon.cli.output import say


def serve(
    folder: Annotated[Path, Argument(help="The folder that holds the sites. It is made if need be.")] = Path(),
    port: Annotated[int, Option(metavar="NUMBER", min=0, max=65535, help="0 takes any that is free.")] = 8516,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open the app for engineers in the browser. It runs on this computer alone, until you stop it.

    \b
    Example:
      permeon app sites
    """
    if not all(map(find_spec, ("flask", "cheroot", "geopandas", "pyogrio"))):
        raise permeon.PermeonError(
            'The app needs Permeon\'s extra `app`. In a clone, run `pip install -e ".[app]"`. Otherwise run '
            "`pip install flask cheroot geopandas`."
        )
    from permeon.app.server import serve as run

    def announce(address: str) -> None:
        say(f"Permeon is running at {address} with the sites in {folder.resolve()}")
        say("Leave this window open while you use it. Press Ctrl+C to stop.")

    with suppress(KeyboardInterrupt):  # That is the usual way to stop.
        run(folder, port, announce, open_browser=not no_browser)
