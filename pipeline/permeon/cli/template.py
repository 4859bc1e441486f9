from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument

from permeon.cli import options as o
from permeon.cli.output import Destination, say
from permeon.cli.terminal import show
from permeon.errors import PermeonError

if TYPE_CHECKING:
    from permeon.tables.columns import Table


def table_kinds() -> dict[str, "Table"]:
    from permeon.calibration.sources.curve_table import CURVES
    from permeon.calibration.sources.field_table import FIELD
    from permeon.calibration.sources.lab_table import LAB
    from permeon.chemicals.own_rules import LAW
    from permeon.chemicals.properties import CHEMICALS
    from permeon.lab_reports.columns import SAMPLES
    from permeon.pathways.spread_table import CELLS
    from permeon.pathways.vapour import LAYERS
    from permeon.pipes.own_materials import MATERIALS
    from permeon.pipes.table import PIPES
    from permeon.screening.findings_around import PLUMES, TAP

    return {
        table.name: table
        for table in (LAB, CURVES, FIELD, CHEMICALS, MATERIALS, LAW, SAMPLES, PIPES, TAP, PLUMES, LAYERS, CELLS)
    }


def template(
    kind: Annotated[
        Literal[
            "lab",
            "curves",
            "field",
            "chemicals",
            "materials",
            "law",
            "samples",
            "pipes",
            "tap",
            "plumes",
            "vapour",
            "spread",
        ],
        Argument(help="The kind of table."),
    ],
    format: o.Format = "table",
    output: o.Output = None,
) -> None:
    """Describe the columns of a table, or write an empty one to fill in.

    \b
    Example:
      permeon template lab -o new-lab.xlsx
    """
    import pandas as pd

    destination, table = Destination.checked(format, output), table_kinds()[kind]
    if output and output.exists():
        raise PermeonError(f"{output} exists, and may hold your data. Choose another name.")
    if destination.for_reading:
        show(pd.DataFrame(table.described()))
        say("\nAdd -o FILE.xlsx to get an empty table.")
    else:
        destination.emit(pd.DataFrame(columns=[column.name for column in table.columns]))
