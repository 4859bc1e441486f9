"""The command `permeon add`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

import permeon
from permeon.cli import options
from permeon.cli.moves import print_moves
from permeon.cli.output import GIT_ADVICE, Destination, say
from permeon.cli.progress import progress_bar
from permeon.cli.terminal import print_table

if TYPE_CHECKING:
    import pandas as pd


def add(
    kind: Annotated[
        Literal["lab", "curves", "field", "chemicals", "materials", "law", "workbook"],
        Argument(help="The kind of table, or a later version of the lab workbook."),
    ],
    file: Annotated[Path, Argument(help="CSV, TSV or xlsx. See `permeon template KIND` for its columns.")],
    dry_run: Annotated[bool, Option("--dry-run", help="Show what it would change, and store nothing.")] = False,
    replace: Annotated[str | None, Option(metavar="STORED", help="The stored table that this one revises.")] = None,
    reason: Annotated[str, Option(metavar="TEXT", help="Why it is revised. `permeon diff` shows this.")] = "",
    also: Annotated[bool, Option("--also", help="Store it beside a table of which it repeats most rows.")] = False,
    format: options.Format = "table",
    output: options.Output = None,
) -> None:
    """Check a table or a later workbook, and store it in the project.

    \b
    Examples:
      permeon add lab examples/lab.csv --dry-run
      permeon add materials examples/materials.csv
      permeon add lab corrected.csv --replace lab.csv --reason "Row 4 had a typing error"
    """
    destination = Destination(format, output, inputs=[file])
    with progress_bar() as progress:
        added = permeon.Project.open().add(
            kind, file, dry_run=dry_run, progress=progress, replace=replace, reason=reason, also=also
        )

    if len(added.rows) and destination.for_reading:
        print_table(added.rows)
    elif len(added.rows):
        destination.write(added.rows)
    if added.lapsed is not None:
        _summarise_workbook(added.rows, added.lapsed)
        if len(added.lapsed) and destination.for_reading:
            print_table(added.lapsed)
    if added.moves is not None and destination.for_reading:
        _print_effect(added.moves)

    if not added.stored_as:
        say("Nothing was stored.")
        return
    use = "It holds from now on." if kind == "law" else "Run `permeon repro` to use it."
    say(f"Stored as {added.stored_as}. {use}")
    if kind != "workbook":
        say(GIT_ADVICE)


def _summarise_workbook(rows: "pd.DataFrame", lapsed: "pd.DataFrame") -> None:
    """Count the rows in which a later workbook differs, and name the corrections that lapse with it."""
    counts = rows["change"].value_counts()
    changes = [f"{counts.get(change, 0)} {change}" for change in ("new", "changed", "gone")]
    say(f"Rows: {', '.join(changes)}.")

    corrections = []
    for name, count in lapsed["correction"].value_counts(sort=False).items():
        noun = "cells" if count > 1 else "cell"
        corrections.append(f"{name} ({count} {noun})")
    say(f"Corrections that no longer apply: {', '.join(corrections) or 'none'}.")


def _print_effect(moves: "pd.DataFrame") -> None:
    if moves.empty:
        print("\nNo coefficient would move.")
    else:
        print("\nThe coefficients would move from a to b:")
        print_moves(moves)
