"""Shows a result: as a table to read, as data, or in a file."""

import math
import sys
import textwrap
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from permeon.errors import PermeonError
from permeon.project import Project

if TYPE_CHECKING:
    import pandas as pd

    from permeon.tables.read import Progress

MOST_ROWS = 400
_CAPTIONS = ("set", "set_a", "set_b", "method", "tier")  # said once, if the same in every row
_FOOTNOTES = ("flags", "defaults")


def say(message: str) -> None:
    print(message, file=sys.stderr)


@dataclass(frozen=True)
class Destination:
    format: str = "table"
    path: Path | None = None

    @classmethod
    def checked(cls, format: str, path: Path | None, *inputs: Path | None) -> "Destination":
        """Refuses a bad file name before the work is done, not after."""
        from permeon.tables.write import check_suffix

        if path:
            check_suffix(path)
            project = Project.nearest()
            if project and any(
                path.resolve().is_relative_to(kept.resolve()) for kept in (project.released, project.raw)
            ):
                raise PermeonError(f"{path} lies among the project's data or releases. Write it somewhere else.")
            if path.exists() and any(source and source.exists() and path.samefile(source) for source in inputs):
                raise PermeonError(f"{path} is also the input. Choose another name for the output.")
        return cls(format, path)

    @property
    def for_reading(self) -> bool:
        return self.format == "table" and not self.path

    def emit(self, frame: "pd.DataFrame", hide: Sequence[str] = (), digits: int = 4) -> None:
        """`hide` names the columns that only the data formats get."""
        from permeon.tables import write

        if self.for_reading:
            show(frame.drop(columns=list(hide), errors="ignore"), digits)
            return
        with progress_bar() as progress:
            if self.path:
                write.write_table(frame, self.path, progress)
            elif self.format == "csv":
                write.write_csv(frame, sys.stdout)
            else:
                write.write_json_rows(frame, sys.stdout)
        if self.path:
            say(f"Wrote {len(frame):,} rows to {self.path}")

    def plot(self, path: Path | None, stem: str, *tables: "pd.DataFrame") -> None:
        """Draws the figure called `stem`. A reader gets it unasked, under a name that is still free."""
        if path is None and self.for_reading:
            names = (Path(f"{stem}{f'-{number}' if number > 1 else ''}.png") for number in count(1))
            path = next(name for name in names if not name.exists())
        if path:
            from permeon.report import figures

            figures.save_figure(getattr(figures, stem)(*tables), path)
            say(f"Wrote the plot to {path}")


def _cell(value: Any, digits: int) -> str:
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        return f"{value:.0f}" if 10**digits <= abs(value) < 1e9 else f"{value:.{digits}g}"
    return "" if str(value) == "<NA>" else str(value)


def show(frame: "pd.DataFrame", digits: int = 4) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    total, frame = len(frame), frame.head(MOST_ROWS)
    once = [name for name in _CAPTIONS if name in frame and frame[name].nunique() == 1]
    below = [f"{name}: {frame[name].iloc[0]}" for name in once]
    cells = {name: [_cell(value, digits) for value in frame[name].tolist()] for name in frame.columns.drop(once)}
    notes: dict[str, str] = {}
    for name in cells.keys() & _FOOTNOTES:
        marks = (
            [notes.setdefault(note, str(len(notes) + 1)) for note in text.split("; ") if note] for text in cells[name]
        )
        cells[name] = [" ".join(sorted(row, key=int)) for row in marks]
    below += [f"[{mark}] {note}" for note, mark in notes.items()]
    if total > MOST_ROWS:
        below.append(f"These are the first {MOST_ROWS} of {total:,} rows. Use -o FILE to get all.")

    console = Console(width=None if sys.stdout.isatty() else 170, highlight=False)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    least = 0
    for name, texts in cells.items():
        numeric = frame[name].dtype.kind in "fi"
        header = _wrapped(name) if numeric else name
        width = max(map(len, " ".join([header, *texts]).split()))
        least += min(width, 30) + 2
        table.add_column(
            Text(header), justify="right" if numeric else "left", min_width=min(width, 30), overflow="fold"
        )
    # Better that lines run over than that a number is cut.
    console.width = max(console.width, least)
    for row in zip(*cells.values(), strict=True):
        table.add_row(*map(Text, row))
    with console.capture() as captured:
        console.print(table)
    print("\n".join([*(line.rstrip() for line in captured.get().splitlines()), *([""] if below else []), *below]))


def _wrapped(name: str) -> str:
    """`limit_mean_ug_l` on two lines, so that a column is no wider than its numbers need."""
    units = ("_ug_m2_day", "_m_year", "_mg_kg", "_ug_m3", "_g_mol", "_g_m3", "_m2_s", "_ug_l")
    unit = next((unit for unit in units if name.endswith(unit)), "")
    stem = name.removesuffix(unit)
    lines = [line.replace(" ", "_") for line in textwrap.wrap(stem.replace("_", " "), 10, break_long_words=False)]
    return "\n".join([*lines, unit[1:]]).strip()


def show_moves(moves: "pd.DataFrame") -> None:
    """The lines that moved. Intervals and the rubbers only follow, and would bury them."""
    follows = (moves["term"] == "interval_90") | moves["why"].str.startswith("follows") & moves["id"].str.contains(
        "SBR|EPDM"
    )
    shown = (moves if follows.all() else moves[~follows]).drop(columns=["set_a", "set_b"])
    why = shown["why"].mask(shown.duplicated(["id", "why"]), "")
    show(shown.assign(standard_errors=shown["standard_errors"].round(2) + 0.0, why=why), digits=5)
    if len(shown) < len(moves):
        print(f"{len(moves) - len(shown)} intervals and numbers for rubber move along; `diff --format csv` has those.")


def show_facts(facts: dict[str, Any]) -> None:
    width = max(map(len, facts)) + 2
    for name, value in facts.items():
        if text := _cell(value, 6):
            print(textwrap.fill(text, 118, initial_indent=name.ljust(width), subsequent_indent=" " * width))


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
            bar.update(tasks[step], completed=done)

    try:
        yield advance
    finally:
        if tasks:
            bar.stop()
