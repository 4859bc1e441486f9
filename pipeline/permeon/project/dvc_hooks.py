"""The two changes that `permeon repro` makes to how DVC works. A plain `dvc repro` gives the same files without them.

- Permeon's own stages run inside DVC's process. In a process of its own, each stage imports pandas, SciPy and the
  other libraries again, which takes longer than all the computing.
- `dvc.lock` is written once, at the end, instead of being parsed and written again after each stage. If the process is
  killed before that, DVC finds that the finished stages do not match the lock, and restores or repeats them.

DVC still decides which stages run, and it hashes, caches and records their outputs. It has no setting for either
change, so three of its internal functions are replaced. That is why pyproject.toml allows one minor version of DVC.
"""

import runpy
import traceback
from collections import defaultdict
from contextlib import chdir
from typing import Any

import dvc.repo.reproduce
import dvc.stage.run
from dvc.repo.reproduce import _reproduce as reproduce_stages
from dvc.stage import PipelineStage
from dvc.stage.exceptions import StageCmdFailedError
from dvc.stage.run import _run as run_in_shell

from permeon.calibration.stage_order import STAGES

_MODULE_OF_COMMAND = {f"permeon-stage {name}": f"permeon.stages.{name}" for name in STAGES}


def install_hooks() -> None:
    """Make both changes for the rest of this process, which must do nothing but run one command of DVC."""
    dvc.stage.run._run = _run_command
    dvc.repo.reproduce._reproduce = _reproduce_and_write_lock_once


def _run_command(executable: str | None, command: str, **options: Any) -> None:
    """Run a command of `dvc.yaml`: one of Permeon's stages in this process, and any other command in a shell."""
    if command not in _MODULE_OF_COMMAND:
        run_in_shell(executable, command, **options)
        return
    try:
        with chdir(options["cwd"]):
            runpy.run_module(_MODULE_OF_COMMAND[command], run_name="__main__")
    except SystemExit as stopped:  # The stage has printed its own message.
        raise StageCmdFailedError(command, stopped.code) from None
    except Exception:  # This is a fault in Permeon, whose traceback DVC would hide.
        traceback.print_exc()
        raise StageCmdFailedError(command, 1) from None


def _reproduce_and_write_lock_once(*arguments: Any, **options: Any) -> Any:
    """Let DVC run the stages, and then record those that have finished, even if a later one has failed."""
    finished_by_file = defaultdict(list)

    def record_later(stage: PipelineStage, **_: Any) -> None:
        finished_by_file[stage.path].append(stage)

    PipelineStage.dump = record_later
    try:
        return reproduce_stages(*arguments, **options)
    finally:
        for stages in finished_by_file.values():
            stages[0].dvcfile.dump_stages(stages, update_pipeline=False)
