"""KLIC deliveries as registers."""

import re
import zipfile

import pytest

import permeon
from maps import wells
from permeon import PermeonError, PermeonWarning
from support import DATA, write

DELIVERY = (DATA / "reading/register_imkl.xml").read_text(encoding="utf-8")
PIPE = re.search(r"<gml:featureMember><imkl:Waterleiding.*", DELIVERY)[0]
WELL = wells(("a", (30, 2), 4100))


def delivery(*pipes):
    """Write the delivery with other pipes along the same line."""
    numbered = (pipe.replace("XX0000.W1", f"XX0000.W{number}") for number, pipe in enumerate(pipes, 1))
    return write("GI_gebiedsinformatielevering_26O000001_1.xml", DELIVERY.replace(PIPE, "".join(numbered)))


def test_only_the_water_pipes_in_use_are_screened_also_from_the_zip():
    path = delivery(PIPE, PIPE.replace("functional", "disused"), PIPE.replace("Waterleiding", "Rioolvrijverval"))
    with zipfile.ZipFile("Levering.zip", "w") as archive:
        archive.write(path, f"26O000001_1/{path}")
        archive.writestr("26O000001_1/LI_26O000001_1.xml", "<other/>")
    for source in (path, "Levering.zip"):
        with pytest.warns(PermeonWarning, match=f"{source}: 1 of its 2 water pipes are out of use"):
            [row] = permeon.screen(WELL, source).to_dict("records")
        assert (row["pipe"], row["verdict"], row["pipe_length_m"]) == ("nl.imkl-XX0000.W1", "exceeds", 68)
        assert "thinnest usual" in row["reason"]


@pytest.mark.parametrize(
    ("label", "kind", "material"),
    [
        ("63PVC", "", "PVC"),
        ("110 PVC BVB", "onbekend", "PVC"),
        ("63 PE100 SDR11", "", "PE100"),
        ("63 PE", "castIron", "metal+EPDM"),
        ("63 PE in ST", "", "unknown"),
        ("25 St. Jansstraat", "", "unknown"),
        ("32 tyleen in mantelbuis staal", "", "unknown"),
        ("Onbekend", "", "unknown"),
    ],
)
def test_the_label_gives_the_material_if_nothing_else_does(label, kind, material):
    stated = f'<imkl:buismateriaalType xlink:href="http://example.org/PipeMaterialTypeIMKLValue/{kind}"/>'
    path = delivery(PIPE.replace("63 PE</imkl:label>", f"{label}</imkl:label>{stated}"))
    assert permeon.screen(WELL, path)["pipe_materials"].tolist() == [material]


def test_a_pipe_without_a_line_or_a_diameter_costs_only_itself():
    without_diameter = PIPE.replace(">63<", "><")
    pipes = [
        PIPE.replace('mm">63', 'cm">6.3'),
        without_diameter,
        without_diameter.replace("63 PE", "PE"),
        PIPE.replace(".L1", ".L2"),
    ]
    result = permeon.screen(WELL, delivery(*pipes)).sort_values("pipe")
    assert result["verdict"].tolist() == ["exceeds", "exceeds", "not assessed", "not assessed"]
    assert result["outer_diameter_mm"][:2].tolist() == [63, 63]


def test_other_xml_is_refused():
    with pytest.raises(PermeonError, match="XML without any `Waterleiding`"):
        permeon.screen(WELL, delivery())
