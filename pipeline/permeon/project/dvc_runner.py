"""The process in which `permeon repro` runs DVC: `python -m permeon.project.dvc_runner PARENT_ID ARGUMENTS...`.

It is `python -m dvc ARGUMENTS...` with the changes in `dvc_hooks`. It also ends, with its stages, when the process
that started it is gone, even if that one was killed.
"""

import os
import sys
import threading
import time
from contextlib import suppress

import psutil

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


if __name__ == "__main__":
    threading.Thread(target=_stop_with_parent, args=(int(sys.argv[1]),), daemon=True).start()

    # The parent imports this module for `stop`, and has no use for DVC, which is slow to import.
    import dvc.cli

    from permeon.project.dvc_hooks import install_hooks

    install_hooks()
    sys.exit(dvc.cli.main(sys.argv[2:]))
