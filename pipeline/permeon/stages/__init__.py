"""One thin module per DVC stage, run as `python -m permeon.stages.<name>`. Users' dvc.yaml files name them."""

import gc
from collections.abc import Callable

from permeon.calibration.params import Params, read_params
from permeon.errors import plain_messages
from permeon.project import Project

# A stage lives for seconds, mostly importing. Collecting garbage meanwhile, and again at exit, costs a quarter of that.
gc.set_threshold(200_000)


def main(stage: Callable[[Project, Params], None]) -> None:
    with plain_messages():
        project = Project.current()
        stage(project, read_params(project.params))
    gc.freeze()
