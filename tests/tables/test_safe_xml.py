"""XML is read in any encoding that it declares, and is refused if it is unsafe or damaged."""

from pathlib import Path

import pytest

import permeon
from lab_writers import FOUR_RESULTS, Result, sikb
from permeon import PermeonError
from permeon.tables import safe_xml
from support import write


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "DOCTYPE or entities"),
        ('<!DOCTYPE a SYSTEM "other.dtd"><a/>', "DOCTYPE or entities"),
        ("<a>" * 101 + "</a>" * 101, "nests over 100"),
        ("<bodeminformatie><analysemonster/></bodeminformatie>", "version 9"),
        ("<labresultaat/>", "version 9"),
        ("<html><body/></html>", "neither SIKB0101 nor a GAR"),
        ('<?xml version="1.0" encoding="none"?><a/>', "damaged"),
        ("<a><b>", "cut short"),
    ],
)
def test_unsafe_damaged_or_unknown_xml_is_refused(text, message):
    with pytest.raises(PermeonError, match=message):
        permeon.samples(write("in.xml", text))


def test_xml_has_a_limit_on_size(monkeypatch):
    monkeypatch.setattr(safe_xml, "MAX_BYTES", 100)
    with pytest.raises(PermeonError, match="the limit for XML"):
        permeon.samples(sikb(FOUR_RESULTS))


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [
        ("", "utf-8"),
        ("", "utf-8-sig"),
        ("", "utf-16"),
        ("UTF-16", "utf-16-le"),
        ("UTF-16", "utf-16-be"),
        ("ISO-8859-1", "latin-1"),
        ("windows-1252", "cp1252"),
    ],
)
def test_the_parser_finds_the_encoding(declared, encoding):
    (name,) = sikb([Result("Café", "benzene", 5, False, False)])
    declaration = f'<?xml version="1.0" encoding="{declared}"?>' if declared else ""
    write(name, declaration + Path(name).read_text(encoding="utf-8"), encoding)
    assert permeon.samples(name)[["site", "value"]].to_numpy().tolist() == [["Café", 5]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be"])
def test_entities_are_refused_in_any_encoding(encoding):
    with pytest.raises(PermeonError, match="DOCTYPE or entities"):
        permeon.samples(write("in.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', encoding))


@pytest.mark.parametrize("text", ['\n<?xml version="1.0"?><a/>', "<?xml version=1?><a/>", '<?xml version="1.0"?><a b='])
def test_xml_that_breaks_before_its_root_is_called_damaged(text):
    with pytest.raises(PermeonError, match="damaged or cut short"):
        permeon.samples(write("in.xml", text))


def test_a_table_that_starts_with_a_sign_is_no_xml():
    table = permeon.samples(write("in.csv", "<;site;chemical;groundwater_ug_l\n<;a;benzene;2\n"))
    assert table[["value", "below_limit"]].to_numpy().tolist() == [[2, True]]
