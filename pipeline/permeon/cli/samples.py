from pathlib import Path
from typing import Annotated

from typer import Argument

from permeon.cli import options as o
from permeon.cli.output import Destination, say
from permeon.cli.terminal import show


def samples(
    files: Annotated[list[Path], Argument(help=o.LAB_REPORTS)],
    sheet: o.Sheet = None,
    coefficient_set: o.Set = None,
    chemicals: o.Chemicals = None,
    format: o.Format = "table",
    output: o.Output = None,
) -> None:
    """Show how lab reports are read: every result, and why any is left out.

    \b
    Example:
      permeon samples examples/street.csv
    """
    from permeon.api.samples import samples

    destination = Destination.checked(format, output, *files, chemicals)
    with destination.working() as progress:
        table = samples(files, sheet=sheet, coefficient_set=coefficient_set, chemicals=chemicals, progress=progress)
    left_out = int((table["left_out"] != "").sum())
    if destination.for_reading:
        shown = table.drop(columns=["below_limit", "above_limit"])
        shown.insert(2, "limit", table["below_limit"].map({True: "<", False: ""}).mask(table["above_limit"], ">"))
        show(shown.loc[:, (shown != "").any()], footnotes=("left_out", "note"))
    else:
        destination.emit(table)
    say(f"Results: {len(table):,} at {table['site'].nunique():,} sites, of which {left_out:,} left out.")
