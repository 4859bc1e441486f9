"""Read SIKB0101 XML from version 11 on, in which Dutch labs and consultants exchange soil investigations.

The file is a flat list of features (samples, filters, boreholes) and analyses, which point to each other by their ids.
An analysis gets its date, depth and position by following those links.
"""

import html
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from permeon.lab_reports.batch import Batch, Record, from_records
from permeon.lab_reports.parsing.qualifiers import UNQUALIFIED, parse_quality
from permeon.lab_reports.parsing.values import leading_sign, with_decimal_point
from permeon.lab_reports.readers import codes
from permeon.tables.safe_xml import attribute_at, element_at, iter_elements, local_name, text_at

_COLLECTION_TAG = "{http://www.sikb.nl/imsikb0101}FeatureCollectionIMSIKB0101"
_VERSION_9_ROOTS = ("bodeminformatie", "labresultaat")
_FEATURE_TAGS = ("Sample", "Filter", "Borehole", "Trench", "Layer")

# The roles of the links between features.
_SAMPLE_TO_BOREHOLE = "6"
_SAMPLE_TO_FILTER = "7"
_FILTER_TO_BOREHOLE = "4"
_LAB_SAMPLE_TO_FIELD_SAMPLE = "10"
# A file may state a link from the other end. These roles are the reverse of the ones above.
_REVERSE_ROLES = {
    "1": _SAMPLE_TO_BOREHOLE,
    "2": _SAMPLE_TO_BOREHOLE,
    "5": _FILTER_TO_BOREHOLE,
    "9": _LAB_SAMPLE_TO_FIELD_SAMPLE,
}
_FROM_GROUND_LEVEL = ("11", "")  # the reference of a depth
_AXES_BY_EPSG = {"": ("x", "y"), "28992": ("x", "y"), "4326": ("lat", "lon"), "4258": ("lat", "lon")}
_AXES = ("x", "y", "lon", "lat")
_WITHOUT_SAMPLE = {"site": "no sample", "missing": "the file ties this analysis to no sample"}


@dataclass
class _Feature:
    """A sample, a filter, a borehole, a trench or a layer."""

    kind: str
    name: str
    cells: Record
    time_id: str  # A sample may point to the time of another sample instead of stating its own.
    id: str
    links: dict[str, list[str]]  # the ids of the features that it points to, by role


class _Analysis(NamedTuple):
    """One result, and the feature that it names as its subject."""

    id: str
    feature_id: str
    cells: Record


@dataclass
class _Investigation:
    """All that one file holds. Each dict has ids as its keys."""

    features: dict[str, _Feature] = field(default_factory=dict)
    times: dict[str, str] = field(default_factory=dict)
    listed_by: dict[str, list[str]] = field(default_factory=dict)  # for an analysis, the features that list it
    analyses: list[_Analysis] = field(default_factory=list)

    def linked(self, features: list[_Feature], role: str) -> list[_Feature]:
        """Return the features that these point to in one role, each once."""
        ids = dict.fromkeys(target for feature in features for target in feature.links.get(role, ()))
        return [self.features[target] for target in ids if target in self.features]

    def feature_ids_of(self, analysis: _Analysis) -> list[str]:
        """Return the features that an analysis belongs to. If the two ends disagree, the features' own lists hold."""
        return self.listed_by.get(analysis.id) or [analysis.feature_id]


def is_own_tag(tag: str) -> bool:
    """Check whether a tag, with its namespace, shows a file to be SIKB0101."""
    return tag == _COLLECTION_TAG


def is_version_9_root(tag: str) -> bool:
    """Check whether the root of a file is that of version 9 or older, which is another format altogether."""
    return local_name(tag).lower() in _VERSION_9_ROOTS


def read(path: Path) -> Iterator[Batch]:
    """Read the results of a SIKB0101 file."""
    investigation = _read_investigation(path)
    _add_reverse_links(investigation.features)
    _give_features_their_temperature(investigation)
    return from_records(_records(investigation), carried={"borehole": "place", "filter": "filter"}, local_names=True)


