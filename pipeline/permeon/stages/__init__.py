"""One thin module per DVC stage. A `dvc.yaml` runs it as `permeon-stage NAME`, or in format 1 with `python -m`."""

import gc
import importlib
import os
import pkgutil
import signal
import sys
from collections.abc import Callable
from pathlib import Path

from permeon.calibration.params import Params, read_params
from permeon.errors import PermeonError, plain_messages
from permeon.paths import ProjectPaths


def main(stage: Callable[[ProjectPaths, Params], None]) -> None:
    """Run a stage in the project that DVC runs it for."""
    with plain_messages():
        # On a network share, Windows starts a command in its own folder instead of the project's.
        project = ProjectPaths.around(Path.cwd()) or ProjectPaths.open(os.environ.get("DVC_ROOT", "."))
        stage(project, read_params(project.params))


def launch() -> None:
    """The command `permeon-stage`."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C during the imports would show a traceback
    with plain_messages():
        names = [module.name for module in pkgutil.iter_modules(__path__)]
        if len(sys.argv) != 2 or sys.argv[1] not in names:
            raise PermeonError(f"Name one stage of {', '.join(names)}; or run them all with `permeon repro`.")
    # A stage is mostly imports, which leave no garbage. Looking for it, then and at the exit, takes a fifth of a refit.
    gc.disable()
    stage = importlib.import_module(f"permeon.stages.{sys.argv[1]}")
    gc.freeze()
    gc.enable()
    main(stage.run)
