"""Tables for reading in a terminal. Text may wrap, and a wide table comes in parts, but no cell is ever cut."""

import os
import shutil
import sys
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from permeon.api.front_end import printable, readable

if TYPE_CHECKING:
    import pandas as pd

_MAX_ROWS = 400
_REDIRECTED_WIDTH = 170
_GAP = 2  # between two columns
_NARROWEST_TEXT = 24  # text is not wrapped to fewer characters than this
_LEADING_COLUMNS = 3  # the first columns say what a row is about
_MAX_SHARE_OF_REPEATED_COLUMNS = 0.6

# A column of these names is printed once, below the table, if it is the same in every row.
_CAPTION_COLUMNS = ("set", "set_a", "set_b", "method", "law", "tier", "temperature_c", "saturation")
# The phrases in these columns are printed below the table, and their cells hold the numbers of the phrases.
_FOOTNOTE_COLUMNS = ("flags", "defaults")
# A header is split before the first of these endings that it has.
_UNITS = ("_m2_s_low", "_m2_s_high", "_ug_m2_day", "_m_year", "_mg_kg", "_ug_m3", "_g_mol", "_g_m3", "_m2_s", "_ug_l")


@dataclass(frozen=True)
class _Column:
    """A column as it is printed."""

    name: str
    cells: list[str]
    is_numeric: bool

    @property
    def header(self) -> str:
        """Return the name, on several lines above numbers so that the column is no wider than they need."""
        if not self.is_numeric:
            return self.name
        unit = next((unit for unit in _UNITS if self.name.endswith(unit)), "")
        words = self.name.removesuffix(unit).replace("_", " ")
        lines = [line.replace(" ", "_") for line in textwrap.wrap(words, 10, break_long_words=False)]
        return "\n".join([*lines, unit.removeprefix("_")]).strip()

    @property
    def texts(self) -> list[str]:
        return [self.header, *self.cells]

    @property
    def full_width(self) -> int:
        """Return the width at which nothing wraps."""
        return max(len(line) for line in "\n".join(self.texts).splitlines())

    @property
    def least_width(self) -> int:
        """Return the narrowest width that keeps the text readable and every word whole."""
        longest_word = max(len(word) for word in " ".join(self.texts).split())
        return max(longest_word, min(self.full_width, _NARROWEST_TEXT))


def print_table(table: "pd.DataFrame", digits: int = 4, footnote_columns: Sequence[str] = ()) -> None:
    """Print a table for reading.

    Parameters
    ----------
    table
        The table. Of a very long one only the first rows are printed, and a line below says so.
    digits
        The significant digits of numbers.
    footnote_columns
        Columns whose phrases become footnotes, as those of `flags` and `defaults` always do.
    """
    shown = table.head(_MAX_ROWS).rename(columns=printable)
    captions = [name for name in _CAPTION_COLUMNS if name in shown and _is_constant(shown[name])]
    columns = {name: _as_column(name, shown[name], digits) for name in shown.columns.drop(captions)}

    footnotes: dict[str, int] = {}
    for name in (*_FOOTNOTE_COLUMNS, *footnote_columns):
        if name in columns:
            marks = [_footnote_marks(cell, footnotes) for cell in columns[name].cells]
            columns[name] = replace(columns[name], cells=marks)

    lines_below = [printable(f"{name}: {shown[name].iloc[0]}") for name in captions]
    lines_below += [f"[{number}] {phrase}" for phrase, number in footnotes.items()]
    if len(table) > _MAX_ROWS:
        lines_below.append(f"These are the first {_MAX_ROWS} of {len(table):,} rows. Use -o FILE to get all.")

    room = _width() + _GAP  # the last column needs no gap after it
    parts = [_draw(part, room) for part in _split(_in_reading_order(columns), room)]
    print("\n\n".join([*parts, "\n".join(lines_below)]).rstrip())


