"""The coefficient set, which describes its own materials, groups and predictors."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from permeon import schemas
from permeon.coefficients.compare import provenance_changes
from permeon.coefficients.terms import Entry, equation, has_own_predictors, is_line, predictors_of, terms_of
from permeon.errors import warn
from permeon.files import content_id, rounded, write_json
from permeon.pipes.materials import format_1_materials

# The format in which this version of Permeon writes a set that it has fitted.
FORMAT = 3
# The description of each material or group of a set, by its name or number.
Records = dict[str, dict[str, Any]]

# The fields of an entry that go into the table of a set as they are.
_NUMERIC_FIELDS = (
    "slope",
    "intercept",
    "value",
    "slope_se",
    "intercept_se",
    "value_se",
    "residual_sd",
    "sd",
    "r2",
    "n",
    "interval_90",
    "slope_se_by_study",
    "intercept_se_by_study",
    "value_se_by_study",
)


def materials_of_2016() -> Records:
    """Return the materials of the published sets, and of every set of format 1."""
    return {material.name: rounded(material.record()) for material in format_1_materials() if material.permeable}


def groups_of_2016() -> Records:
    """Return the three groups of chemicals that every set has."""
    return {
        "1": {"name": "hydrocarbons, chlorinated or not"},
        "2": {"name": "PCBs"},
        "3": {"name": "polar chemicals"},
    }


@dataclass(frozen=True)
class CoefficientSet:
    """The regressions of one calibration. Get one from `load_set`.

    Parameters
    ----------
    name
        The name by which it was loaded, as `--set` takes it.
    id
        The hash of its content.
    coefficients
        The entry of each coefficient, by its id, such as `kpw/PE40/1`.
    provenance
        The inputs, corrections, parameters and software that it was made with.
    materials
        The `kind`, `like`, `synonyms` and standard pipe of each material.
    groups
        The `name` of each group of chemicals. A user's own group also has its `like` and its `chemicals`.
    format
        The format of the file that it was read from.
    folder
        The release that it was read from, which also holds the chemicals that go with it.
    """

    name: str
    id: str
    coefficients: dict[str, Entry] = field(repr=False)
    provenance: dict[str, Any] = field(repr=False)
    materials: Records = field(default_factory=materials_of_2016, repr=False)
    groups: Records = field(default_factory=groups_of_2016, repr=False)
    format: int = field(default=2, repr=False)
    folder: Path | None = field(default=None, repr=False, compare=False)

    @classmethod
    def create(
        cls, name: str, coefficients: dict[str, Entry], provenance: dict[str, Any], **declared: Any
    ) -> "CoefficientSet":
        """Create a set whose numbers are rounded as in a file, and calculate its id.

        Parameters
        ----------
        name, coefficients, provenance
            As for the class.
        declared
            `materials` and `groups`, if they are not those of 2016, and the `format`. That of a published set is 2.

        Returns
        -------
        CoefficientSet
            The set as it would be after writing and reading it.
        """
        unrounded = cls(name, "", coefficients, provenance, **declared)
        content = rounded(unrounded.content())
        return cls(name, content_id(content), **content)

    @property
    def synthetic(self) -> bool:
        """Return whether generated measurements went into the set."""
        return bool(self.provenance.get("synthetic"))

    @property
    def label(self) -> str:
        """Return the name that results give the set.

        It includes the id, because a number or `candidate` means a different set in every project.
        """
        if self.provenance.get("published") == self.name:
            return self.name
        suffix = " (synthetic)" if self.synthetic else ""
        return f"{self.name}@{self.id}{suffix}"

    @property
    def predictors(self) -> list[str]:
        """Return the properties of a chemical that the set's lines use."""
        lines = [terms_of(key, entry) for key, entry in self.coefficients.items() if is_line(key)]
        lines += [entry["fallback"]["terms"] for entry in self.coefficients.values() if "fallback" in entry]
        return list(dict.fromkeys(name for terms in lines for name in predictors_of(terms)))

    def content(self) -> dict[str, Any]:
        """Return what the set's file holds, except for the id."""
        content: dict[str, Any] = {"format": self.format}
        if self.format > 1:
            content |= {"materials": self.materials, "groups": self.groups}
        return content | {"coefficients": self.coefficients, "provenance": self.provenance}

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
        return provenance_changes(earlier, self, "inputs") + provenance_changes(earlier, self, "parameters")

    def table(self) -> pd.DataFrame:
        """Return the set as a table.

        Returns
        -------
        DataFrame
            One row for each coefficient. A line on several predictors has no `slope`; see its `equation`.
        """
        rows = [self._table_row(key, entry) for key, entry in self.coefficients.items()]
        return schemas.EXPORT.arrange(pd.DataFrame(rows))

    def _table_row(self, coefficient_id: str, entry: Entry) -> dict[str, Any]:
        """Return the row of one coefficient."""
        x_min, x_max = entry.get("x_range", (np.nan, np.nan))
        return {
            "id": coefficient_id,
            "origin": entry.get("origin"),
            **{name: entry.get(name, np.nan) for name in _NUMERIC_FIELDS},
            "x_min": x_min,
            "x_max": x_max,
            "studies": len(entry.get("studies", ())),
            "basis": entry.get("rule") or entry.get("source", ""),
            "set": self.label,
            "equation": equation(coefficient_id, entry),
            "interval_from": entry.get("interval_from", ""),
        }


def warn_if_synthetic(coefficient_set: CoefficientSet) -> None:
    """Warn that results are for practice only, if generated measurements went into the set."""
    if coefficient_set.synthetic:
        warn(
            "Set {set} rests on SYNTHETIC measurements. Use these results for practice only.", set=coefficient_set.name
        )


def write_set(coefficient_set: CoefficientSet, path: Path) -> None:
    """Write a set to a JSON file."""
    write_json(path, {"format": coefficient_set.format, "id": coefficient_set.id} | coefficient_set.content())
