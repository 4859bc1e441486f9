from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from permeon.cli import options as o
from permeon.cli.output import Destination, say
from permeon.cli.terminal import show_moves
from permeon.project import Project


def add(
    kind: Annotated[Literal["lab", "field", "chemicals"], Argument(help="The kind of table.")],
    file: Annotated[Path, Argument(help="CSV, TSV or xlsx. See `permeon template KIND` for its columns.")],
    dry_run: Annotated[bool, Option("--dry-run", help="Show what it would change, and store nothing.")] = False,
    format: o.Format = "table",
    output: o.Output = None,
) -> None:
    """Check a table, and store it in the project.

    \b
    Example:
      permeon add lab examples/lab.csv --dry-run
    """
    from permeon.workspace.add import add

    destination = Destination.checked(format, output, file)
    added = add(Project.current(), kind, file, dry_run=dry_run)
    if len(added.rows):
        destination.emit(added.rows)
    if added.moves is not None and destination.for_reading:
        print("\nThe coefficients would move from a to b:" if len(added.moves) else "\nNo coefficient would move.")
        if len(added.moves):
            show_moves(added.moves)
    if added.stored_as is None or dry_run:
        say("Nothing was stored.")
    else:
        say(f"Stored as {added.stored_as}. Run `permeon repro` to use it.")
