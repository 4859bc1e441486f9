"""A groundwater analysis report (GAR) of the Dutch register of the subsurface, BRO, as XML."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from permeon.lab_reports.batch import Batch, Record, from_records
from permeon.lab_reports.parsing import codes
from permeon.lab_reports.readers.safe_xml import attribute_at, elements, local_name, number_cell, text_at

NAMESPACE = "{http://www.broservices.nl/xsd/garcommon/1.0}"
_PARTS = ("GroundwaterMonitoringTube", "samplingDateTime", "fieldMeasurement", "analysis", "broId")


def read(path: Path) -> Iterator[Batch]:
    return from_records(enumerate(_records(path), 1), {"tube": "filter"})


def _records(path: Path) -> Iterator[Record]:
    """The schema puts the tube and the date before the results."""
    sample, ids = {"matrix": "groundwater", "site": path.stem}, {}
    for element in elements(path, _PARTS):
        match local_name(element):
            case "broId":
                name = (element.text or "").strip()
                ids[name[:3]] = name
                sample |= {"site": name, "sample_id": name} if name.startswith("GAR") else {}
            case "GroundwaterMonitoringTube":
                well, tube = ids.get("GMW", sample["site"]), text_at(element, "tubeNumber")
                sample |= {"site": f"{well}-{tube}" if tube else well, "place": well, "filter": tube}
            case "samplingDateTime":
                sample["date"] = (element.text or "").strip()
            case part:
                yield sample | _result(element, in_the_field=part == "fieldMeasurement")


def _result(element: Element, *, in_the_field: bool) -> Record:
    value = "fieldMeasurementValue" if in_the_field else "analysisMeasurementValue"
    cells = {
        "value": number_cell(text_at(element, value)),
        "unit": attribute_at(element, value, "uom"),
        "qualifier": text_at(element, "limitSymbol"),
        "quality": text_at(element, "qualityControlStatus"),
        "detection_limit": number_cell(text_at(element, "reportingLimit")),
        "limit_unit": attribute_at(element, "reportingLimit", "uom"),
    }
    return codes.bro_result(cells, text_at(element, "parameter"), in_the_field=in_the_field)
