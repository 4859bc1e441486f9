"""The process in which `permeon repro` runs DVC: `python -m permeon.project.dvc_runner PARENT_ID ARGUMENTS...`.

It differs from `python -m dvc ARGUMENTS...` in two ways.

- Permeon's own stages run inside this process. In a process of its own, each stage imports pandas, SciPy and the
  other libraries again, which takes more time than all the computing. DVC still decides which stages run, and it
  hashes, caches and records their outputs.
- It ends when the process that started it is gone, even if that one was killed.
"""

import os
import runpy
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import chdir, suppress
from functools import partial
from typing import Any

import psutil

from permeon.calibration.stage_order import STAGES

_MODULE_OF_COMMAND = {f"permeon-stage {name}": f"permeon.stages.{name}" for name in STAGES}
_POLL_INTERVAL_S = 0.2


def stop(process: psutil.Process) -> None:
    """Kill a process and all the processes that it started.

    This leaves nothing half done, because every file is written whole or not at all.

    Parameters
    ----------
    process
        The process that runs DVC. It may have ended already.
    """
    with suppress(psutil.Error):
        for member in [*process.children(recursive=True), process]:
            with suppress(psutil.Error):
                member.kill()


def _stop_with_parent(parent_id: int) -> None:
    """Wait until the parent process has ended, and then stop this one."""
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_id)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_POLL_INTERVAL_S)
    stop(psutil.Process(os.getpid()))


def _run_command(run_in_shell: Callable[..., None], shell: str | None, command: str, /, **options: Any) -> None:
    """Run a command of `dvc.yaml`: one of Permeon's stages in this process, and any other command in the shell."""
    from dvc.stage.exceptions import StageCmdFailedError

    if command not in _MODULE_OF_COMMAND:
        run_in_shell(shell, command, **options)
        return
    try:
        with chdir(options["cwd"]):
            runpy.run_module(_MODULE_OF_COMMAND[command], run_name="__main__")
    except SystemExit as stopped:  # The stage has printed its own message.
        raise StageCmdFailedError(command, stopped.code) from None
    except Exception:  # This is a fault in Permeon, whose traceback DVC would hide.
        traceback.print_exc()
        raise StageCmdFailedError(command, 1) from None


def _run_dvc(arguments: list[str]) -> int:
    """Run DVC's command line, and return its exit status."""
    import dvc.cli
    import dvc.stage.run

    # DVC has no setting for how a command is started, so its function for that is wrapped. That function is private,
    # which is why pyproject.toml allows one minor version of DVC.
    dvc.stage.run._run = partial(_run_command, dvc.stage.run._run)
    return dvc.cli.main(arguments)


if __name__ == "__main__":
    threading.Thread(target=_stop_with_parent, args=(int(sys.argv[1]),), daemon=True).start()
    sys.exit(_run_dvc(sys.argv[2:]))
