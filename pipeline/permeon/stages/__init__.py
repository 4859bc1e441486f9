"""One thin module per DVC stage, run as `python -m permeon.stages.<name>`. Users' dvc.yaml files name them."""

from collections.abc import Callable

from permeon.calibration.params import Params, read_params
from permeon.errors import plain_messages
from permeon.project import Project


def main(stage: Callable[[Project, Params], None]) -> None:
    with plain_messages():
        project = Project.current()
        stage(project, read_params(project.params))
