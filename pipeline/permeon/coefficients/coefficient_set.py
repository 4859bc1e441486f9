"""A coefficient set, which says itself what materials, groups and predictors it has."""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from permeon.coefficients.terms import Entry, equation, has_own_predictors, is_line, predictors_of, terms_of
from permeon.errors import warn
from permeon.files import rounded, write_json
from permeon.pipes.materials import format_1_materials

FORMAT = 2
Records = dict[str, dict[str, Any]]
_GROUPS_OF_2016 = ("hydrocarbons, chlorinated or not", "PCBs", "polar chemicals")


def materials_of_2016() -> Records:
    """The materials of the published sets, and of every set of format 1."""
    return {material.name: rounded(material.record()) for material in format_1_materials() if material.permeable}


def groups_of_2016() -> Records:
    """The three groups that every set has."""
    return {str(number): {"name": name} for number, name in enumerate(_GROUPS_OF_2016, 1)}


def content_id(content: dict[str, Any]) -> str:
    """The hash of everything in a file but the ID itself."""
    rest = {key: value for key, value in content.items() if key != "id"}
    return hashlib.sha256(json.dumps(rest, sort_keys=True).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class CoefficientSet:
    """The regressions of one calibration. Get one from `load_set`.

    Parameters
    ----------
    name
        As `--set` takes it.
    id
        The hash of the content.
    coefficients
        An entry for each id, such as `kpw/PE40/1`.
    provenance
        The inputs, corrections, parameters and software that it was made with.
    materials
        For each material its `kind`, `like`, `synonyms` and standard pipe.
    groups
        For each group of chemicals its `name`, and for the user's own its `like` and `chemicals`.
    format
        Of the file that it was read from.
    folder
        The release that it was read from, whose chemicals go with it.
    """

    name: str
    id: str
    coefficients: dict[str, Entry] = field(repr=False)
    provenance: dict[str, Any] = field(repr=False)
    materials: Records = field(default_factory=materials_of_2016, repr=False)
    groups: Records = field(default_factory=groups_of_2016, repr=False)
    format: int = field(default=FORMAT, repr=False)
    folder: Path | None = field(default=None, repr=False, compare=False)

    @classmethod
    def create(
        cls, name: str, coefficients: dict[str, Entry], provenance: dict[str, Any], **declared: Records
    ) -> "CoefficientSet":
        """A set with its numbers rounded as in a file, and the id that follows from them.

        Parameters
        ----------
        name, coefficients, provenance
            As in the class.
        declared
            `materials` and `groups`, where they are not those of 2016.
        """
        content = rounded(cls(name, "", coefficients, provenance, **declared).content())  # type: ignore[arg-type]
        return cls(name, content_id(content), **content)

    def content(self) -> dict[str, Any]:
        """What its file holds, but for the id."""
        declared = {"materials": self.materials, "groups": self.groups} if self.format > 1 else {}
        return {"format": self.format, **declared, "coefficients": self.coefficients, "provenance": self.provenance}

    @property
    def synthetic(self) -> bool:
        """Whether generated measurements went into it."""
        return bool(self.provenance.get("synthetic"))

    @property
    def label(self) -> str:
        """The name in results. A number or `candidate` means another set in every project, so the ID goes with it."""
        if self.provenance.get("published") == self.name:
            return self.name
        return f"{self.name}@{self.id}{' (synthetic)' if self.synthetic else ''}"

    @property
    def predictors(self) -> list[str]:
        """The properties of a chemical that its lines take."""
        lines = (terms_of(key, entry) for key, entry in self.coefficients.items() if is_line(key))
        fallbacks = (entry["fallback"]["terms"] for entry in self.coefficients.values() if "fallback" in entry)
        return list(dict.fromkeys(name for terms in (*lines, *fallbacks) for name in predictors_of(terms)))

    def has_own_predictors(self, coefficient: str) -> bool:
        """Check whether a coefficient is a line on other predictors than the one that the 2016 report used.

        Parameters
        ----------
        coefficient
            The id of the coefficient, such as `dp/PE40/1`.

        Returns
        -------
        bool
            True if a slope and an intercept do not describe it, so that it must be read from its equation.
        """
        return has_own_predictors(coefficient, self.coefficients[coefficient])

    def changes_since(self, earlier: "CoefficientSet") -> list[str]:
        """List the inputs and parameters that differ from those of another set.

        Parameters
        ----------
        earlier
            The set to compare with.

        Returns
        -------
        list of str
            One phrase for each change, such as `data/raw/lab/new.csv added`. The list is empty if either set is a
            published one, which records neither inputs nor parameters.
        """
        from permeon.coefficients.compare import provenance_changes

        return provenance_changes(earlier, self, "inputs") + provenance_changes(earlier, self, "parameters")

    def table(self) -> pd.DataFrame:
        """A row per coefficient. A line on several predictors has no `slope`; see its `equation`."""
        numbers = ["slope", "intercept", "value", "slope_se", "intercept_se", "value_se", "residual_sd", "sd", "r2"]
        by_study = ["slope_se_by_study", "intercept_se_by_study", "value_se_by_study"]
        rows = [
            {"id": key, "origin": entry.get("origin")}
            | {name: entry.get(name, np.nan) for name in [*numbers, "n", "interval_90"]}
            | dict(zip(("x_min", "x_max"), entry.get("x_range", (np.nan, np.nan)), strict=True))
            | {"studies": len(entry.get("studies", ())), "basis": entry.get("rule") or entry.get("source", "")}
            | {"set": self.label, "equation": equation(key, entry)}
            | {name: entry.get(name, np.nan) for name in by_study}
            | {"interval_from": entry.get("interval_from", "")}
            for key, entry in self.coefficients.items()
        ]
        return pd.DataFrame(rows)


def warn_if_synthetic(coefficient_set: CoefficientSet) -> None:
    if coefficient_set.synthetic:
        warn(f"Set {coefficient_set.name} rests on SYNTHETIC measurements. Use these results for practice only.")


def write_set(coefficient_set: CoefficientSet, path: Path) -> None:
    write_json(path, {"format": coefficient_set.format, "id": coefficient_set.id} | coefficient_set.content())
