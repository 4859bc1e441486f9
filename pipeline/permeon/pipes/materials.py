"""Finds a material by name, among the shipped ones, the user's own, and those that a set declares."""

import csv
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, fields, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal

from permeon.errors import PermeonError, did_you_mean
from permeon.tables.units import squash

DATA = Path(__file__).parent / "data"
SHIPPED = DATA / "materials.csv"
# A release of format 1 has no table of materials beside it. It was fitted as this one says.
FORMAT_1 = DATA / "format_1.csv"

# `film` is a polymer that a lab table may name, but that has no coefficients and makes no pipe.
Kind = Literal["polyethylene", "rubber", "pvc", "barrier", "film"]
UNKNOWN_PIPE, UNKNOWN_RING = "unknown", "unknown rubber"
ADD_IT = "Or add it with `permeon add materials`."
_INHERITED = ("kind", "inner_diameter_mm", "wall_mm", "piringer_a", "piringer_tau_k")


@dataclass(frozen=True)
class Material:
    """One row of the table.

    Parameters
    ----------
    name
        As it stands in results and in the ids of coefficients.
    like
        The material from which it takes whatever it lacks: coefficients, and the fields below.
    kind
        Polyethylene and rubber let chemicals through, PVC softens, and a barrier does neither.
    shared_effects
        Whether its series make the shared lines for temperature, concentration and ageing.
    inner_diameter_mm, wall_mm
        Of its standard pipe.
    piringer_a, piringer_tau_k
        The constants of Piringer's bound on diffusion.
    synonyms
        Other names.
    source
        Why it is taken so.
    register_note
        Only for a code that pipe registers use, and that has no coefficients: what its results say about it.
    holds_to
        For such a code with a barrier: up to what concentration that is trusted. Beyond it, it is as its `like`.
    """

    name: str
    like: str = ""
    kind: Kind | None = None
    shared_effects: bool = False
    inner_diameter_mm: float | None = None
    wall_mm: float | None = None
    piringer_a: float | None = None
    piringer_tau_k: float | None = None
    synonyms: tuple[str, ...] = ()
    source: str = ""
    register_note: str = ""
    holds_to: Literal["", "intervention value", "solubility"] = ""

    @property
    def permeable(self) -> bool:
        return self.kind in ("polyethylene", "rubber")

    def defining(self) -> tuple[str, float | None, float | None]:
        """What a user can set that changes results."""
        return self.like, self.inner_diameter_mm, self.wall_mm

    def record(self) -> dict[str, Any]:
        """What a set stores of it: the fields that are filled."""
        filled = {key: value for key, value in asdict(self).items() if value is not None and value not in ("", ())}
        return {key: value for key, value in filled.items() if key != "name"}

    @classmethod
    def from_record(cls, name: str, record: Mapping[str, Any]) -> "Material":
        known = {field.name: record[field.name] for field in fields(cls)[1:] if field.name in record}
        return replace(cls(name, **known), synonyms=tuple(record.get("synonyms", ())))


class Materials:
    """A table of materials, in which each has inherited what it lacks.

    Parameters
    ----------
    rows
        A later row replaces an earlier one of the same name.
    files
        For each material that the user added or changed, the table that did.
    """

    def __init__(self, rows: Iterable[Material], files: Mapping[str, str] | None = None) -> None:
        rows, self.files = list(rows), dict(files or {})
        self._given = {row.name: row for row in rows}
        self._index = {squash(word): row.name for row in rows for word in (*row.synonyms, row.name)}
        self._whole = {name: self._inherited(name) for name in self._given}

    @classmethod
    def read(cls, path: Path) -> "Materials":
        """From the package's own table, or its copy in a release; without the codes that only registers use."""
        return cls(row for row in _read_rows(path) if not row.register_note)

    @classmethod
    def from_records(cls, records: Mapping[str, Mapping[str, Any]]) -> "Materials":
        return cls(Material.from_record(name, record) for name, record in records.items())

    def records(self) -> dict[str, dict[str, Any]]:
        return {material.name: material.record() for material in self}

    def __iter__(self) -> Iterator[Material]:
        return iter(self._whole.values())

    def __getitem__(self, name: str) -> Material:
        return self._whole[name]

    def as_given(self, name: str) -> Material:
        """The row without what it inherits."""
        return self._given[name]

    def extended(self, rows: Iterable[Material], file: str = "") -> "Materials":
        """With these rows of `file` on top. They take their names over from any that had them as synonyms."""
        rows = list(rows)
        taken = {squash(word) for row in rows for word in (row.name, *row.synonyms)}
        earlier = (
            replace(row, synonyms=tuple(word for word in row.synonyms if squash(word) not in taken))
            for row in self._given.values()
        )
        return Materials([*earlier, *rows], self.files | {row.name: file for row in rows if file})

    def with_register_codes(self) -> "Materials":
        """With the package's codes of pipe registers, as far as their names are free."""
        codes = [
            replace(row, synonyms=tuple(word for word in row.synonyms if not self.find(word)))
            for row in _shipped_rows()
            if row.register_note and not self.find(row.name)
        ]
        return Materials([*self._given.values(), *codes], self.files)

    def lineage(self, name: str) -> list[str]:
        """The material, the one that it is like, the one that that is like, and so on."""
        names = [name]
        while like := self._given[names[-1]].like:
            if like in names or like not in self._given:
                cause = "which leads back to it" if like in names else "which is not known"
                raise PermeonError(f"The material {names[-1]} is like {like}, {cause}. Give it another `like`.")
            names.append(like)
        return names

    def _inherited(self, name: str) -> Material:
        rows = [self._given[other] for other in self.lineage(name)]
        nearest = {key: [value for row in rows if (value := getattr(row, key)) is not None] for key in _INHERITED}
        return replace(rows[0], **{key: values[0] for key, values in nearest.items() if values})

    def find(self, written: str) -> str:
        """The name of the material that is written so; empty if there is none. Case and punctuation do not matter."""
        return self._index.get(squash(written), "")

    def spellings(self, *, without: Kind) -> dict[str, str]:
        """Each accepted spelling with its material, leaving out one kind."""
        return {word: name for word, name in self._index.items() if self[name].kind != without}

    def require_pipe(self, written: str) -> Material:
        """The material of a pipe, or an error that says which there are."""
        if (name := self.find(written)) and self[name].kind != "film":
            return self[name]
        names = [material.name for material in self if material.kind != "film"]
        raise PermeonError(
            f"material is '{written}'. Use one of {', '.join(names)}. {ADD_IT}{did_you_mean(written, names)}"
        )


def _read_rows(path: Path) -> list[Material]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(map(_from_csv, csv.DictReader(file)))


@cache
def _shipped_rows() -> list[Material]:
    return _read_rows(SHIPPED)


def _from_csv(row: dict[str, str]) -> Material:
    record: dict[str, Any] = {key: text for key, text in row.items() if text}
    record |= {key: float(record[key]) for key in _INHERITED[1:] if key in record}
    record |= {"shared_effects": "shared_effects" in record, "synonyms": filter(None, row["synonyms"].split(";"))}
    return Material.from_record(row["material"], record)


@cache
def shipped_materials() -> Materials:
    """The package's table."""
    return Materials.read(SHIPPED)


@cache
def format_1_materials() -> Materials:
    """The table as it was for format 1. It never changes."""
    return Materials.read(FORMAT_1)
