"""The CSV of the American Water Quality Portal, in its older form and in version 3."""

import re
from collections.abc import Iterator

from permeon.lab_reports.batch import Batch, Context, Record, from_records
from permeon.lab_reports.readers.named_rows import Cell, Header, named_rows
from permeon.tables.grid import Grid

_PARAMETER = ("CharacteristicName", "Result_Characteristic")
_BELOW = re.compile(r"not detected|not present|(present )?below |between inst|detected not quantified")


def is_header(row: list[str]) -> bool:
    header = Header(row)
    return header.has(*_PARAMETER) and header.has("ResultMeasureValue", "Result_Measure")


def read(grid: Grid, context: Context) -> Iterator[Batch] | None:
    if (rows := named_rows(grid, is_header, context.problems)) is None:
        return None
    return from_records(((number, _record(cell)) for number, cell in rows), {})


def _record(cell: Cell) -> Record:
    return {
        "site": cell("MonitoringLocationIdentifier", "Location_Identifier"),
        "sample_id": cell("ActivityIdentifier", "Activity_ActivityIdentifier"),
        "sample_type": cell("ActivityTypeCode", "Activity_TypeCode"),
        "date": cell("ActivityStartDate", "Activity_StartDate"),
        "lat": cell("Location_Latitude", "ActivityLocation/LatitudeMeasure"),
        "lon": cell("Location_Longitude", "ActivityLocation/LongitudeMeasure"),
        "top_m": _depth(cell, "Top"),
        "bottom_m": _depth(cell, "Bottom"),
        "chemical": cell(*_PARAMETER),
        "cas": cell("Result_CASNumber"),
        "value": cell("ResultMeasureValue", "Result_Measure"),
        "unit": cell("ResultMeasure/MeasureUnitCode", "Result_MeasureUnit"),
        "detection_limit": cell("DetectionQuantitationLimitMeasure/MeasureValue", "DetectionLimit_MeasureA"),
        "limit_unit": cell("DetectionQuantitationLimitMeasure/MeasureUnitCode", "DetectionLimit_MeasureUnitA"),
        "qualifier": cell("MeasureQualifierCode", "Result_MeasureQualifierCode"),
        "status": cell("ResultStatusIdentifier", "Result_MeasureStatusIdentifier"),
        **_matrix(cell),
        **_detection(cell),
    }


def _depth(cell: Cell, end: str) -> str:
    value = cell(f"Activity{end}DepthHeightMeasure/MeasureValue", f"Activity_{end}DepthMeasure")
    unit = cell(f"Activity{end}DepthHeightMeasure/MeasureUnitCode", f"Activity_{end}DepthMeasureUnit")
    return f"{value} {unit}" if value and unit else ""


def _matrix(cell: Cell) -> Record:
    medium = cell("ActivityMediaName", "Activity_Media", "Activity_MediaName")
    finer = cell("ActivityMediaSubdivisionName", "Activity_MediaSubdivision", "Activity_MediaSubdivisionName")
    if finer or medium.casefold() != "water":
        is_wet = cell("ResultWeightBasisText", "Result_WeightBasis").casefold() == "wet"
        return {"matrix": finer or medium} | ({"missing": "it is on wet weight, not on dry"} if is_wet else {})
    if "well" in cell("Location_Type", "MonitoringLocationTypeName").casefold():
        return {"matrix": "groundwater"}
    return {"missing": "'Water' alone can be a river. If it is from a well, fill in Groundwater as the subdivision"}


def _detection(cell: Cell) -> Record:
    condition = cell("ResultDetectionConditionText", "Result_ResultDetectionCondition")
    if not condition:
        # The limit is listed beside every result, also beside an estimate that lies under it.
        return {"reporting_limit_only": "yes"}
    if _BELOW.match(condition.casefold()):
        return {"below_detection": "<"}
    if "above" in condition.casefold():
        return {"above_limit": "yes"}
    return {"missing": f"the lab says '{condition}'"}
