"""Describe the columns that a kind of table has, and define the columns that several kinds share."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from permeon.tables.units import alternatives, conversions, normalise_text

# The header of a dimensionless number may state one of these units all the same, as in `Kpw (L/L)`.
DIMENSIONLESS_UNITS = ("", "lkg", "ll", "log", "fraction")


@dataclass(frozen=True)
class Column:
    """A column that a table may have.

    Parameters
    ----------
    name
        The column's name in the result, which is also its preferred header.
    meaning
        What the column holds, for the manual and for messages.
    kind
        How cells are parsed. Those of the kind `cell` are passed on unparsed.
    unit
        The unit to which numbers are converted.
    aliases
        Other headers for the column, without their unit.
    required
        Whether the column must be present, and filled in every row.
    sparse
        Whether a required column may have empty cells.
    low, high
        The lowest and the highest number that is allowed.
    positive
        Whether numbers must be above zero.
    choices
        The value for each accepted spelling, if only certain texts are allowed.
    loose
        Headers that can also mean something else. One is taken only if its unit fits, and no other header gives
        this column.
    yields_to
        Columns whose presence rules out the loose headers.
    beside
        Headers that must all be present before a loose header is taken.
    censored
        Whether a cell may hold `<0.05`, which is read as that limit.
    lower_bounds
        Whether a cell may hold `>4`, which is read as that limit.
    any_unit
        Whether the column accompanies another, and has that column's unit unless it states its own.
    prefix
        A word that may stand before a number, as in `SDR 11`.
    placeholders
        Whether 0, a negative number and a word such as `NULL` stand for an empty cell, as they do in a register.
    hint
        The advice for a number that is out of range.
    unlisted
        Further advice for a text that is none of the choices.
    """

    name: str
    meaning: str
    kind: Literal["text", "number", "flag", "date", "cell"] = "number"
    unit: str = ""
    aliases: tuple[str, ...] = ()
    required: bool = False
    sparse: bool = False
    low: float = -math.inf
    high: float = math.inf
    positive: bool = False
    choices: Mapping[str, str] | None = None
    loose: tuple[str, ...] = ()
    yields_to: tuple[str, ...] = ()
    beside: tuple[str, ...] = ()
    censored: bool = False
    lower_bounds: bool = False
    any_unit: bool = False
    prefix: str = ""
    placeholders: bool = False
    hint: str = "Check the value and its unit."
    unlisted: str = ""

    @property
    def numeric(self) -> bool:
        """Whether the column holds quantities, so that its header may state a unit."""
        return self.kind == "number" or (self.kind == "cell" and bool(self.unit or self.any_unit))

    @property
    def needs_unit(self) -> bool:
        """Whether a table must state the unit of this column."""
        return self.unit not in ("", "fraction")

    @property
    def listed_choices(self) -> str:
        """The allowed values, separated by commas."""
        return ", ".join(dict.fromkeys((self.choices or {}).values()))

    @property
    def stems(self) -> tuple[str, ...]:
        """The normalised headers that mean this column, without a unit and in order of preference."""
        name = normalise_text(self.name)
        own_unit_spellings = tuple(unit for unit, change in conversions(self.unit).items() if change == (1, 0))
        # In `fast_fraction (%)` the word fraction is part of the name, and the unit follows it.
        if name.endswith(own_unit_spellings) and self.unit != "fraction":
            name = name.removesuffix(normalise_text(self.unit.removeprefix("log ")))
        return (name, *map(normalise_text, self.aliases))

    def rank(self, label: str) -> int:
        """Return the index in `stems` of the longest one with which the header `label` starts, or 0 if none fits."""
        fitting = [stem for stem in self.stems if normalise_text(label).startswith(stem)]
        return self.stems.index(max(fitting, key=len)) if fitting else 0

    def optional(self) -> "Column":
        """Return a copy that is not required."""
        return replace(self, required=False)


@dataclass(frozen=True)
class Table:
    """A kind of table, such as that of pipes.

    Parameters
    ----------
    name
        What messages call such a table.
    columns
        The columns that it may have.
    one_of
        Groups of column names. At least one column of each group must be present.
    max_rows
        The most rows that are accepted.
    carries
        Whether unknown columns are carried along into the results, and so need no warning.
    claims_keep
        Whether a `--keep` that fits this table holds for it alone. `Status=active` for pipes must drop no lab results.
    """

    name: str
    columns: tuple[Column, ...]
    one_of: tuple[tuple[str, ...], ...] = ()
    max_rows: int = 20_000_000
    carries: bool = False
    claims_keep: bool = False

    def __getitem__(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    def with_choices(self, name: str, choices: Mapping[str, str] | None) -> "Table":
        """Return a copy in which the column `name` has other choices."""
        columns = (replace(column, choices=choices) if column.name == name else column for column in self.columns)
        return replace(self, columns=tuple(columns))

    def without(self, names: Collection[str]) -> "Table":
        """Return a copy that lacks some columns."""
        return replace(self, columns=tuple(column for column in self.columns if column.name not in names))

    def described(self) -> list[dict[str, str]]:
        """Describe each column in one row, for `permeon template` and the manual."""
        groups = {name: f"one of {letter}" for letter, group in zip("AB", self.one_of, strict=False) for name in group}
        return [
            {
                "column": column.name,
                "needed": "yes" if column.required else groups.get(column.name, ""),
                "meaning": f"{column.meaning}: {column.listed_choices}" if column.choices else column.meaning,
                "units": alternatives(column.unit),
                "other headers": ", ".join((*column.aliases, *column.loose)),
            }
            for column in self.columns
        ]


def spellings(**others: tuple[str, ...]) -> dict[str, str]:
    """Build the `choices` of a column.

    Parameters
    ----------
    **others
        For each value the other ways to write it. An underscore in a keyword becomes a hyphen in the value.

    Returns
    -------
    dict
        The value for each spelling.
    """
    return {word: value.replace("_", "-") for value, words in others.items() for word in (value, *words)}


SITE = Column(
    "site",
    "name of the place or sample",
    "text",
    aliases=("locatie", "location", "adres", "address", "sample", "monster", "monsternaam", "meetpunt", "peilbuis"),
    required=True,
)
CHEMICAL = Column(
    "chemical",
    "name in Dutch or English, or CAS number",
    "text",
    aliases=("stof", "stofnaam", "substance", "compound", "component", "parameter", "verbinding", "analyte", "analyse"),
    required=True,
)
TEMPERATURE = Column(
    "temperature_c",
    "temperature of the ground",
    unit="C",
    aliases=("temperatuur", "temp"),
    low=-20,
    high=100,
    hint="Are °C and K (kelvin) mixed up? For kelvin, name the column temperature_k.",
)
LOG_KD = Column("log_kd", "log10 of the soil-water partition coefficient in L/kg", low=-4, high=10)
