"""Find a pipe material by name, among the shipped ones, the user's own, and those that a coefficient set declares."""

import csv
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, fields, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal

from permeon.errors import Message, PermeonError, did_you_mean
from permeon.tables.units import normalise_text

DATA = Path(__file__).parent / "data"
SHIPPED = DATA / "materials.csv"
# Registers also write these words for a material. They are no synonyms, since a set stores those. Model-labelled.
REGISTER_WORDS = DATA / "register_words.csv"
# A release of format 1 holds no table of materials, so this one stands in.
FORMAT_1 = DATA / "format_1.csv"

# `film` is a polymer that a lab table may name, but that has no coefficients and makes no pipe.
Kind = Literal["polyethylene", "rubber", "pvc", "barrier", "film"]
UNKNOWN_PIPE = "unknown"
UNKNOWN_RING = "unknown rubber"
ADD_MATERIAL_ADVICE = Message("Or add it with `permeon add materials`.")
_NUMBER_FIELDS = ("inner_diameter_mm", "wall_mm", "piringer_a", "piringer_tau_k")
_INHERITED_FIELDS = ("kind", *_NUMBER_FIELDS)


@dataclass(frozen=True)
class Material:
    """A material of pipes, rings or laboratory films.

    Parameters
    ----------
    name
        The name in results and in the ids of coefficients.
    like
        The material from which it inherits what it lacks: coefficients, its kind, its sizes and Piringer's constants.
    kind
        Polyethylene and rubber let chemicals through, PVC softens, and a barrier does neither.
    shared_effects
        Whether its series count in the regressions for temperature, concentration and ageing that all materials share.
    inner_diameter_mm, wall_mm
        The sizes of its standard pipe.
    piringer_a, piringer_tau_k
        The constants of Piringer's bound on diffusion.
    synonyms
        Its other names.
    source
        Where these data come from.
    register_note
        What results say about a code that pipe registers use and that has no coefficients. Other materials have none.
    holds_to
        For such a code with a barrier, the concentration up to which the barrier is trusted. Above it, the pipe behaves
        as its `like`.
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
        """Whether chemicals pass through the material."""
        return self.kind in ("polyethylene", "rubber")

    @property
    def tight(self) -> bool:
        """Whether nothing passes or softens the material, at any concentration."""
        return self.kind == "barrier"

    def defining_fields(self) -> tuple[str, float | None, float | None]:
        """Return the fields that a user can set and that change results."""
        return self.like, self.inner_diameter_mm, self.wall_mm

    def record(self) -> dict[str, Any]:
        """Return the filled fields other than the name, as a coefficient set stores them."""
        return {key: value for key, value in asdict(self).items() if key != "name" and value not in (None, "", ())}

    @classmethod
    def from_record(cls, name: str, record: Mapping[str, Any]) -> "Material":
        """Make a material from its stored fields, ignoring any that this version does not know."""
        known = {field.name: record[field.name] for field in fields(cls) if field.name in record}
        known |= {"name": name, "synonyms": tuple(record.get("synonyms", ()))}
        return cls(**known)


class Materials:
    """A table of materials, in which each has inherited what it lacks. Its methods return changed copies.

    Parameters
    ----------
    rows
        The materials as they were given. A later row replaces an earlier one of the same name.
    files
        For each material that the user added or changed, the name of the table that did so.
    """

    def __init__(self, rows: Iterable[Material], files: Mapping[str, str] | None = None) -> None:
        rows = list(rows)
        self.files = dict(files or {})
        self._given = {row.name: row for row in rows}
        self._names_by_spelling = {normalise_text(word): row.name for row in rows for word in (*row.synonyms, row.name)}
        self._complete = {name: self._inherit(name) for name in self._given}

    @classmethod
    def read(cls, path: Path) -> "Materials":
        """Read the package's table or a release's copy of it, without the codes that only registers use."""
        return cls(row for row in _read_rows(path) if not row.register_note)

    @classmethod
    def from_records(cls, records: Mapping[str, Mapping[str, Any]]) -> "Materials":
        """Make the table that a coefficient set has stored."""
        return cls(Material.from_record(name, record) for name, record in records.items())

    def records(self) -> dict[str, dict[str, Any]]:
        """Return the fields of each material by name, as a coefficient set stores them."""
        return {material.name: material.record() for material in self}

    def __iter__(self) -> Iterator[Material]:
        return iter(self._complete.values())

    def __getitem__(self, name: str) -> Material:
        return self._complete[name]

    def as_given(self, name: str) -> Material:
        """Return a material without the fields that it inherits."""
        return self._given[name]

    def extended(self, rows: Iterable[Material], file: str = "") -> "Materials":
        """Add or replace materials.

        Parameters
        ----------
        rows
            The materials. They take their names over from any other that had them as synonyms.
        file
            The name of the user's table that they come from, if any.

        Returns
        -------
        Materials
            The extended table.
        """
        rows = list(rows)
        taken = {normalise_text(word) for row in rows for word in (row.name, *row.synonyms)}
        earlier = (
            replace(row, synonyms=tuple(word for word in row.synonyms if normalise_text(word) not in taken))
            for row in self._given.values()
        )
        return Materials([*earlier, *rows], self.files | {row.name: file for row in rows if file})

    def with_register_codes(self) -> "Materials":
        """Add the package's codes of pipe registers, as far as their names are not in use."""
        codes = [
            replace(row, synonyms=tuple(word for word in row.synonyms if not self.find(word)))
            for row in _shipped_rows()
            if row.register_note and not self.find(row.name)
        ]
        return Materials([*self._given.values(), *codes], self.files)

    def lineage(self, name: str) -> list[str]:
        """List the name of a material, that of the one which it is like, and so on."""
        names = [name]
        while like := self._given[names[-1]].like:
            if like in names or like not in self._given:
                cause = "which leads back to it" if like in names else "which is not known"
                raise PermeonError(f"The material {names[-1]} is like {like}, {cause}. Give it another `like`.")
            names.append(like)
        return names

    def _inherit(self, name: str) -> Material:
        """Fill each empty field of a material from the nearest material in its lineage that has it."""
        ancestors = [self._given[other] for other in self.lineage(name)]
        inherited: dict[str, Any] = {}
        for key in _INHERITED_FIELDS:
            values = (getattr(ancestor, key) for ancestor in ancestors)
            inherited[key] = next((value for value in values if value is not None), None)
        return replace(self._given[name], **inherited)

    def find(self, written: str) -> str:
        """Return the name of the material with this spelling, whatever its case and punctuation, or ""."""
        return self._names_by_spelling.get(normalise_text(written), "")

    def find_in_register(self, written: str) -> str:
        """Return the name of a material as `find` does, and also for the codes and the words of pipe registers."""
        return self.find(written) or self.find(_materials_by_register_word().get(normalise_text(written), ""))

    def spellings(self, *, without: Kind) -> dict[str, str]:
        """Return the material's name for each accepted spelling, leaving out the materials of one kind."""
        return {word: name for word, name in self._names_by_spelling.items() if self[name].kind != without}

    def pipe_names(self) -> list[str]:
        """List the names of the materials of which pipes or rings are made."""
        return [material.name for material in self if material.kind != "film"]

    def require_pipe(self, written: str) -> Material:
        """Find a material of which pipes are made, or raise a `PermeonError` that lists them."""
        name = self.find(written)
        names = self.pipe_names()
        if name in names:
            return self[name]
        remedy = Message("Use one of {names}. {advice}", names=", ".join(names), advice=ADD_MATERIAL_ADVICE)
        raise PermeonError(
            "material is '{written}'. {remedy}{hint}", written=written, remedy=remedy, hint=did_you_mean(written, names)
        )


