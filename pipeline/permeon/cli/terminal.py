"""Tables for reading. Text may wrap, and a wide table comes in parts, but no cell is ever cut."""

import math
import os
import shutil
import sys
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from permeon.errors import printable
from permeon.files import readable

if TYPE_CHECKING:
    import pandas as pd

MOST_ROWS = 400
_CAPTIONS = (
    "set",
    "set_a",
    "set_b",
    "method",
    "law",
    "tier",
    "temperature_c",
    "saturation",
)  # said once, if the same in every row
_FOOTNOTES = ("flags", "defaults")  # their phrases stand once, below the table
_UNITS = ("_m2_s_low", "_m2_s_high", "_ug_m2_day", "_m_year", "_mg_kg", "_ug_m3", "_g_mol", "_g_m3", "_m2_s", "_ug_l")
_GAP, _NARROW_TEXT = 2, 24


def _width() -> int:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() or "COLUMNS" in os.environ else 170


def _header(name: str) -> str:
    """`limit_mean_ug_l` on two lines, so that a column is no wider than its numbers need."""
    unit = next((unit for unit in _UNITS if name.endswith(unit)), "")
    words = textwrap.wrap(name.removesuffix(unit).replace("_", " "), 10, break_long_words=False)
    return "\n".join([*(line.replace(" ", "_") for line in words), unit[1:]]).strip()


def rounded_down(value: float, digits: int = 4) -> float:
    if not 0 < value < math.inf:
        return value
    step = 10.0 ** min(0, math.floor(math.log10(value)) + 1 - digits)
    return math.floor(value / step * (1 + 1e-12)) * step


def show(frame: "pd.DataFrame", digits: int = 4, footnotes: Sequence[str] = ()) -> None:
    total, frame = len(frame), frame.head(MOST_ROWS).rename(columns=printable)
    once = [
        name
        for name in _CAPTIONS
        if name in frame and frame[name].nunique(dropna=False) == 1 and frame[name].notna().all()
    ]
    below = [printable(f"{name}: {frame[name].iloc[0]}") for name in once]
    cells = {
        name: [printable(readable(value, digits)) for value in frame[name].tolist()]
        for name in frame.columns.drop(once)
    }
    notes: dict[str, str] = {}
    for name in (name for name in (*_FOOTNOTES, *footnotes) if name in cells):
        for row, text in enumerate(cells[name]):
            marks = (notes.setdefault(note, str(len(notes) + 1)) for note in text.split("; ") if note)
            cells[name][row] = " ".join(sorted(marks, key=int))
    below += [f"[{mark}] {note}" for note, mark in notes.items()]
    if total > MOST_ROWS:
        below.append(f"These are the first {MOST_ROWS} of {total:,} rows. Use -o FILE to get all.")
    numeric = {name for name in cells if frame[name].dtype.kind in "fi"}
    columns = {name: [_header(name) if name in numeric else name, *texts] for name, texts in cells.items()}
    first = [*list(columns)[:3], *(name for name in ("verdict", "action") if name in columns)]  # in the first part
    columns = {name: columns[name] for name in first} | columns
    parts = [_drawn({name: columns[name] for name in widths}, widths, numeric) for widths in _parts(columns, numeric)]
    print("\n\n".join([*parts, "\n".join(below)]).rstrip())


def _parts(columns: dict[str, list[str]], numeric: set[str]) -> list[dict[str, int]]:
    """The widths of the columns in each part. The first columns, which say what a row is, come back in every part."""
    room = _width() + _GAP
    full = {name: max(map(len, "\n".join(texts).splitlines())) for name, texts in columns.items()}
    least = {
        name: max(min(full[name], _NARROW_TEXT), *map(len, " ".join(texts).split())) for name, texts in columns.items()
    }
    keys = [name for name in list(columns)[:3] if name not in numeric or name == next(iter(columns))]
    while keys[1:] and sum(least[name] + _GAP for name in keys) > 0.6 * room:
        keys.remove(min(keys, key=lambda name: len(set(columns[name]))))
    parts: list[dict[str, int]] = [{}]
    for name in columns:
        if sum(width + _GAP for width in parts[-1].values()) + least[name] + _GAP > room and parts[-1].keys() - keys:
            parts.append({key: least[key] for key in keys})
        parts[-1][name] = least[name]
    for part in parts:
        for name in sorted(part, key=lambda name: full[name]):
            part[name] = max(
                part[name], min(full[name], part[name] + room - sum(width + _GAP for width in part.values()))
            )
    return parts


def _drawn(columns: dict[str, list[str]], widths: dict[str, int], numeric: set[str]) -> str:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 1), pad_edge=False)
    for name, texts in columns.items():
        table.add_column(
            Text(texts[0]), justify="right" if name in numeric else "left", max_width=widths[name], overflow="fold"
        )
    for row in zip(*(texts[1:] for texts in columns.values()), strict=True):
        table.add_row(*map(Text, row))
    console = Console(width=100_000, highlight=False)  # left to fit a width itself, Rich cuts digits off numbers
    with console.capture() as captured:
        console.print(table)
    return "\n".join(line.rstrip() for line in captured.get().splitlines())


def show_moves(moves: "pd.DataFrame") -> None:
    """The lines that moved. Intervals, the rubbers and borrowed cells only follow, and would bury them."""
    other_material = moves["why"].str.startswith("follows") & ~moves["id"].str.contains("/PE[48]0/")
    # Between two forms a term may have no counterpart, or another meaning. The predictions show that move.
    unpaired = moves["id"].isin(moves["id"][moves["change"].isna()]) & ~moves["term"].str.startswith("prediction")
    follows = (
        other_material
        | (moves["term"] == "interval_90")
        | (unpaired & moves["term"].str.startswith("prediction").any())
    )
    shown = (moves if follows.all() else moves[~follows]).drop(columns=["set_a", "set_b", *moves.filter(like="share_")])
    why = shown["why"].mask(shown.duplicated(["id", "why"]), "")
    show(shown.assign(standard_errors=shown["standard_errors"].round(2) + 0.0, why=why), digits=5)
    if len(shown) < len(moves):
        print(f"{len(moves) - len(shown)} intervals and numbers that follow these are in `diff --format csv`.")


def show_facts(facts: dict[str, Any], digits: int = 6) -> None:
    indent = max(map(len, facts)) + _GAP
    width = max(min(_width(), 118), indent + 30)
    for name, value in facts.items():
        if text := readable(value, digits):
            first = printable(name).ljust(indent)
            print(textwrap.fill(printable(text), width, initial_indent=first, subsequent_indent=" " * indent))
