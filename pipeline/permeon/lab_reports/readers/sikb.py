"""SIKB0101 XML from version 11 on, in which Dutch labs and consultants exchange soil investigations."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element

from permeon.lab_reports.batch import Batch, Record, from_records
from permeon.lab_reports.parsing import codes
from permeon.lab_reports.parsing.qualifiers import NOTHING, parse_quality
from permeon.lab_reports.readers.safe_xml import attribute_at, elements, first_at, local_name, number_cell, text_at

MARK = "{http://www.sikb.nl/imsikb0101}FeatureCollectionIMSIKB0101"
VERSION_9_ROOTS = ("bodeminformatie", "labresultaat")
_FEATURES = ("Sample", "Filter", "Borehole", "Trench", "Layer")
# The roles of links, each with the role that says the same from the other end.
_TO_BOREHOLE, _TO_FILTER, _FILTER_TO_BOREHOLE, _TO_FIELD_SAMPLE = "6", "7", "4", "10"
_REVERSED = {"1": _TO_BOREHOLE, "2": _TO_BOREHOLE, "5": _FILTER_TO_BOREHOLE, "9": _TO_FIELD_SAMPLE}
_BELOW_GROUND_LEVEL = ("11", "")


@dataclass
class _Feature:
    """A sample, a filter or a borehole."""

    kind: str
    name: str
    cells: Record
    time_link: str
    links: dict[str, list[str]] = field(default_factory=dict)  # the ids that it points to, by role


@dataclass
class _Investigation:
    features: dict[str, _Feature] = field(default_factory=dict)
    times: dict[str, str] = field(default_factory=dict)
    owners: dict[str, list[str]] = field(default_factory=dict)  # for an analysis, the features that claim it
    analyses: list[tuple[str, str, Record]] = field(default_factory=list)  # its id, its feature's, and its cells

    def linked(self, features: list[_Feature], role: str) -> list[_Feature]:
        ids = dict.fromkeys(target for feature in features for target in feature.links.get(role, ()))
        return [self.features[target] for target in ids if target in self.features]

    def owners_of(self, analysis_id: str, feature_id: str) -> list[str]:
        """Where the two disagree, the sample's own list of analyses holds."""
        return self.owners.get(analysis_id) or [feature_id]


def read(path: Path) -> Iterator[Batch]:
    investigation = _gather(path)
    for analysis_id, feature_id, cells in investigation.analyses:
        if cells["chemical"] == codes.TEMPERATURE and _is_plain(cells):
            for owner in filter(investigation.features.__contains__, investigation.owners_of(analysis_id, feature_id)):
                investigation.features[owner].cells["temperature_c"] = f"{cells['value']} {cells['unit']}"
    described = {key: _described(feature, investigation) for key, feature in investigation.features.items()}
    orphan = {"site": "no sample", "missing": "the file ties this analysis to no sample"}
    records = (
        (place, described.get(owner, orphan) | {"sample_id": owner} | cells)
        for place, (analysis_id, feature_id, cells) in enumerate(investigation.analyses, 1)
        for owner in investigation.owners_of(analysis_id, feature_id)
    )
    return from_records(records, {"borehole": "place", "filter": "filter"}, local_names=True)


def _is_plain(cells: Record) -> bool:
    return bool(cells["value"]) and not cells["qualifier"] and parse_quality(cells["quality"]) == NOTHING


def _gather(path: Path) -> _Investigation:
    investigation, reversed_links = _Investigation(), []
    for element in elements(path, (*_FEATURES, "Analysis")):
        own_id = attribute_at(element, ".", "id")
        for instant in element.iterfind(".//{*}TimeInstant"):
            investigation.times[attribute_at(instant, ".", "id")] = text_at(instant, "timePosition")
        if local_name(element) == "Analysis":
            investigation.analyses.append((own_id, _target(element, "featureOfInterest"), _analysis(element)))
            continue
        investigation.features[own_id] = feature = _feature(element)
        for observation in element.iterfind("{*}relatedObservation"):
            owners = investigation.owners.setdefault(_target(observation, "."), [])
            owners += [own_id] if own_id not in owners else []
        for link in element.iterfind("{*}relatedSamplingFeature/{*}SamplingFeatureComplex"):
            role, target = (
                codes.last_number(attribute_at(link, "role", "href")),
                _target(link, "relatedSamplingFeature"),
            )
            feature.links.setdefault(role, []).append(target)
            reversed_links += [(target, _REVERSED[role], own_id)] if role in _REVERSED else []
    investigation.owners.pop("", None)
    stated = {(key, role) for key, feature in investigation.features.items() for role in feature.links}
    for source, role, target in reversed_links:
        if source in investigation.features and (source, role) not in stated:
            investigation.features[source].links.setdefault(role, []).append(target)
    return investigation


