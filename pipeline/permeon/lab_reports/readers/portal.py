"""Read the CSV files of the American Water Quality Portal: that of the results, and that of the stations.

Where a column has several headers, they are those of the older format and of version 3.
"""

import re
from collections.abc import Callable

from permeon.errors import warn
from permeon.lab_reports.batch import Record
from permeon.lab_reports.parsing.matrix import GROUNDWATER
from permeon.lab_reports.readers.named_rows import Standard

_STATION_COLUMNS = {
    "site": ("MonitoringLocationIdentifier", "Location_Identifier"),
    "lat": ("Location_Latitude", "ActivityLocation/LatitudeMeasure", "LatitudeMeasure"),
    "lon": ("Location_Longitude", "ActivityLocation/LongitudeMeasure", "LongitudeMeasure"),
    "datum": ("Location_HorzCoordReferenceSystemDatum", "HorizontalCoordinateReferenceSystemDatumName"),
}
_RESULT_COLUMNS = {
    **_STATION_COLUMNS,
    "kind of location": ("Location_Type", "MonitoringLocationTypeName"),
    "sample_id": ("ActivityIdentifier", "Activity_ActivityIdentifier"),
    "sample_type": ("ActivityTypeCode", "Activity_TypeCode"),
    "date": ("ActivityStartDate", "Activity_StartDate"),
    "medium": ("ActivityMediaName", "Activity_Media", "Activity_MediaName"),
    "matrix": ("ActivityMediaSubdivisionName", "Activity_MediaSubdivision", "Activity_MediaSubdivisionName"),
    "weight basis": ("ResultWeightBasisText", "Result_WeightBasis"),
    "top": ("ActivityTopDepthHeightMeasure/MeasureValue", "Activity_TopDepthMeasure"),
    "top unit": ("ActivityTopDepthHeightMeasure/MeasureUnitCode", "Activity_TopDepthMeasureUnit"),
    "bottom": ("ActivityBottomDepthHeightMeasure/MeasureValue", "Activity_BottomDepthMeasure"),
    "bottom unit": ("ActivityBottomDepthHeightMeasure/MeasureUnitCode", "Activity_BottomDepthMeasureUnit"),
    "depth": ("ActivityDepthHeightMeasure/MeasureValue", "Activity_DepthHeightMeasure"),
    "depth unit": ("ActivityDepthHeightMeasure/MeasureUnitCode", "Activity_DepthHeightMeasureUnit"),
    "chemical": ("CharacteristicName", "Result_Characteristic"),
    "cas": ("Result_CASNumber",),
    "value": ("ResultMeasureValue", "Result_Measure"),
    "unit": ("ResultMeasure/MeasureUnitCode", "Result_MeasureUnit"),
    "detection_limit": ("DetectionQuantitationLimitMeasure/MeasureValue", "DetectionLimit_MeasureA"),
    "limit_unit": ("DetectionQuantitationLimitMeasure/MeasureUnitCode", "DetectionLimit_MeasureUnitA"),
    "detection": ("ResultDetectionConditionText", "Result_ResultDetectionCondition"),
    "qualifier": ("MeasureQualifierCode", "Result_MeasureQualifierCode"),
    "status": ("ResultStatusIdentifier", "Result_MeasureStatusIdentifier"),
}
_AS_THEY_STAND = (
    *("sample_id", "sample_type", "date", "chemical", "cas", "value", "unit"),
    *("detection_limit", "limit_unit", "qualifier", "status"),
)
# The entries of the Portal's list of detection conditions that make a result a non-detect.
_NON_DETECT_CONDITIONS = re.compile(r"not detected|not present|(present )?below |between inst|detected not quantified")
_AS_GOOD_AS_WGS_84 = ("", "WGS84", "NAD83", "HARN")  # These differ by a metre or two.
_EPSG_OF_DATUM = {"NAD27": "4267", "WGS72": "4322", "OLDHI": "4135", "PR": "4139", "GUAM": "4675", "AMSMA": "4169"}


def _station(cell: Callable[[str], str]) -> Record:
    """Return the name and the position of a station. A position in NAD27 lies up to 100 m from that in WGS 84."""
    record = {role: cell(role) for role in ("site", "lat", "lon")}
    datum = cell("datum").upper()
    if datum in _EPSG_OF_DATUM:
        record |= {"epsg": _EPSG_OF_DATUM[datum], "note": f"its position is in {datum}, and is converted for a map"}
    elif datum not in _AS_GOOD_AS_WGS_84:
        warn(
            "Positions with the datum '{datum}' are taken as WGS 84, and may be 100 m off. Widen --radius-m.",
            datum=datum,
        )
    return record


def _result(cell: Callable[[str], str]) -> Record:
    """Return the cells of one result."""
    return {
        **{role: cell(role) for role in _AS_THEY_STAND},
        "top_m": _depth(cell, "top") or _depth(cell, "depth"),
        "bottom_m": _depth(cell, "bottom") or _depth(cell, "depth"),
        **_station(cell),
        **_matrix_cells(cell),
        **_detection_cells(cell("detection")),
    }


def _depth(cell: Callable[[str], str], name: str) -> str:
    """Return a depth with its unit, or an empty text if either is absent."""
    value = cell(name)
    unit = cell(f"{name} unit")
    return f"{value} {unit}" if value and unit else ""


def _matrix_cells(cell: Callable[[str], str]) -> Record:
    """Return the matrix of a result, or the reason why its matrix makes it unusable."""
    if cell("matrix") or cell("medium").casefold() != "water":
        record = {"matrix": cell("matrix") or cell("medium")}
        if cell("weight basis").casefold() == "wet":
            record["missing"] = "it is on wet weight, not on dry"
        return record
    if "well" in cell("kind of location").casefold():
        return {"matrix": GROUNDWATER}
    return {"missing": "'Water' alone can be a river. If it is from a well, fill in Groundwater as the subdivision"}


def _detection_cells(condition: str) -> Record:
    """Translate the detection condition of a result."""
    if not condition:
        # The limit is listed beside every result, also beside an estimate that lies under it.
        return {"reporting_limit_only": "yes"}
    if _NON_DETECT_CONDITIONS.match(condition.casefold()):
        return {"below_detection": "<"}
    if "above" in condition.casefold():
        return {"above_limit": "yes"}
    return {"missing": f"the lab says '{condition}'"}


RESULTS = Standard(_RESULT_COLUMNS, ("chemical", "value"), _result)
STATIONS = Standard(_STATION_COLUMNS, ("site", "lat", "lon", "datum"), _station)
