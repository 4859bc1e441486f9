"""`python -m dvc`, which ends with its stages when the process that started it is gone, even if that was killed.

Its first argument is that process's ID.
"""

import gc
import os
import sys
import threading
import time
from contextlib import suppress

import psutil

_LOOK_EVERY_S = 0.2


def stop(process: psutil.Process) -> None:
    """Kill it and all that it started. Every file is written whole or not at all, so nothing is left half done."""
    with suppress(psutil.Error):
        for each in [*process.children(recursive=True), process]:
            with suppress(psutil.Error):
                each.kill()


def _follow(parent_id: int) -> None:
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_id)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_LOOK_EVERY_S)
    stop(psutil.Process(os.getpid()))


if __name__ == "__main__":
    gc.disable()  # looking for garbage takes a third of DVC's own time
    threading.Thread(target=_follow, args=(int(sys.argv[1]),), daemon=True).start()
    from dvc.cli import main

    status = main(sys.argv[2:])
    gc.freeze()
    sys.exit(status)
