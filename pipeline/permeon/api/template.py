"""The public function `template`, and the kinds of input table."""

import pandas as pd

from permeon.arguments import checked
from permeon.calculation.settings import check_choice
from permeon.calibration.sources.curve_table import CURVES
from permeon.calibration.sources.field_table import FIELD
from permeon.calibration.sources.lab_table import LAB
from permeon.chemicals.own_rules import LAW
from permeon.chemicals.properties import CHEMICALS
from permeon.lab_reports.columns import SAMPLES, TAP
from permeon.pathways.spread_table import CELLS
from permeon.pathways.vapour_table import LAYERS
from permeon.pipes.own_materials import MATERIALS
from permeon.pipes.table import PIPES
from permeon.screening.plumes import PLUMES
from permeon.screening.register_fields import REGISTER

INPUT_TABLES = {
    table.name: table
    for table in (LAB, CURVES, FIELD, CHEMICALS, MATERIALS, LAW, SAMPLES, PIPES, TAP, PLUMES, LAYERS, CELLS, REGISTER)
}


@checked
def template(kind: str) -> pd.DataFrame:
    """Return an empty input table to fill in. `describe_input` explains its columns.

    Parameters
    ----------
    kind
        `lab`, `curves`, `field`, `chemicals`, `materials`, `law`, `samples`, `pipes`, `tap`, `plumes`, `vapour`,
        `spread` or `register`.

    Returns
    -------
    DataFrame
        Every column that such a table may have, and no rows.
    """
    check_choice("kind", kind, tuple(INPUT_TABLES))
    return pd.DataFrame(columns=[column.name for column in INPUT_TABLES[kind].columns])
