"""Where the result of a command goes: to a table for reading, to stdout as data, or to a file."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import permeon
from permeon.api.front_end import numbered, printable
from permeon.cli.progress import Progress, progress_bar
from permeon.cli.terminal import print_table

if TYPE_CHECKING:
    import pandas as pd


GIT_ADVICE = "Run `git add data/raw`, so that your next commit and `dvc exp run --temp` have this change."


def say(message: str) -> None:
    """Print a message on stderr, so that it never mixes with the data on stdout."""
    print(printable(message), file=sys.stderr)


def unused_name(wanted: str) -> Path:
    """Choose a name for a file that the user did not name, such that no existing file is replaced."""
    return next(name for name in numbered(Path(wanted)) if not name.exists())


class Destination:
    """The destination of one table. A bad file name is refused here, before the work is done.

    Parameters
    ----------
    format
        `table`, `csv` or `json`. It applies if there is no path.
    path
        The file to write, if any.
    inputs, other_outputs
        The other files of the command, which that file may not replace.
    """

    def __init__(
        self,
        format: str,
        path: Path | None = None,
        *,
        inputs: Sequence[Path | None] = (),
        other_outputs: Sequence[Path | None] = (),
    ) -> None:
        from permeon.api.writing_to import writing_to

        self.format = format
        self.path = path
        self._size_guard = writing_to(path, inputs=inputs, other_outputs=other_outputs)

    @property
    def for_reading(self) -> bool:
        """Tell whether a person reads the result on the terminal."""
        return self.format == "table" and not self.path

    @contextmanager
    def calculating(self) -> Iterator[Progress]:
        """Show the progress of the calculation, and stop it early if its result will not fit in the file."""
        with self._size_guard, progress_bar() as progress:
            yield progress

    def show(self, result: "pd.DataFrame", kind: str) -> None:
        """Print the main columns of a result for a reader, or else write all of it. `kind` names its schema."""
        if self.for_reading:
            print_table(permeon.abridge(result, kind))
        else:
            self.write(result)

    def write(self, table: "pd.DataFrame") -> None:
        """Write a whole table as data, to the file or to stdout."""
        if self.path:
            with progress_bar() as progress:
                permeon.write_table(table, self.path, progress=progress)
            say(f"Wrote {len(table):,} rows to {self.path}")
        elif sys.stdout.isatty():
            permeon.write_table(table, _Terminal(), format=self.format)
        else:
            permeon.write_table(table, sys.stdout, format=self.format)


class _Terminal:
    """Stdout with control characters spelled out. Data that go to a file or to another program stay exact."""

    def write(self, text: str) -> int:
        return sys.stdout.write(printable(text))


def save_plot(result: "permeon.Simulation | pd.DataFrame", path: Path | None, default_name: str) -> None:
    """Save the plot of a result. If the user named no file, a plot that cannot be saved is only a warning."""
    target = path or unused_name(default_name)
    try:
        permeon.plot(result, target)
    except permeon.PermeonError as error:
        if path:
            raise
        say(f"Warning: There is no plot; name another place for it with --plot. {error}")
    else:
        say(f"Wrote the plot to {target}")
