"""Dates of sampling."""

import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from permeon.lab_reports.parsing.dates import DAY_FIRST, MONTH_FIRST, parse_dates


def shown(cells, **options):
    return [date.shown for date in parse_dates(cells, **options)]


@pytest.mark.parametrize(
    ("cell", "date"),
    [
        ("12.03.2025", "2025-03-12"),
        ("2025-03-12T10:00:00+01:00", "2025-03-12"),
        ("3/14/25 10:30 AM", "2025-03-14"),
        ("14-3-99", "1999-03-14"),
        ("5 mrt 25", "2025-03-05"),
        ("04/04/2025", "2025-04-04"),
        ("36526", "2000-01-01"),  # Excel's number for that day
        ("2023", "2023"),
    ],
)
def test_a_date_with_one_reading_is_normalised(cell, date):
    assert parse_dates([cell]) == [(date, (date,), "")]


@pytest.mark.parametrize("separator", "-/")
def test_one_date_settles_the_order_of_its_column(separator):
    def column(*cells):
        return shown([cell.replace("-", separator) for cell in cells])

    assert column("03-04-2025", "14-05-2025") == ["2025-04-03", "2025-05-14"]
    assert column("03-04-2025", "05-14-2025") == ["2025-03-04", "2025-05-14"]


@pytest.mark.parametrize(
    "cells",
    [["03/04/2025"], ["03-04-2025"], ["03-04-2025", "14-05-2025", "05-14-2025"], ["03/04/2025", "05/14/2190"]],
    ids=["slashes", "dashes", "both orders", "only a date in the future tells"],
)
def test_a_date_keeps_both_readings_if_nothing_settles_the_order(cells):
    assert parse_dates(cells)[0].possible == ("2025-04-03", "2025-03-04")


def test_dutch_excel_and_the_user_settle_the_order():
    assert parse_dates(["03-04-2025"], is_dutch=True)[0].possible == ("2025-04-03",)
    assert shown(["03/04/2025"], order=DAY_FIRST) == ["2025-04-03"]
    assert [date.fault for date in parse_dates(["03/04/2025", "14/04/2025"], MONTH_FIRST)] == ["", "cannot be read"]


def test_a_faulty_date_is_not_a_missing_one():
    next_month = (datetime.date.today() + datetime.timedelta(days=31)).isoformat()
    dates = parse_dates(["", "ronde 2", "31-02-2025", next_month])
    assert [date.fault for date in dates] == ["", "cannot be read", "cannot be read", "lies in the future"]
    assert [date.possible for date in dates] == [()] * 4


@given(
    st.lists(st.dates(datetime.date(1970, 1, 1), datetime.date(2025, 1, 1)), min_size=1, max_size=5),
    st.sampled_from(["%d-%m-%Y", "%m-%d-%Y", "%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m-%d-%y", "%d.%m.%Y", "%d %b %Y"]),
)
def test_the_true_date_is_always_among_the_possible_ones(dates, spelling):
    readings = parse_dates([date.strftime(spelling) for date in dates])
    assert all(date.isoformat() in reading.possible for date, reading in zip(dates, readings, strict=True))
