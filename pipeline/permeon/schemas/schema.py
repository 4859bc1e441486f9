"""The description of a result table and of its columns."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import pandas as pd

ColumnType = Literal["text", "number", "integer", "boolean", "geometry", "any"]
_OWN_COLUMNS = "{own columns}"
_PLACEHOLDER = re.compile(r"\{.*?\}")


@dataclass(frozen=True)
class ResultColumn:
    """One column of a result table, or a family of columns.

    Parameters
    ----------
    name
        The header. A family has a placeholder in braces, as in `mean_p{percentile}_ug_l`.
    type
        The kind of values. Text may be stored as categories, and a `number` as an integer.
    meaning
        What the column holds, as the manual says it.
    unit
        The unit, if the values have one.
    optional
        Whether a result may lack the column.
    hidden
        Whether a table for reading leaves the column out. Files and data formats always have it.
    shown_if
        For a hidden column, a test of the whole table that shows the column all the same.
    dutch
        The header in a Dutch report.
    """

    name: str
    type: ColumnType
    meaning: str
    unit: str = ""
    optional: bool = False
    hidden: bool = False
    shown_if: Callable[[pd.DataFrame], bool] | None = None
    dutch: str = ""

    def with_changes(self, **changes: Any) -> Self:
        """Return a copy with some fields changed, for a table in which a shared column differs."""
        return replace(self, **changes)

    def matches(self, header: str) -> bool:
        """Tell whether a header is this column, or a member of this family."""
        pattern = ".+".join(re.escape(part) for part in _PLACEHOLDER.split(self.name))
        return re.fullmatch(pattern, header) is not None

    @property
    def holds_own_columns(self) -> bool:
        """Tell whether this entry marks the place of the columns whose names come from the user's data."""
        return self.name == _OWN_COLUMNS


def own_columns(meaning: str, *, hidden: bool = False) -> ResultColumn:
    """Mark the place in a schema of the columns whose names come from the user's data."""
    return ResultColumn(_OWN_COLUMNS, "any", meaning, optional=True, hidden=hidden)


@dataclass(frozen=True)
class ResultSchema:
    """The columns of one kind of result table, in their order.

    Parameters
    ----------
    name
        The name by which the manual and `permeon.describe_result` know the table.
    description
        What a row stands for, and where the table comes from.
    columns
        A new column goes after the existing ones, because scripts may read a result by position.
    """

    name: str
    description: str
    columns: tuple[ResultColumn, ...]

    def find(self, header: str) -> ResultColumn | None:
        """Return the column or family that a header belongs to, or None if the schema does not name it."""
        for column in self.columns:
            if not column.holds_own_columns and column.matches(header):
                return column
        return None

    def arrange(self, frame: pd.DataFrame, own: Collection[str] = ()) -> pd.DataFrame:
        """Put the columns of a result in the order of this schema.

        Parameters
        ----------
        frame
            The result. Members of a family, and own columns, keep their order among themselves.
        own
            The headers that come from the user's data, such as the fields of a register.

        Returns
        -------
        DataFrame
            The same rows and values.

        Raises
        ------
        ValueError
            If a column is unknown or a required one is missing. That is a fault in Permeon, not in the input.
        """
        places = []
        for header in frame.columns:
            column = self._own_columns if header in own else self.find(str(header))
            if column is None:
                raise ValueError(f"The schema '{self.name}' has no column '{header}'. Add it in permeon.schemas.")
            places.append(self.columns.index(column))

        for place, column in enumerate(self.columns):
            if not column.optional and place not in places:
                raise ValueError(f"The result '{self.name}' lacks its column '{column.name}'.")

        if places == sorted(places):
            return frame
        return frame.iloc[:, sorted(range(len(places)), key=places.__getitem__)]

    def hidden_columns(self, frame: pd.DataFrame) -> list[str]:
        """List the columns of a result that a table for reading leaves out."""
        hidden = []
        for header in frame.columns:
            column = self.find(str(header)) or self._own_columns
            if column is None or not column.hidden:
                continue
            if column.shown_if is None or not column.shown_if(frame):
                hidden.append(header)
        return hidden

    @property
    def dutch_headers(self) -> dict[str, str]:
        """Return the Dutch header of each column that has one."""
        return {column.name: column.dutch for column in self.columns if column.dutch}

    @property
    def _own_columns(self) -> ResultColumn | None:
        return next((column for column in self.columns if column.holds_own_columns), None)
