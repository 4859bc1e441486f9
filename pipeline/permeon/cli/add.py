from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from permeon.api.project import Project
from permeon.cli import options as o
from permeon.cli.output import Destination, progress_bar, say
from permeon.cli.terminal import show, show_moves


def add(
    kind: Annotated[
        Literal["lab", "curves", "field", "chemicals", "materials", "law", "workbook"],
        Argument(help="The kind of table, or a later version of the lab workbook."),
    ],
    file: Annotated[Path, Argument(help="CSV, TSV or xlsx. See `permeon template KIND` for its columns.")],
    dry_run: Annotated[bool, Option("--dry-run", help="Show what it would change, and store nothing.")] = False,
    format: o.Format = "table",
    output: o.Output = None,
) -> None:
    """Check a table or a later workbook, and store it in the project.

    \b
    Examples:
      permeon add lab examples/lab.csv --dry-run
      permeon add materials examples/materials.csv
    """
    destination = Destination.checked(format, output, file)
    with progress_bar() as progress:
        added = Project.open().add(kind, file, dry_run=dry_run, progress=progress)
    if len(added.rows):
        destination.emit(added.rows)
    if added.lapsed is not None:
        counts = added.rows["change"].value_counts()
        say("Rows: " + ", ".join(f"{counts.get(change, 0)} {change}" for change in ("new", "changed", "gone")) + ".")
        lapsed = added.lapsed["correction"].value_counts(sort=False).items()
        cells = ", ".join(f"{name} ({count} cell{'s' * (count > 1)})" for name, count in lapsed)
        say(f"Corrections that no longer apply: {cells or 'none'}.")
        if cells and destination.for_reading:
            show(added.lapsed)
    if added.moves is not None and destination.for_reading:
        print("\nThe coefficients would move from a to b:" if len(added.moves) else "\nNo coefficient would move.")
        if len(added.moves):
            show_moves(added.moves)
    then = "It holds from now on." if kind == "law" else "Run `permeon repro` to use it."
    say(f"Stored as {added.stored_as}. {then}" if added.stored_as else "Nothing was stored.")
