"""The stages that DVC runs, one module each.

Each module has a function `run(project, params)`, which reads what earlier stages wrote, calls the calibration and
writes the result. A `dvc.yaml` starts a stage as `permeon-stage NAME`, or as `python -m permeon.stages.NAME` in a
project of format 1.
"""

import importlib
import os
import sys
from collections.abc import Callable
from pathlib import Path

from permeon.calibration.params import Params, read_params
from permeon.calibration.stage_order import STAGES
from permeon.errors import PermeonError, plain_messages
from permeon.paths import ProjectPaths


def main(stage: Callable[[ProjectPaths, Params], None]) -> None:
    """Run a stage in the project for which DVC started it, and show bad input as a message without a traceback.

    Parameters
    ----------
    stage
        The function `run` of a stage's module.
    """
    with plain_messages():
        # On a network share, Windows starts a command in its own folder instead of the project's.
        project = ProjectPaths.around(Path.cwd()) or ProjectPaths.open(os.environ.get("DVC_ROOT", "."))
        stage(project, read_params(project.params))


def launch() -> None:
    """Run the stage that is named on the command line. This is the command `permeon-stage`."""
    with plain_messages():
        if len(sys.argv) != 2 or sys.argv[1] not in STAGES:
            raise PermeonError(f"Name one stage of {', '.join(STAGES)}; or run them all with `permeon repro`.")
        stage = importlib.import_module(f"permeon.stages.{sys.argv[1]}")
    main(stage.run)
