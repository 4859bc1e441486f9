"""Do long work in other processes, so that it slows no page, and so that a crash in it leaves the app running."""

import importlib
import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field
from functools import partial
from secrets import token_hex
from typing import Any, Self

from permeon import PermeonError, collect_warnings
from permeon.api.presentation import Message, describe_error, for_the_app

_PROCESSES = 3
_MOST_KEPT = 24  # finished jobs, each of which may hold a page or a file of some megabytes
# A map file can tell GDAL to open another file or an address. So GDAL goes without the drivers that open other files,
# and gets a proxy of a kind that does not exist, which makes each request fail before it connects.
_GDAL_SETTINGS = {
    "GDAL_SKIP": "OGR_VRT VRT GDALG GTI GML",
    "GDAL_HTTP_PROXY": "none://none",
    "GDAL_HTTPS_PROXY": "none://none",
    "no_proxy": "",
    "NO_PROXY": "",
}
_progress_queue: Any = None  # In a worker, this leads to the app.


@dataclass(frozen=True)
class Outcome:
    """What a task returned with its warnings, or else why it failed."""

    value: Any = None
    warnings: list[str] = field(default_factory=list)
    error: str = ""


@dataclass
class Job:
    """A task that was started. Its `progress` is the step, the amount done, and the total if that is known."""

    id: str = field(default_factory=lambda: token_hex(8))
    progress: tuple[str, int, int | None] = ("", 0, None)
    outcome: Outcome = field(default_factory=Outcome)
    finished: threading.Event = field(default_factory=threading.Event)


class Workers:
    """The worker processes, and the jobs by their keys. A key that is asked for twice makes one job."""

    def __init__(self) -> None:
        self._jobs: dict[Hashable, Job] = {}
        self._lock = threading.RLock()
        self._pool = self._new_pool()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """Stop at once. An entry of a site is stored wholly or not at all, so that loses nothing."""
        self._pool.shutdown(wait=False, cancel_futures=True)
        for process in multiprocessing.active_children():
            process.terminate()

    def warm_up(self) -> None:
        """Start a first worker, so that it has loaded its libraries by the time that the user has some work for it."""
        self._pool.submit(os.getpid)

    def start(self, key: Hashable, task: Callable[..., Any], then: Callable[[Outcome], None] | None = None) -> Job:
        """Start a task, unless there is a job with this key.

        Parameters
        ----------
        key
            Tells this work from all other.
        task
            A function that can be pickled, and that takes one argument, `progress`.
        then
            Is called with the outcome, before the job counts as finished.

        Returns
        -------
        Job
            The new job or the existing one.
        """
        with self._lock:
            job = self._jobs.get(key)
            if job is None:
                job = Job()
                try:
                    future = self._pool.submit(_run, job.id, task)
                except BrokenProcessPool:  # A worker has crashed.
                    self._pool = self._new_pool()
                    future = self._pool.submit(_run, job.id, task)
                future.add_done_callback(partial(_finish, job, then))
            self._keep(key, job)
            return job

    def find(self, key: Hashable) -> Job | None:
        """Return the job with some key, if it is still kept."""
        return self._jobs.get(key)

    def with_id(self, job_id: str) -> Job | None:
        """Return the job with some id, if it is still kept."""
        with self._lock:
            return next((job for job in self._jobs.values() if job.id == job_id), None)

    def remember(self, key: Hashable, value: Any) -> None:
        """Keep a value that other work has yielded, as if a job with this key had returned it."""
        job = Job(outcome=Outcome(value))
        job.finished.set()
        self._keep(key, job)

    def forget(self, key: Hashable) -> None:
        """Drop a job, so that its work is done again when it is next asked for."""
        with self._lock:
            self._jobs.pop(key, None)

    def _keep(self, key: Hashable, job: Job) -> None:
        """Put a job last in line, and drop the finished ones that were asked for longest ago."""
        with self._lock:
            self.forget(key)
            self._jobs[key] = job
            finished = [key for key, job in self._jobs.items() if job.finished.is_set()]
            for old in finished[:-_MOST_KEPT]:
                self.forget(old)

    def _new_pool(self) -> ProcessPoolExecutor:
        """Make the processes, with a queue of their own, since one that crashes may leave its queue locked."""
        context = multiprocessing.get_context("spawn")
        queue = context.SimpleQueue()
        threading.Thread(target=self._follow_progress, args=[queue], daemon=True).start()
        return ProcessPoolExecutor(_PROCESSES, context, _prepare_worker, (queue,))

    def _follow_progress(self, queue: Any) -> None:
        """Pass what the workers report on to their jobs."""
        while True:
            job_id, progress = queue.get()
            if job := self.with_id(job_id):
                job.progress = progress


def _finish(job: Job, then: Callable[[Outcome], None] | None, future: Future[Outcome]) -> None:
    """Give a job its outcome. A fault in Permeon itself goes to the terminal in full."""
    try:
        job.outcome = future.result()
    except BrokenProcessPool:
        job.outcome = Outcome(error=Message("The calculation has stopped, perhaps for lack of memory. Try it again."))
    except Exception:
        logging.getLogger(__name__).exception("A task has failed.")
        job.outcome = Outcome(error=unexpected_fault())
    try:
        if then:
            then(job.outcome)
    finally:
        job.finished.set()


def unexpected_fault() -> str:
    """Return the message for a fault that is not the user's."""
    return Message(
        "Permeon has met a fault of its own. The window from which the app was started has the details. Send those to "
        "whoever maintains Permeon for you."
    )


def _prepare_worker(progress_queue: Any) -> None:
    """Set up a new worker process, and load the libraries that nearly all work needs."""
    global _progress_queue
    _progress_queue = progress_queue
    os.environ.update(_GDAL_SETTINGS)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # On Ctrl+C it is the app that stops its workers.
    threading.Thread(target=_exit_with_the_app, daemon=True).start()
    for module in ("permeon.api.site", "geopandas", "pyogrio"):
        importlib.import_module(module)


def _exit_with_the_app() -> None:
    """End this worker once the app has gone, also if that was killed."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


def _run(job_id: str, task: Callable[..., Any]) -> Outcome:
    """Run a task in a worker."""

    def progress(step: str, done: int, total: int | None) -> None:
        _progress_queue.put((job_id, (step, done, total)))

    with collect_warnings() as warnings, for_the_app():
        try:
            return Outcome(task(progress), warnings)
        except (PermeonError, OSError, MemoryError) as error:
            return Outcome(error=describe_error(error))
