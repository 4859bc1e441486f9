"""One thin module per DVC stage, run as `python -m permeon.stages.<name>`. Users' dvc.yaml files name them."""

import gc
import signal
import sys
from collections.abc import Callable

from permeon.calibration.params import Params, read_params
from permeon.errors import plain_messages
from permeon.project import Project

if sys.argv[0] == "-m":  # a stage is starting as a program, and has yet to import its libraries
    gc.set_threshold(200_000)  # collecting garbage during those imports only costs time
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C during them would show a traceback


def main(stage: Callable[[Project, Params], None]) -> None:
    with plain_messages():
        project = Project.current()
        stage(project, read_params(project.params))
    gc.freeze()  # spares the collection at exit