def _records(investigation: _Investigation) -> Iterator[tuple[int, Record]]:
    """Yield the number and the cells of each analysis, once for each feature and position that it belongs to."""
    samples = {key: _at_each_position(feature, investigation) for key, feature in investigation.features.items()}
    for number, analysis in enumerate(investigation.analyses, 1):
        for feature_id in investigation.feature_ids_of(analysis):
            for sample in samples.get(feature_id, [_WITHOUT_SAMPLE]):
                yield number, sample | {"sample_id": feature_id} | analysis.cells


def _read_investigation(path: Path) -> _Investigation:
    """Collect the features, the times and the analyses of a file."""
    investigation = _Investigation()
    for element in iter_elements(path, (*_FEATURE_TAGS, "Analysis")):
        own_id = attribute_at(element, ".", "id")
        for instant in element.iterfind(".//{*}TimeInstant"):
            investigation.times[attribute_at(instant, ".", "id")] = text_at(instant, "timePosition")
        if local_name(element.tag) == "Analysis":
            feature_id = _link_target(element, "featureOfInterest")
            investigation.analyses.append(_Analysis(own_id, feature_id, _analysis_cells(element)))
            continue
        investigation.features[own_id] = _read_feature(element)
        for observation in element.iterfind("{*}relatedObservation"):
            analysis_id = _link_target(observation, ".")
            if analysis_id and own_id not in investigation.listed_by.setdefault(analysis_id, []):
                investigation.listed_by[analysis_id].append(own_id)
    return investigation


def _link_target(element: Element, path: str) -> str:
    """Return the id that the element on a path points to."""
    return attribute_at(element, path, "href").removeprefix("#")


def _code_in_attribute(element: Element, path: str, name: str) -> str:
    """Return the code in an attribute that holds a URN."""
    return codes.code_of_urn(attribute_at(element, path, name))


def _code_in_text(element: Element, path: str) -> str:
    """Return the code in an element that holds a URN."""
    return codes.code_of_urn(text_at(element, path))


def _read_feature(element: Element) -> _Feature:
    """Read what a feature says of itself, without following its links."""
    cells = {
        "matrix": codes.matrix_name("sikb", _code_in_attribute(element, "materialClass", "href")),
        "date": text_at(element, "samplingTime//timePosition"),
        "top_m": _depth(element, "upperDepth"),
        "bottom_m": _depth(element, "lowerDepth"),
    }
    axes = _AXES_BY_EPSG.get(_code_in_attribute(element, "geometry/Point", "srsName"), ())
    for axis, coordinate in zip(axes, text_at(element, "geometry/Point/pos").split(), strict=False):
        cells[axis] = with_decimal_point(coordinate)

    links: dict[str, list[str]] = {}
    for link in element.iterfind("{*}relatedSamplingFeature/{*}SamplingFeatureComplex"):
        role = _code_in_attribute(link, "role", "href")
        links.setdefault(role, []).append(_link_target(link, "relatedSamplingFeature"))

    names = ((name.text or "").strip() for name in element.iterfind("{*}name"))
    return _Feature(
        kind=local_name(element.tag),
        name=next(filter(None, names), ""),
        cells={role: text for role, text in cells.items() if text},
        time_id=_link_target(element, "samplingTime"),
        id=attribute_at(element, ".", "id"),
        links=links,
    )


def _depth(element: Element, tag: str) -> str:
    """Return a depth below ground level with its unit. A height above NAP or a depth in the tube gives no text."""
    value = text_at(element, f"{tag}/Depth/value")
    unit = codes.sikb_unit(_code_in_attribute(element, f"{tag}/Depth/value", "uom"))
    if value and unit and _code_in_text(element, f"{tag}/Depth/condition") in _FROM_GROUND_LEVEL:
        return f"{with_decimal_point(value)} {unit}"
    return ""


def _analysis_cells(element: Element) -> Record:
    """Return the cells of one analysis."""
    as_text = text_at(element, "result/alphanumericValue")
    cells = {
        "value": with_decimal_point(text_at(element, "result/numericValue")) or as_text,
        "unit": codes.sikb_unit(_code_in_attribute(element, "result/numericValue", "uom")),
        "qualifier": html.unescape(text_at(element, "result/limitSymbol")) or leading_sign(as_text),
        "quality": _code_in_text(element, "result/qualityIndicatorType"),
    }
    if not cells["value"] and element_at(element, "result/classifiedResult") is not None:
        cells["not_applicable"] = "an observation, not a number"
    return cells | codes.parameter_cells(
        "sikb",
        code=_code_in_text(element, "physicalProperty/PhysicalProperty/parameter"),
        quantity=_code_in_text(element, "physicalProperty/PhysicalProperty/quantity"),
        condition=_code_in_text(element, "physicalProperty/PhysicalProperty/condition"),
    )