def _read_rows(path: Path) -> list[Material]:
    """Read a table of materials in the package's own format."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(map(_from_csv, csv.DictReader(file)))


@cache
def _shipped_rows() -> list[Material]:
    """Read the package's table, including the codes of registers."""
    return _read_rows(SHIPPED)


@cache
def _materials_by_register_word() -> dict[str, str]:
    """Return the material for each normalised word in `REGISTER_WORDS`."""
    with REGISTER_WORDS.open(encoding="utf-8", newline="") as file:
        return {
            normalise_text(word): row["material"] for row in csv.DictReader(file) for word in row["words"].split(";")
        }


def _from_csv(row: dict[str, str]) -> Material:
    """Make a material from one row of such a table."""
    record: dict[str, Any] = {key: text for key, text in row.items() if text}
    record |= {key: float(record[key]) for key in _NUMBER_FIELDS if key in record}
    record["shared_effects"] = "shared_effects" in record
    record["synonyms"] = [word for word in row["synonyms"].split(";") if word]
    return Material.from_record(row["material"], record)


@cache
def shipped_materials() -> Materials:
    """Read the package's materials."""
    return Materials.read(SHIPPED)


@cache
def format_1_materials() -> Materials:
    """Read the materials with which releases of format 1 were fitted. That table never changes."""
    return Materials.read(FORMAT_1)
