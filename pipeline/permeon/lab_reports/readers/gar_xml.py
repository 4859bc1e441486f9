"""Read a groundwater analysis report (GAR) of BRO, the Dutch register of the subsurface, as XML."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from permeon.lab_reports.batch import Batch, Record, from_records
from permeon.lab_reports.parsing.matrix import GROUNDWATER
from permeon.lab_reports.parsing.values import with_decimal_point
from permeon.lab_reports.readers import codes
from permeon.tables.safe_xml import attribute_at, iter_elements, local_name, text_at

_NAMESPACE = "{http://www.broservices.nl/xsd/garcommon/1.0}"
_WANTED_ELEMENTS = ("GroundwaterMonitoringTube", "samplingDateTime", "fieldMeasurement", "analysis", "broId")
# The first letters of a `broId` tell what it names.
_REPORT_PREFIX = "GAR"
_WELL_PREFIX = "GMW"


def is_own_tag(tag: str) -> bool:
    """Check whether a tag, with its namespace, shows a file to be a GAR."""
    return tag.startswith(_NAMESPACE)


def read(path: Path) -> Iterator[Batch]:
    """Read the results of a GAR."""
    return from_records(enumerate(_records(path), 1), carried={"tube": "filter"})


def _records(path: Path) -> Iterator[Record]:
    """Yield the cells of each result. The schema puts the tube and the date before the results."""
    sample = {"matrix": GROUNDWATER, "site": path.stem}
    well_id = ""
    for element in iter_elements(path, _WANTED_ELEMENTS):
        text = (element.text or "").strip()
        match local_name(element.tag):
            case "broId" if text.startswith(_REPORT_PREFIX):
                sample |= {"site": text, "sample_id": text}
            case "broId" if text.startswith(_WELL_PREFIX):
                well_id = text
            case "GroundwaterMonitoringTube":
                well = well_id or sample["site"]
                tube = text_at(element, "tubeNumber")
                sample |= {"site": f"{well}-{tube}" if tube else well, "place": well, "filter": tube}
            case "samplingDateTime":
                sample["date"] = text
            case "fieldMeasurement":
                yield sample | _result(element, "fieldMeasurementValue", in_the_field=True)
            case "analysis":
                yield sample | _result(element, "analysisMeasurementValue", in_the_field=False)


def _result(element: Element, value_tag: str, *, in_the_field: bool) -> Record:
    """Return the cells of one field reading or lab result."""
    record = {
        "value": with_decimal_point(text_at(element, value_tag)),
        "unit": attribute_at(element, value_tag, "uom"),
        "qualifier": text_at(element, "limitSymbol"),
        "quality": text_at(element, "qualityControlStatus"),
        "detection_limit": with_decimal_point(text_at(element, "reportingLimit")),
        "limit_unit": attribute_at(element, "reportingLimit", "uom"),
    }
    return record | codes.gar_parameter_cells(text_at(element, "parameter"), in_the_field=in_the_field)