def _add_reverse_links(features: dict[str, _Feature]) -> None:
    """Add the links that are stated only from the other end. A feature's own links in a role take precedence."""
    added: dict[tuple[str, str], list[str]] = {}
    for own_id, feature in features.items():
        for stated_role, role in _REVERSE_ROLES.items():
            for target in feature.links.get(stated_role, ()):
                added.setdefault((target, role), []).append(own_id)
    for (feature_id, role), targets in added.items():
        if feature_id in features:
            features[feature_id].links.setdefault(role, targets)


def _give_features_their_temperature(investigation: _Investigation) -> None:
    """Store each sound temperature with its feature, so that one measured in a filter reaches the filter's samples."""
    for analysis in investigation.analyses:
        cells = analysis.cells
        if cells["chemical"] != codes.TEMPERATURE_NAME or not cells["value"]:
            continue
        if cells["qualifier"] or parse_quality(cells["quality"]) != UNQUALIFIED:
            continue
        for feature_id in investigation.feature_ids_of(analysis):
            if feature_id in investigation.features:
                investigation.features[feature_id].cells["temperature_c"] = f"{cells['value']} {cells['unit']}"


def _at_each_position(feature: _Feature, investigation: _Investigation) -> list[Record]:
    """Describe a feature once, or for a sample that was mixed from several boreholes, once at each of them."""
    field_samples = investigation.linked([feature], _LAB_SAMPLE_TO_FIELD_SAMPLE)
    whole = _sample_cells(feature, field_samples, investigation)
    if len(field_samples) > 1:
        whole["part_count"] = str(len(field_samples))
    boreholes = investigation.linked([*field_samples, feature], _SAMPLE_TO_BOREHOLE)
    if len(boreholes) < 2 or not any(_has_position(borehole.cells) for borehole in boreholes):
        return [whole]
    return [
        whole | {axis: borehole.cells.get(axis, "") for axis in _AXES} | {"well": borehole.name}
        for borehole in boreholes
    ]


def _has_position(cells: Record) -> bool:
    """Check whether a feature has coordinates."""
    return any(axis in cells for axis in _AXES)


def _sample_cells(feature: _Feature, field_samples: list[_Feature], investigation: _Investigation) -> Record:
    """Describe a feature, also through the field samples that it was made of, their filter and their borehole."""
    # The field samples come first, because the lab's sample may bear the day of the analysis.
    samples = [*field_samples, feature]
    filters = [feature] if feature.kind == "Filter" else investigation.linked(samples, _SAMPLE_TO_FILTER)
    boreholes = investigation.linked(samples, _SAMPLE_TO_BOREHOLE) or investigation.linked(filters, _FILTER_TO_BOREHOLE)
    if feature.kind in ("Borehole", "Trench"):
        boreholes = [feature]

    # A mixed sample has no single depth, and if it comes from several boreholes it has no single position.
    cells: Record = {}
    for related in (boreholes, filters, [feature], field_samples):
        if len(related) == 1:
            cells |= related[0].cells

    own_name = "" if feature.kind == "Filter" else feature.name
    place = ", ".join(dict.fromkeys(borehole.name for borehole in boreholes))
    dates = (sample.cells.get("date") or investigation.times.get(sample.time_id, "") for sample in samples)
    matrices = (sample.cells.get("matrix", "") for sample in reversed(samples))
    # The samples of a filter get a new name in each round, so its borehole has to tell that they are one series.
    if len(filters) == 1 and len(boreholes) == 1 and _has_position(cells):
        cells["well"] = place
    return cells | {
        "site": own_name or place or feature.kind.lower(),
        "place": place,
        "filter": ", ".join(map(_filter_name, filters)),
        "date": next(filter(None, dates), ""),
        "matrix": next(filter(None, matrices), ""),
    }


def _filter_name(well_filter: _Feature) -> str:
    """Return the name of a filter. One that has neither a name nor a depth is told from the others by its id."""
    return well_filter.name or ("" if "top_m" in well_filter.cells else well_filter.id)
