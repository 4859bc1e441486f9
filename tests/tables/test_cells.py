"""The parsing of single cells."""

import pytest

from permeon.tables.cells import parse_date


@pytest.mark.parametrize(
    ("cell", "date"),
    [
        *(
            (cell, "2026-03-05")
            for cell in (
                "2026-03-05",
                "5-3-2026",
                "05.03.2026",
                "5 maart 2026",
                "Mar 5, 2026",
                "20260305",
                "2026-03-05 00:00",
                "5-mrt-26",
            )
        ),
        *((cell, "2010-08") for cell in ("2010-08", "aug-10", "08/2010", "augustus 2010")),
        *((cell, "2026-11-23") for cell in ("23/11/2026", "11/23/2026")),
        *((cell, None) for cell in ("01/02/2024", "31-02-2024", "45000", "soon", "5-mrt")),
    ],
)
def test_a_date_is_read_in_any_spelling_unless_it_is_unclear(cell, date):
    assert parse_date(cell) == date
