"""Read the CSV of the American Water Quality Portal.

Where a cell is looked up under two labels, one is that of the older format and the other that of version 3.
"""

import re
from collections.abc import Iterator

from permeon.lab_reports.batch import Batch, ReaderContext, Record, from_records
from permeon.lab_reports.parsing.matrix import GROUNDWATER
from permeon.lab_reports.readers.named_rows import CellLookup, Header, named_rows
from permeon.tables.grid import Grid

_CHEMICAL_LABELS = ("CharacteristicName", "Result_Characteristic")
_VALUE_LABELS = ("ResultMeasureValue", "Result_Measure")
# The entries of the Portal's list of detection conditions that make a result a non-detect.
_NON_DETECT_CONDITIONS = re.compile(r"not detected|not present|(present )?below |between inst|detected not quantified")


def is_header(row: list[str]) -> bool:
    """Check whether a row is the header of a file from the Portal."""
    header = Header(row)
    return header.has(*_CHEMICAL_LABELS) and header.has(*_VALUE_LABELS)


def read(grid: Grid, context: ReaderContext) -> Iterator[Batch] | None:
    """Read the results of a file from the Portal, or return None if the table has another format."""
    rows = named_rows(grid, is_header, context.problems)
    if rows is None:
        return None
    return from_records(((number, _record(cell)) for number, cell in rows), carried={})


def _record(cell: CellLookup) -> Record:
    """Return the cells of one result."""
    return {
        "site": cell("MonitoringLocationIdentifier", "Location_Identifier"),
        "sample_id": cell("ActivityIdentifier", "Activity_ActivityIdentifier"),
        "sample_type": cell("ActivityTypeCode", "Activity_TypeCode"),
        "date": cell("ActivityStartDate", "Activity_StartDate"),
        "lat": cell("Location_Latitude", "ActivityLocation/LatitudeMeasure"),
        "lon": cell("Location_Longitude", "ActivityLocation/LongitudeMeasure"),
        "top_m": _depth(cell, "Top"),
        "bottom_m": _depth(cell, "Bottom"),
        "chemical": cell(*_CHEMICAL_LABELS),
        "cas": cell("Result_CASNumber"),
        "value": cell(*_VALUE_LABELS),
        "unit": cell("ResultMeasure/MeasureUnitCode", "Result_MeasureUnit"),
        "detection_limit": cell("DetectionQuantitationLimitMeasure/MeasureValue", "DetectionLimit_MeasureA"),
        "limit_unit": cell("DetectionQuantitationLimitMeasure/MeasureUnitCode", "DetectionLimit_MeasureUnitA"),
        "qualifier": cell("MeasureQualifierCode", "Result_MeasureQualifierCode"),
        "status": cell("ResultStatusIdentifier", "Result_MeasureStatusIdentifier"),
        **_matrix_cells(cell),
        **_detection_cells(cell),
    }


def _depth(cell: CellLookup, end: str) -> str:
    """Return the depth of the `Top` or the `Bottom` of a sample with its unit, or an empty text if either is absent."""
    value = cell(f"Activity{end}DepthHeightMeasure/MeasureValue", f"Activity_{end}DepthMeasure")
    unit = cell(f"Activity{end}DepthHeightMeasure/MeasureUnitCode", f"Activity_{end}DepthMeasureUnit")
    return f"{value} {unit}" if value and unit else ""


def _matrix_cells(cell: CellLookup) -> Record:
    """Return the matrix of a result, or the reason why its matrix makes it unusable."""
    medium = cell("ActivityMediaName", "Activity_Media", "Activity_MediaName")
    subdivision = cell("ActivityMediaSubdivisionName", "Activity_MediaSubdivision", "Activity_MediaSubdivisionName")
    if subdivision or medium.casefold() != "water":
        record = {"matrix": subdivision or medium}
        if cell("ResultWeightBasisText", "Result_WeightBasis").casefold() == "wet":
            record["missing"] = "it is on wet weight, not on dry"
        return record
    if "well" in cell("Location_Type", "MonitoringLocationTypeName").casefold():
        return {"matrix": GROUNDWATER}
    return {"missing": "'Water' alone can be a river. If it is from a well, fill in Groundwater as the subdivision"}


def _detection_cells(cell: CellLookup) -> Record:
    """Translate the detection condition of a result."""
    condition = cell("ResultDetectionConditionText", "Result_ResultDetectionCondition")
    if not condition:
        # The limit is listed beside every result, also beside an estimate that lies under it.
        return {"reporting_limit_only": "yes"}
    if _NON_DETECT_CONDITIONS.match(condition.casefold()):
        return {"below_detection": "<"}
    if "above" in condition.casefold():
        return {"above_limit": "yes"}
    return {"missing": f"the lab says '{condition}'"}
