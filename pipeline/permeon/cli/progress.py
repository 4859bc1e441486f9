"""The progress bar of long commands."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[str, int, int | None], None]  # takes the step, the amount done, and the total if it is known
_MANY_ROWS = 100_000
_LONG_S = 2


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Yield a callback that draws a bar on stderr for each step. Nothing appears for work that is small and quick."""
    # Rich is imported here because it would slow down `--help`.
    from rich import progress
    from rich.console import Console

    bars = progress.Progress(
        progress.TextColumn("{task.description:9}"),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        console=Console(stderr=True),
        redirect_stdout=False,
    )
    bar_of_step: dict[str, progress.TaskID] = {}
    started = time.monotonic()

    def advance(step: str, done: int, total: int | None) -> None:
        is_long = (total or done) >= _MANY_ROWS or time.monotonic() - started > _LONG_S
        if not (bar_of_step or is_long):
            return
        if step not in bar_of_step:
            for earlier in bars.tasks:  # a step whose total was unknown is complete once the next one starts
                bars.update(earlier.id, total=earlier.completed)
            bar_of_step[step] = bars.add_task(step, total=total)
            bars.start()
        bars.update(bar_of_step[step], completed=done, total=total)

    try:
        yield advance
    finally:
        if bar_of_step:
            bars.stop()
