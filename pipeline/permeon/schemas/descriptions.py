"""The tables that describe the columns of other tables."""

from permeon.schemas.schema import ResultColumn as Column
from permeon.schemas.schema import ResultSchema

_MEANING = Column("meaning", "text", "What the column holds.")

DESCRIBE_INPUT = ResultSchema(
    "template",
    "A row for each column of an input table, from `permeon template` and `describe_input`.",
    (
        Column("column", "text", "Name of the column."),
        Column("needed", "text", "`yes`, or `one of A` where one column of a group is enough."),
        _MEANING,
        Column("units", "text", "The units that a header may state."),
        Column("other headers", "text", "Other names that are understood."),
    ),
)

DESCRIBE_RESULT = ResultSchema(
    "describe result",
    "A row for each column of a result table, from `describe_result`.",
    (
        Column("column", "text", "Name of the column. A part in braces varies."),
        Column("type", "text", "text, number, integer, boolean, geometry, or any."),
        Column("unit", "text", "The unit, if the values have one."),
        _MEANING,
        Column("optional", "boolean", "Whether a result may lack the column."),
    ),
)
