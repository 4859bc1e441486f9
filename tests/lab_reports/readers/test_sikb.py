"""Numbers, signs, mixed samples and filters in SIKB0101."""

from pathlib import Path

import pytest

import permeon
from lab_writers import Result, sikb
from maps import AS_OF, TWO_PIPES
from support import write


def test_a_point_in_xml_is_decimal():
    (name,) = sikb([Result("a", "benzene", 1.234, False, False)])
    write(name, Path(name).read_text(encoding="utf-8").replace("1.23400000", "1.234"))
    assert permeon.samples(name)["value"].tolist() == [1.234]


@pytest.mark.parametrize(("sign", "below"), [("&lt;", True), ("≤", True), ("&gt;", False), ("≥", False)])
def test_a_sign_that_stands_only_in_the_text_of_a_result_makes_it_a_bound(sign, below):
    (name,) = sikb([Result("a", "benzene", 5000, False, False)])
    text = Path(name).read_text(encoding="utf-8")
    write(name, text.replace("</result>", f"<alphanumericValue>{sign}5000</alphanumericValue></result>"))
    (row,) = permeon.samples(name).itertuples()
    assert (row.value, row.below_limit, row.above_limit) == (5000, below, not below)


def feature(kind, name, content="", **links):
    """Write a feature whose id is its name, with its links by role, such as `role_6="B1"`."""
    related = "".join(
        f'<relatedSamplingFeature><SamplingFeatureComplex><role xlink:href="urn:{role.removeprefix("role_")}"/>'
        f'<relatedSamplingFeature xlink:href="#{target}"/></SamplingFeatureComplex></relatedSamplingFeature>'
        for role, targets in links.items()
        for target in targets.split()
    )
    return f'<{kind} gml:id="{name}"><name>{name if kind != "Filter" else ""}</name>{content}{related}</{kind}>'


def borehole(name, y):
    return feature("Borehole", name, f"<geometry><Point><pos>145010 {505_000 + y}</pos></Point></geometry>")


def analysed(name, date, ug_l, **links):
    """Write a sample with its result for benzene."""
    time = f"<samplingTime><TimeInstant><timePosition>{date}</timePosition></TimeInstant></samplingTime>"
    return feature("Sample", name, time, **links) + (
        f'<Analysis><featureOfInterest xlink:href="#{name}"/><result><numericValue uom="urn:14">{ug_l}</numericValue>'
        "</result><physicalProperty><PhysicalProperty><parameter>urn:342</parameter></PhysicalProperty>"
        "</physicalProperty></Analysis>"
    )


def verdicts(*members):
    root = 'FeatureCollectionIMSIKB0101 xmlns="http://www.sikb.nl/imsikb0101" xmlns:gml="gml" xmlns:xlink="xlink"'
    path = write("in.xml", f"<{root}>{''.join(members)}</FeatureCollectionIMSIKB0101>")
    return permeon.screen(path, TWO_PIPES, as_of=AS_OF).sort_values("pipe")["verdict"].tolist()


def test_a_mixed_sample_reaches_the_pipes_at_each_of_its_boreholes():
    parts = [feature("Sample", "P1", role_6="B1"), feature("Sample", "P2", role_6="B2")]
    mixed = analysed("MM1", "2025-03-14", 4100, role_10="P1 P2")
    assert verdicts(borehole("B1", 2), borehole("B2", 202), *parts, mixed) == ["exceeds", "exceeds"]
    assert "one of which may hold 2 times as much" in permeon.samples("in.xml")["note"][0]


@pytest.mark.parametrize(("later_filter", "verdict"), [("F1", "below norm"), ("F2", "exceeds")])
def test_the_rounds_of_one_filter_follow_each_other_whatever_their_samples_are_called(later_filter, verdict):
    well = [borehole("B1", 2), feature("Filter", "F1", role_4="B1"), feature("Filter", "F2", role_4="B1")]
    rounds = [
        analysed("B1-1", "2024-03-14", 4100, role_7="F1"),
        analysed("B1-2", "2025-03-14", 0.1, role_7=later_filter),
    ]
    assert verdicts(*well, *rounds)[0] == verdict
