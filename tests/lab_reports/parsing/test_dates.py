"""Dates of sampling."""

import pytest

from permeon.lab_reports.parsing.dates import parse_dates


@pytest.mark.parametrize(
    ("cell", "date"),
    [
        ("12-03-2025", "2025-03-12"),
        ("2025-03-12T10:00:00+01:00", "2025-03-12"),
        ("36526", "2000-01-01"),  # Excel's number for that day
        ("2023", "2023"),
        ("03/04/2025", "03/04/2025"),
        ("ronde 2", "ronde 2"),
        ("", ""),
    ],
)
def test_a_date_is_normalised_or_stays_as_written(cell, date):
    assert parse_dates([cell]) == [date]
