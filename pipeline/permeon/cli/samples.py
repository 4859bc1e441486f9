"""The command `permeon samples`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

import permeon
from permeon.api.front_end import printable
from permeon.cli import options
from permeon.cli.output import Destination, say
from permeon.cli.parsing import parse_columns, parse_keep
from permeon.cli.terminal import print_table

if TYPE_CHECKING:
    import pandas as pd


def samples(
    files: Annotated[list[Path], Argument(help=options.LAB_REPORTS)],
    sheet: options.Sheet = None,
    column: options.Columns = None,
    keep: options.Keep = None,
    profile: options.Profile = None,
    coefficient_set: options.CoefficientSet = None,
    chemicals: options.Chemicals = None,
    format: options.Format = "table",
    output: options.Output = None,
) -> None:
    """Show how lab reports are read: what each column is taken for, every result, and why any is left out.

    \b
    Examples:
      permeon samples examples/street.csv
      permeon samples export.csv --column Station=site --column Amount=value --keep Purpose=routine
    """
    destination = Destination(format, output, inputs=[*files, chemicals, profile])
    with destination.calculating() as progress:
        result = permeon.samples(
            files,
            sheet=sheet,
            columns=parse_columns(column),
            keep=parse_keep(keep),
            profile=profile,
            coefficient_set=coefficient_set,
            chemicals=chemicals,
            progress=progress,
        )
    if destination.for_reading:
        print(printable(result.attrs["reading"]), end="\n\n")
        _print_samples(result)
    else:
        say(result.attrs["reading"])
        destination.write(result)


def _print_samples(result: "pd.DataFrame") -> None:
    """Print the results with `<` or `>` before a limit, as a lab does, and without the columns that are empty."""
    signs = result["below_limit"].map({True: "<", False: ""}).mask(result["above_limit"], ">")
    shown = permeon.abridge(result, "samples")
    shown.insert(shown.columns.get_loc("value"), "limit", signs)
    has_content = (shown != "").any()
    print_table(shown.loc[:, has_content], footnote_columns=("left_out", "note"))
