"""Shows a result: as a table to read, as data, or in a file."""

import io
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from permeon.cli.terminal import show
from permeon.errors import PermeonError, printable, warn
from permeon.files import numbered
from permeon.paths import check_outputs, project_from

if TYPE_CHECKING:
    import pandas as pd

    from permeon.tables.read import Progress


def say(message: str) -> None:
    print(printable(message), file=sys.stderr)


def free_name(wanted: str) -> Path:
    """For a file that the user did not name, so that it replaces none."""
    return next(name for name in numbered(Path(wanted)) if not name.exists())


class _Printable(io.StringIO):
    """Data that go to a file or a pipe stay exact. On a terminal they are only to be read."""

    def write(self, text: str) -> int:
        return sys.stdout.write(printable(text))


@dataclass(frozen=True)
class Destination:
    format: str = "table"
    path: Path | None = None

    @classmethod
    def checked(cls, format: str, path: Path | None, *inputs: Path | None) -> "Destination":
        """Refuses a bad file name before the work is done, not after."""
        if path:
            from permeon.tables.write import check_suffix

            check_suffix(path)
            check_outputs([path], inputs, project_from(None))
        return cls(format, path)

    @property
    def for_reading(self) -> bool:
        return self.format == "table" and not self.path

    @contextmanager
    def working(self) -> Iterator["Progress"]:
        """Around the calculation: shows its progress, and stops it as soon as it is known that the result won't fit."""
        from permeon.tables.xlsx_writer import bound_for

        with bound_for(self.path), progress_bar() as progress:
            yield progress

    def emit(self, frame: "pd.DataFrame", hide: Sequence[str] = (), digits: int = 4) -> None:
        """`hide` names the columns that only the data formats get."""
        if self.for_reading:
            show(frame.drop(columns=list(hide), errors="ignore"), digits)
            return
        from permeon.tables import write

        with progress_bar() as progress:
            if self.path:
                write.write_table(frame, self.path, progress)
            elif self.format == "csv":
                write.write_csv(frame, _Printable() if sys.stdout.isatty() else sys.stdout)
            else:
                write.write_json_rows(frame, sys.stdout)
        if self.path:
            say(f"Wrote {len(frame):,} rows to {self.path}")

    def plot(self, path: Path | None, stem: str, *tables: "pd.DataFrame") -> None:
        """Draws the figure called `stem`. A reader gets it unasked, under a name that is still free."""
        if path is None and not self.for_reading:
            return
        from permeon.report import figures

        target = path or free_name(f"{stem}.png")
        try:
            figures.save_figure(getattr(figures, stem)(*tables), target)
        except PermeonError as error:
            if path:
                raise
            warn(f"There is no plot; name another place for it with --plot. {error}")
        else:
            say(f"Wrote the plot to {target}")


@contextmanager
def progress_bar() -> Iterator["Progress"]:
    """A bar on stderr that appears only for long work."""
    from rich import progress
    from rich.console import Console

    columns = (progress.TextColumn("{task.description:9}"), progress.BarColumn(), progress.MofNCompleteColumn())
    bar = progress.Progress(*columns, console=Console(stderr=True), redirect_stdout=False)
    tasks: dict[str, progress.TaskID] = {}
    start = time.monotonic()

    def advance(step: str, done: int, total: int | None) -> None:
        if tasks or (total or done) >= 100_000 or time.monotonic() - start > 2:
            if step not in tasks:
                for task in bar.tasks:
                    bar.update(task.id, total=task.completed)
                tasks[step] = bar.add_task(step, total=total)
                bar.start()
            bar.update(tasks[step], completed=done, total=total)

    try:
        yield advance
    finally:
        if tasks:
            bar.stop()
