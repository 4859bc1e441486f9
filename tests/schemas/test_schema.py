"""A schema orders the columns of a result, and refuses a result that does not fit it."""

import pandas as pd
import pytest

from permeon import schemas
from permeon.schemas.schema import ResultColumn, ResultSchema, own_columns

SCHEMA = ResultSchema(
    "trial",
    "A table for these tests.",
    (
        ResultColumn("site", "text", "A place."),
        ResultColumn("ratio", "number", "A ratio.", hidden=True, shown_if=lambda table: (table["ratio"] > 1).any()),
        ResultColumn("date", "text", "A date.", optional=True),
        own_columns("The user's columns.", hidden=True),
        ResultColumn("peak_p{percentile}_ug_l", "number", "A percentile.", optional=True),
    ),
)


def table(*headers):
    return pd.DataFrame([range(len(headers))], columns=list(headers))


def test_columns_come_in_the_order_of_the_schema_with_their_values():
    arranged = SCHEMA.arrange(table("peak_p90_ug_l", "street", "ratio", "peak_p2.5_ug_l", "site"), own=["street"])
    assert list(arranged.iloc[0].items()) == [
        ("site", 4),
        ("ratio", 2),
        ("street", 1),
        ("peak_p90_ug_l", 0),
        ("peak_p2.5_ug_l", 3),
    ]


def test_an_own_column_stays_among_the_own_columns_whatever_its_name():
    headers = ["site", "ratio", "street", "date"]
    assert list(SCHEMA.arrange(table(*headers), own=["street", "date"])) == headers


@pytest.mark.parametrize("header", ["street", "peak_p_ug_l", "peak_p90_ug_l_low"])
def test_an_unknown_column_is_refused(header):
    with pytest.raises(ValueError, match=f"'trial' has no column '{header}'"):
        SCHEMA.arrange(table("site", "ratio", header))


def test_a_missing_column_is_refused():
    with pytest.raises(ValueError, match="lacks its column 'ratio'"):
        SCHEMA.arrange(table("site"))


def test_a_hidden_column_is_shown_when_it_matters():
    assert SCHEMA.hidden_columns(table("ratio", "site", "street")) == ["ratio", "street"]
    assert SCHEMA.hidden_columns(table("street", "site", "ratio")) == ["street"]


@pytest.mark.parametrize("schema", schemas.BY_NAME.values(), ids=lambda schema: schema.name)
def test_no_two_columns_of_a_schema_claim_the_same_header(schema):
    named = [column for column in schema.columns if not column.holds_own_columns]
    assert [[other for other in named if other.matches(column.name)] for column in named] == [[c] for c in named]


def test_every_column_of_a_screening_has_a_dutch_header_of_its_own():
    headers = schemas.SCREEN_BY_PIPE.dutch_headers
    in_a_workbook = [column for column in schemas.SCREEN_BY_PIPE.columns if column.type not in ("any", "geometry")]
    assert len(set(headers.values())) == len(in_a_workbook)
    assert {column.name for column in schemas.SCREEN_BY_CHEMICAL.columns} <= set(headers)
