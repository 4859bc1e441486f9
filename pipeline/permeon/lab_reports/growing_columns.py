"""Build the columns of a large table from batches, without storing a value that is the same in every row."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from permeon.tables.convert import categorical, is_numeric, tidy_texts


class GrowingColumns:
    """Columns that grow by one batch at a time.

    A batch may lack a column, or give one value for all its rows. The `pop` methods join the parts of a column and
    forget them, so that the table is never in memory twice.
    """

    def __init__(self) -> None:
        self._batch_sizes: list[int] = []
        self._parts: dict[str, dict[int, Any]] = {}  # by the name of the column, and then by the number of the batch

    def __len__(self) -> int:
        return sum(self._batch_sizes)

    @property
    def names(self) -> list[str]:
        """Return the names of the columns, in the order in which they first came."""
        return list(self._parts)

    def append(self, size: int, columns: Mapping[str, Any]) -> None:
        """Add a batch of `size` rows."""
        batch_number = len(self._batch_sizes)
        for name, values in columns.items():
            self._parts.setdefault(name, {})[batch_number] = values
        self._batch_sizes.append(size)

    def pop_numbers(self, name: str, default: Any, dtype: Any) -> Any:
        """Return a column as an array, with a default for the batches that lack it. It may be read-only."""
        if name not in self._parts:
            return np.broadcast_to(np.array(default, dtype), len(self))
        arrays = [np.broadcast_to(part, size) for part, size in self._pop_parts(name, default)]
        return np.concatenate(arrays, dtype=dtype, casting="unsafe")

    def pop_texts(self, name: str) -> pd.Categorical:
        """Return a column as text, which is empty for the batches that lack it."""
        if name not in self._parts:
            return pd.Categorical.from_codes(np.zeros(len(self), np.int8), pd.Index([""], dtype="str"))
        arrays = []
        for part, size in self._pop_parts(name, ""):
            texts = as_texts(part)
            if isinstance(texts, str):
                texts = pa.DictionaryArray.from_arrays(np.zeros(size, np.int32), [texts])
            arrays.append(texts)
        return categorical(arrays)

    def pop_as_given(self, name: str) -> Any:
        """Return a column as numbers if every batch gave it as a numeric Series, and otherwise as text."""
        parts = self._parts[name].values()
        is_complete = len(parts) == len(self._batch_sizes)
        if is_complete and all(isinstance(part, pd.Series) and is_numeric(part) for part in parts):
            return pd.concat(self._parts.pop(name).values()).array
        return self.pop_texts(name)

    def _pop_parts(self, name: str, default: Any) -> list[tuple[Any, int]]:
        """Remove a column, and return the part and the size of each batch."""
        parts = self._parts.pop(name)
        return [(parts.get(number, default), size) for number, size in enumerate(self._batch_sizes)]


def as_texts(cells: Any) -> str | pa.DictionaryArray:
    """Return the cells of a batch as text without stray spaces, with each distinct text stored once."""
    if isinstance(cells, str):
        return " ".join(cells.split())
    if isinstance(cells, pa.DictionaryArray):
        return cells
    return tidy_texts(cells)


def matches(texts: str | pa.DictionaryArray, pattern: str) -> Any:
    """Check which texts of a column from `as_texts` match a regular expression."""
    if isinstance(texts, str):
        return bool(re.search(pattern, texts))
    is_match = pc.match_substring_regex(texts.dictionary, pattern).to_numpy(zero_copy_only=False)
    return is_match[texts.indices.to_numpy()]
