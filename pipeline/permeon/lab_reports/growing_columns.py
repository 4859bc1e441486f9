"""Joins batches into one table, without storing what is the same in every row."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from permeon.tables.convert import categorical, coded, is_numeric, tidy_texts


def as_texts(cells: Any) -> str | pa.DictionaryArray:
    """A column of a batch as tidy text."""
    if isinstance(cells, str | pa.DictionaryArray):
        return " ".join(cells.split()) if isinstance(cells, str) else cells
    return tidy_texts(cells)


class GrowingColumns:
    """Columns that grow by a batch at a time. A batch may lack a column, or give one value for all its rows."""

    def __init__(self) -> None:
        self._counts: list[int] = []
        self._parts: dict[str, dict[int, Any]] = {}

    def __len__(self) -> int:
        return sum(self._counts)

    @property
    def names(self) -> list[str]:
        return list(self._parts)

    def append(self, count: int, columns: Mapping[str, Any]) -> None:
        for name, values in columns.items():
            self._parts.setdefault(name, {})[len(self._counts)] = values
        self._counts.append(count)

    def _taken(self, name: str, default: Any) -> list[Any]:
        parts = self._parts.pop(name, {})
        return [parts.get(place, default) for place in range(len(self._counts))]

    def numbers(self, name: str, default: Any, dtype: Any) -> Any:
        """Take a column out. It is read-only if it is the default throughout."""
        parts = self._taken(name, default)
        if all(np.ndim(part) == 0 and (part == default or part is default) for part in parts):
            return np.broadcast_to(np.array(default, dtype), len(self))
        whole = [np.broadcast_to(part, count) for part, count in zip(parts, self._counts, strict=True)]
        return np.concatenate(whole, dtype=dtype, casting="unsafe")

    def texts(self, name: str) -> pd.Categorical:
        """Take a column out, with "" where a batch lacked it."""
        parts = [as_texts(part) for part in self._taken(name, "")]
        if all(isinstance(part, str) for part in parts):
            codes, texts = pd.factorize(np.array(parts, object))
            small = np.int8 if len(texts) < 127 else np.int32
            return pd.Categorical.from_codes(np.repeat(codes.astype(small), self._counts), pd.Index(texts, dtype="str"))
        return categorical(
            [
                coded(np.zeros(count, np.int32), [part]) if isinstance(part, str) else part
                for part, count in zip(parts, self._counts, strict=True)
            ]
        )

    def as_given(self, name: str) -> Any:
        """Take a column out as numbers if a DataFrame gave it so, and else as text."""
        parts = list(self._parts[name].values())
        if len(parts) == len(self._counts) and all(isinstance(part, pd.Series) and is_numeric(part) for part in parts):
            return pd.concat(self._taken(name, None)).array
        return self.texts(name)


def with_texts(column: pd.Series, rows: Any, texts: Any) -> pd.Categorical:
    """A column of text with other texts in some rows."""
    changed = column.array.add_categories(pd.Index(np.unique(texts)).difference(column.cat.categories))
    changed[rows] = texts
    return changed
