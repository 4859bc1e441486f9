"""The encoding and the kind of a text file."""

from pathlib import Path

import pytest

from permeon import PermeonError
from permeon.tables.grid import text_grid

HEADER = ["locatie", "stof", "grondwater (µg/l)", "temperatuur (°C)"]
ROW = ["Café België", "1,2-dichloorethaan", "0,5", "12"]


def read_rows(content):
    Path("in.csv").write_bytes(content)
    grid = text_grid(Path("in.csv"), score=len)
    return [row for _, row in (*grid.top, *grid.rest)]


def as_text(rows):
    return "".join(";".join(row) + "\r\n" for row in rows)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be"])
def test_every_encoding_gives_the_same_rows(encoding):
    assert read_rows(as_text([HEADER, ROW]).encode(encoding)) == [HEADER, ROW]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_the_only_accent_may_come_at_the_end_of_a_long_file(encoding):
    rows = [["site", "chemical", "value", "temperature"], *[["a", "benzene", "1", "12"]] * 20_000, ROW]
    assert read_rows(as_text(rows).encode(encoding)) == rows


@pytest.mark.parametrize(
    "content", [b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n1 0 obj\n", b"SQLite format 3\0" + bytes(84), b"\x81"]
)
def test_a_file_that_is_no_text_is_refused(content):
    with pytest.raises(PermeonError, match=r"in\.csv is not a table"):
        read_rows(content)


@pytest.mark.parametrize("cell", ["≤0,2", "≥1000", "0,21¹⁾", "5 μg/l", "γ-HCH"])
def test_signs_among_numbers_do_not_hide_utf_8(cell):
    rows = [["site", "chemical", "value"], *[["a", "b", cell]] * 3]
    assert read_rows(as_text(rows).encode()) == rows
