"""The public function `write_table`."""

from pathlib import Path

import pandas as pd

from permeon.arguments import checked
from permeon.calculation.settings import check_choice
from permeon.errors import PermeonError
from permeon.paths import check_outputs
from permeon.tables import write
from permeon.tables.read import Progress


@checked
def write_table(
    result: pd.DataFrame,
    destination: Path | str | write.TextStream,
    *,
    format: str | None = None,
    progress: Progress | None = None,
) -> None:
    """Write a table as the commands do.

    Text stays text: a cell that starts with `=` does not become a formula in a spreadsheet. A file is replaced only
    when the new one is complete, and never if it is one of a project's data, releases or stage outputs.

    Parameters
    ----------
    result
        The table. Its index is not written.
    destination
        The path of a .csv, .xlsx or .parquet file, or an open text stream such as `sys.stdout`.
    format
        For a stream: `csv`, which is the default, or `json`. The format of a file follows from its name.
    progress
        Called with the name of the step, the rows written, and their total.
    """
    if isinstance(destination, Path | str):
        if format is not None:
            raise PermeonError("The format of a file follows from its name. Give format only with an open stream.")
        check_outputs([Path(destination)], [], None)
        write.write_table(result, Path(destination), progress)
        return

    check_choice("format", format or "csv", ("csv", "json"))
    if format == "json":
        write.write_json_rows(result, destination, progress)
    else:
        write.write_csv(result, destination, progress)