def print_facts(facts: Mapping[str, Any], digits: int = 6) -> None:
    """Print each name with its value beside it, and skip the values that are empty.

    Parameters
    ----------
    facts
        The values by their name.
    digits
        The significant digits of numbers.
    """
    indent = max(len(name) for name in facts) + _GAP
    width = max(min(_width(), 118), indent + 30)
    for name, value in facts.items():
        text = printable(readable(value, digits))
        if text:
            label = printable(name).ljust(indent)
            print(textwrap.fill(text, width, initial_indent=label, subsequent_indent=" " * indent))


def _width() -> int:
    """Return the width of the terminal, or a fixed width for output that is redirected."""
    if sys.stdout.isatty() or "COLUMNS" in os.environ:
        return shutil.get_terminal_size().columns
    return _REDIRECTED_WIDTH


def _is_constant(values: "pd.Series") -> bool:
    return values.nunique(dropna=False) == 1 and values.notna().all()


def _as_column(name: str, values: "pd.Series", digits: int) -> _Column:
    cells = [printable(readable(value, digits)) for value in values.tolist()]
    return _Column(name, cells, is_numeric=values.dtype.kind in "fi")


def _footnote_marks(cell: str, footnotes: dict[str, int]) -> str:
    """Replace the phrases of a cell by their numbers. A new phrase is added to `footnotes`."""
    numbers = [footnotes.setdefault(phrase, len(footnotes) + 1) for phrase in cell.split("; ") if phrase]
    return " ".join(str(number) for number in sorted(numbers))


def _in_reading_order(columns: dict[str, _Column]) -> list[_Column]:
    """Move the verdict and the action behind the leading columns, so that they are in the first part."""
    names = list(columns)
    order = dict.fromkeys([*names[:_LEADING_COLUMNS], "verdict", "action", *names])
    return [columns[name] for name in order if name in columns]


def _room_needed(columns: list[_Column]) -> int:
    return sum(column.least_width + _GAP for column in columns)


def _repeated_columns(columns: list[_Column], room: int) -> list[_Column]:
    """Choose the leading columns that come back in every part. If room is short, the least varied ones drop out."""
    repeated = columns[:1] + [column for column in columns[1:_LEADING_COLUMNS] if not column.is_numeric]
    while len(repeated) > 1 and _room_needed(repeated) > _MAX_SHARE_OF_REPEATED_COLUMNS * room:
        repeated.remove(min(repeated, key=lambda column: len(set(column.texts))))
    return repeated


def _split(columns: list[_Column], room: int) -> list[list[_Column]]:
    """Divide the columns into parts that each fit in the terminal."""
    repeated = _repeated_columns(columns, room)
    parts: list[list[_Column]] = [[]]
    for column in columns:
        has_content = any(other not in repeated for other in parts[-1])
        if has_content and _room_needed([*parts[-1], column]) > room:
            parts.append(list(repeated))
        if column not in parts[-1]:
            parts[-1].append(column)
    return parts


def _column_widths(columns: list[_Column], room: int) -> dict[str, int]:
    """Give each column its least width, and share out the spare room, starting with the narrowest column."""
    spare = max(0, room - _room_needed(columns))
    widths = {}
    for column in sorted(columns, key=lambda column: column.full_width):
        extra = min(spare, column.full_width - column.least_width)
        widths[column.name] = column.least_width + extra
        spare -= extra
    return widths


def _draw(columns: list[_Column], room: int) -> str:
    """Return the text of one part of a table."""
    # Rich is imported here because it would slow down `--help`.
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    widths = _column_widths(columns, room)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 1), pad_edge=False)
    for column in columns:
        table.add_column(
            Text(column.header),
            justify="right" if column.is_numeric else "left",
            max_width=widths[column.name],
            overflow="fold",
        )
    for row in zip(*(column.cells for column in columns), strict=True):
        table.add_row(*(Text(cell) for cell in row))

    # The console is endlessly wide, because Rich cuts digits off numbers when it fits a table to a width itself.
    console = Console(width=100_000, highlight=False)
    with console.capture() as captured:
        console.print(table)
    return "\n".join(line.rstrip() for line in captured.get().splitlines())