def _target(element: Element, path: str) -> str:
    return attribute_at(element, path, "href").removeprefix("#")


def _feature(element: Element) -> _Feature:
    cells = {
        "matrix": codes.matrix_name("sikb", codes.last_number(attribute_at(element, "materialClass", "href"))),
        "date": text_at(element, "samplingTime//timePosition"),
        "top_m": _depth(element, "upperDepth"),
        "bottom_m": _depth(element, "lowerDepth"),
    }
    position = list(map(number_cell, text_at(element, "geometry/Point/pos").split()))
    system = codes.last_number(attribute_at(element, "geometry/Point", "srsName"))
    axes = {"": ("x", "y"), "28992": ("x", "y"), "4326": ("lat", "lon"), "4258": ("lat", "lon")}.get(system, ())
    cells |= dict(zip(axes, position, strict=False))
    name = next((item.text.strip() for item in element.iterfind("{*}name") if item.text and item.text.strip()), "")
    filled = {key: text for key, text in cells.items() if text}
    return _Feature(local_name(element), name, filled, _target(element, "samplingTime"))


def _depth(element: Element, name: str) -> str:
    """With its unit. A height above NAP, or a depth from the top of the tube, is no depth below ground level."""
    value = text_at(element, f"{name}/Depth/value")
    unit = codes.sikb_unit(codes.last_number(attribute_at(element, f"{name}/Depth/value", "uom")))
    reference = codes.last_number(text_at(element, f"{name}/Depth/condition"))
    return f"{number_cell(value)} {unit}" if value and unit and reference in _BELOW_GROUND_LEVEL else ""


def _analysis(element: Element) -> Record:
    parameter, quantity, condition = (
        codes.last_number(text_at(element, f"physicalProperty/PhysicalProperty/{name}"))
        for name in ("parameter", "quantity", "condition")
    )
    number = text_at(element, "result/numericValue")
    cells = {
        "value": number_cell(number) or text_at(element, "result/alphanumericValue"),
        "unit": codes.sikb_unit(codes.last_number(attribute_at(element, "result/numericValue", "uom"))),
        "qualifier": text_at(element, "result/limitSymbol"),
        "quality": codes.last_number(text_at(element, "result/qualityIndicatorType")),
    }
    if not cells["qualifier"] and (sign := text_at(element, "result/alphanumericValue")[:1]) in ("<", ">"):
        cells["qualifier"] = sign
    if first_at(element, "result/classifiedResult") is not None and not cells["value"]:
        cells["aside"] = "an observation, not a number"
    return cells | codes.parameter("sikb", parameter, quantity, condition)


def _described(feature: _Feature, investigation: _Investigation) -> Record:
    """What is known of a feature, also through the field samples that it was made of, their filter and borehole."""
    sources = investigation.linked([feature], _TO_FIELD_SAMPLE)
    samples = [*sources, feature]  # the lab's sample may bear the day of the analysis
    filters = [feature] if feature.kind == "Filter" else investigation.linked(samples, _TO_FILTER)
    boreholes = investigation.linked(samples, _TO_BOREHOLE) or investigation.linked(filters, _FILTER_TO_BOREHOLE)
    boreholes = [feature] if feature.kind in ("Borehole", "Trench") else boreholes
    place = ", ".join(dict.fromkeys(borehole.name for borehole in boreholes))
    cells: Record = {}
    # A mixed sample has no one depth, and if it is from several boreholes no one position.
    for one in (boreholes, filters, [feature], sources):
        cells |= one[0].cells if len(one) == 1 else {}
    dates = (sample.cells.get("date") or investigation.times.get(sample.time_link, "") for sample in samples)
    matrices = (sample.cells.get("matrix", "") for sample in reversed(samples))
    return cells | {
        "site": (feature.name if feature.kind != "Filter" else "") or place or feature.kind.lower(),
        "place": place,
        "filter": ", ".join(item.name for item in filters),
        "date": next(filter(None, dates), ""),
        "matrix": next(filter(None, matrices), ""),
    }
