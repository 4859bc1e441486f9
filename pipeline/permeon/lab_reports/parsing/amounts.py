"""Names that other layers import from here, though they are defined in `amounts`, `parsed_cells` and `units`."""

from permeon.lab_reports.amounts import Amounts, read_amounts
from permeon.lab_reports.parsed_cells import MARKS
from permeon.lab_reports.parsing.units import IN_SOIL, IN_WATER, UNITS

__all__ = ["IN_SOIL", "IN_WATER", "MARKS", "UNITS", "Amounts", "read_amounts"]
