"""How a command describes the table that it wants."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from permeon.tables.units import alternatives, conversions, squash


@dataclass(frozen=True)
class Column:
    name: str
    meaning: str
    kind: Literal["text", "number", "flag", "date", "cell"] = "number"  # a cell is handed on as it stands
    unit: str = ""
    aliases: tuple[str, ...] = ()  # other headers, without their unit
    required: bool = False  # the column must be there, and filled in every row
    sparse: bool = False  # though required, it may have empty cells
    low: float = -math.inf
    high: float = math.inf
    positive: bool = False
    choices: Mapping[str, str] | None = None  # accepted spelling -> value
    loose: tuple[str, ...] = ()  # headers that can mean other things too: taken only if a unit does not gainsay it,
    yields_to: tuple[str, ...] = ()  # and neither this column nor any of these is there,
    beside: tuple[str, ...] = ()  # and all these headers are
    censored: bool = False  # may hold `<0.05`, which is taken at that limit
    any_unit: bool = False  # it goes with another column, and has that one's unit unless it states its own
    prefix: str = ""  # may stand before a number, as in `SDR 11`
    hint: str = "Check the value and its unit."  # the remedy for a value out of range
    unlisted: str = ""  # the remedy for a value that is none of the choices, beside taking one

    @property
    def numeric(self) -> bool:
        return self.kind == "number" or (self.kind == "cell" and bool(self.unit or self.any_unit))

    @property
    def tolerated_units(self) -> tuple[str, ...]:
        """What the header of a number without a unit may say all the same; squashed."""
        return ("", "lkg", "ll", "log", "fraction")

    @property
    def needs_unit(self) -> bool:
        return self.unit not in ("", "fraction")

    @property
    def stems(self) -> tuple[str, ...]:
        """The squashed headers that mean this column, without a unit."""
        name = squash(self.name)
        suffixes = [unit for unit, change in conversions(self.unit).items() if change == (1, 0) and name.endswith(unit)]
        stem = name.removesuffix(squash(self.unit.removeprefix("log "))) if suffixes else name
        # `fast_fraction (%)` has its unit after the whole name.
        return (name if self.unit == "fraction" else stem, *map(squash, self.aliases))

    def rank(self, label: str) -> int:
        """The place among its headers of the one that `label` starts with."""
        fitting = [stem for stem in self.stems if squash(label).startswith(stem)]
        return self.stems.index(max(fitting, key=len)) if fitting else 0

    def optional(self) -> "Column":
        return replace(self, required=False)


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[Column, ...]
    one_of: tuple[tuple[str, ...], ...] = ()  # groups of columns of which at least one must be there
    max_rows: int = 20_000_000
    carries: bool = False  # other columns go along into the results, and so are no news

    def __getitem__(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    def choosing(self, name: str, choices: Mapping[str, str] | None) -> "Table":
        """With other `choices` for one column."""
        columns = (replace(column, choices=choices) if column.name == name else column for column in self.columns)
        return replace(self, columns=tuple(columns))

    def described(self) -> list[dict[str, str]]:
        """A row per column, for `permeon template` and the manual."""
        either = {name: f"one of {letter}" for letter, group in zip("AB", self.one_of, strict=False) for name in group}
        return [
            {
                "column": column.name,
                "needed": "yes" if column.required else either.get(column.name, ""),
                "meaning": column.meaning
                + (f": {', '.join(dict.fromkeys(column.choices.values()))}" if column.choices else ""),
                "units": alternatives(column.unit),
                "other headers": ", ".join((*column.aliases, *column.loose)),
            }
            for column in self.columns
        ]


def spellings(**others: tuple[str, ...]) -> dict[str, str]:
    """`choices` for a column: each keyword is a value, and its tuple holds the other ways to write it."""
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
