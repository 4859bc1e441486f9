"""When a chemical counts as rising in a well."""

import pandas as pd
import pytest

from site_support import round_at_p, small_site

YEARS = [f"{year}-03-01" for year in range(2018, 2023)]


@pytest.mark.parametrize(
    ("values", "dates", "is_rising"),
    [
        ([1, 2, 3], YEARS, True),
        ([9, 1, 2, 3], YEARS, True),
        (["<0.2", 2, 3], YEARS, True),
        ([3, 2, 1], YEARS[2::-1], True),
        ([1, 2], YEARS, False),
        ([1, 2, 2], YEARS, False),
        ([1, 2, 3, 2.5], YEARS, False),
        ([1, 2, "<5"], YEARS, False),
        (["<0.1", "<0.2", 3], YEARS, False),
        (["<5", 2, 3], YEARS, False),
        ([1, 2, 3], ["2020-03-01", "2020-03-10", "2021-03-01"], False),
        ([1, 4, 2, 3], ["2019-03-01", "2020-03-01", "2020-03-10", "2021-03-01"], False),
        ([1, 2, 3], ["", *YEARS], False),
    ],
)
def test_a_chemical_rises_if_each_of_three_rounds_is_higher(values, dates, is_rising):
    site = small_site(report=pd.concat(map(round_at_p, values, dates)))
    history = site.wells()
    assert len(history) == len(values) and history["rising"].tolist() == [is_rising] * len(values)
    assert site.screen().attrs["notes"] == ["Rising in three rounds running: benzene in a."] * is_rising


def test_filters_are_followed_apart_and_metals_not_at_all():
    report = pd.concat(map(round_at_p, [1, 2, 3], YEARS))
    history = small_site(
        report=pd.concat([report.assign(filter=["1", "2", "1"]), report.assign(chemical="zinc")])
    ).wells()
    assert history[["filter", "value"]].to_numpy().tolist() == [["1", 1], ["1", 3], ["2", 2]]
    assert not history["rising"].any()
