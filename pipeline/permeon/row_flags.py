"""The flags of all rows of a table."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from permeon.flags import ALL_FLAGS, Flag
from permeon.physics import Array

SEPARATOR = "; "
Rows: TypeAlias = Array | slice  # a mask, positions or a slice
Combination: TypeAlias = tuple[Flag, ...]

_PLACE_OF_CODE = {flag.code: place for place, flag in enumerate(ALL_FLAGS)}


def join_flags(flags: Iterable[Flag], word: Callable[[Flag], str] = str) -> str:
    """Write the flags of one row as one cell, each as `word` gives it."""
    return SEPARATOR.join(map(word, flags))


@dataclass
class RowFlags:
    """The flags of each row of a table.

    Millions of rows share a few combinations of flags, so they are stored as a `pandas.Categorical` stores its values.

    Parameters
    ----------
    codes
        For each row, a position in `combinations`.
    combinations
        Each holds the flags of some rows, in the order in which they are listed.
    """

    codes: Array
    combinations: list[Combination]

    @classmethod
    def empty(cls, row_count: int) -> "RowFlags":
        """Return rows without any flag."""
        return cls(np.zeros(row_count, np.int32), [()])

    @classmethod
    def from_conditions(cls, row_count: int, conditions: Mapping[Flag, Array]) -> "RowFlags":
        """Give each flag to the rows for which its mask is true."""
        row_flags = cls.empty(row_count)
        for flag, rows in conditions.items():
            row_flags.add(flag, rows)
        return row_flags

    @classmethod
    def concatenate(cls, parts: Sequence["RowFlags"]) -> "RowFlags":
        """Put the rows of several tables below each other."""
        code_of: dict[Combination, int] = {(): 0}
        codes = [np.empty(0, np.int32)]
        for part in parts:
            new_codes = [code_of.setdefault(combination, len(code_of)) for combination in part.combinations]
            codes.append(np.array(new_codes, np.int32)[part.codes])
        return cls(np.concatenate(codes), list(code_of))

    def __len__(self) -> int:
        return len(self.codes)

    def take(self, rows: Rows) -> "RowFlags":
        """Return a copy of the flags of some rows."""
        return RowFlags(self.codes[rows].copy(), list(self.combinations))

    def only(self, wanted: Collection[Flag]) -> "RowFlags":
        """Return a copy without any other flags than some."""
        return RowFlags(self.codes.copy(), [tuple(filter(wanted.__contains__, each)) for each in self.combinations])

    def of_row(self, row: int) -> Combination:
        """Return the flags of one row."""
        return self.combinations[self.codes[row]]

    def has(self, flag: Flag) -> Array:
        """Return for each row whether it has this flag."""
        return np.array([flag in combination for combination in self.combinations])[self.codes]

    def distinct(self) -> set[Flag]:
        """Return every flag that some row has."""
        return {flag for code in np.flatnonzero(np.bincount(self.codes)) for flag in self.combinations[code]}

    def add(self, flag: Flag, rows: Rows = slice(None)) -> None:
        """Give a flag to some rows, or to all. A row keeps its flags in the order of `ALL_FLAGS`."""
        self._change(rows, lambda old: _in_order({*old, flag}))

    def add_all(self, other: "RowFlags", rows: Rows = slice(None)) -> None:
        """Give some rows, or all, the flags that `other` has for them."""
        merged = self.take(rows)._combine(other, lambda ours, theirs: _in_order({*ours, *theirs}))
        self.codes[rows] = merged.codes + len(self.combinations)
        self.combinations += merged.combinations

    def append_filled(self, flag: Flag, rows: Array, **values: Array | pd.Categorical | None) -> None:
        """Let the rows of a mask end with a flag, unless they have it. `values` has its fields for every row."""
        columns = {
            name: cells[rows] for name, cells in values.items() if cells is not None and f"{{{name}}}" in flag.text
        }
        combination_of: dict[tuple[int, ...], int] = {}
        codes = []
        for key in zip(self.codes[rows].tolist(), *columns.values(), strict=True):
            if key not in combination_of:
                combination_of[key] = len(self.combinations)
                filled = flag.filled(**dict(zip(columns, key[1:], strict=True)))
                self.combinations.append(tuple(dict.fromkeys((*self.combinations[key[0]], filled))))
            codes.append(combination_of[key])
        self.codes[rows] = codes

    def remove(self, flag: Flag, rows: Rows = slice(None)) -> None:
        """Take a flag away from some rows, or from all."""
        self._change(rows, lambda old: tuple(other for other in old if other != flag))

    def clear(self, rows: Rows) -> None:
        """Take all flags away from some rows."""
        self._change(rows, lambda _: ())

    def followed_by(self, other: "RowFlags") -> "RowFlags":
        """Return for each row its own flags and then those of `other`, without sorting them."""
        return self._combine(other, lambda ours, theirs: tuple(dict.fromkeys((*ours, *theirs))))

    def as_text(self, word: Callable[[Flag], str] = str) -> pd.Categorical:
        """Write the flags as a column of a result, each as `word` gives it."""
        used = np.flatnonzero(np.bincount(self.codes))
        texts = np.array([join_flags(self.combinations[code], word) for code in used], object)
        text_codes, categories = pd.factorize(texts)
        text_of_code = np.zeros(len(self.combinations), np.int32)
        text_of_code[used] = text_codes
        return pd.Categorical.from_codes(text_of_code[self.codes], categories)

    def _change(self, rows: Rows, change: Callable[[Combination], Combination]) -> None:
        """Replace the combination of each of these rows by what `change` makes of it."""
        codes = self.codes[rows]
        new_code = np.zeros(len(self.combinations), np.int32)
        for code in np.flatnonzero(np.bincount(codes)):
            new_code[code] = len(self.combinations)
            self.combinations.append(change(self.combinations[code]))
        self.codes[rows] = new_code[codes]

    def _combine(self, other: "RowFlags", combine: Callable[[Combination, Combination], Combination]) -> "RowFlags":
        """Make one combination for each row from ours and that of `other`."""
        if not any(other.combinations):
            return self.take(slice(None))
        if not any(self.combinations):
            return other.take(slice(None))
        width = len(other.combinations)
        codes, pairs = pd.factorize(self.codes.astype(np.int64) * width + other.codes)
        combinations = [combine(self.combinations[pair // width], other.combinations[pair % width]) for pair in pairs]
        return RowFlags(codes.astype(np.int32), combinations or [()])


def _in_order(flags: set[Flag]) -> Combination:
    """Sort flags as `ALL_FLAGS` lists them."""
    return tuple(sorted(flags, key=lambda flag: (_PLACE_OF_CODE[flag.code], flag.values)))
