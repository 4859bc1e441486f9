"""Numbers and signs in SIKB0101."""

from pathlib import Path

import pytest

import permeon
from lab_writers import Result, sikb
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
