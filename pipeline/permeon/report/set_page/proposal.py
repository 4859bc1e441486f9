"""The first section of the page: which limits become laxer or stricter, and why."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.limit_changes import SMALLEST_CHANGE, main_chemicals
from permeon.calculation.model import PermeationModel
from permeon.calculation.settings import Settings
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.compare import changed_parameters
from permeon.coefficients.moves import form_of
from permeon.physics.segments import stagnation_factor
from permeon.report.set_page.data import changed_corrections, changed_tables
from permeon.report.wording import Wording
from permeon.transport import DEFAULT

# A cause is named for a limit if it has at least this share in all that pushes the limit up or down.
_SMALLEST_SHARE_NAMED = 0.1
CAUSE_NAMES = {
    "rows": "measurements",
    "corrections": "corrections",
    "properties": "properties of chemicals",
    "parameters": "parameters",
    "form": "form of the model",
    "source": "refit of 2016",
    "rest": "combined",
}
FORM_MEANINGS = {
    "published": "a line for each material and group",
    "pooled": "one slope for all",
    "mixed": "one slope, and an offset for each study",
    "descriptors": "lines on molecular size and polarity",
    "joint": "one model for all rows",
}


@dataclass(frozen=True)
class Proposal:
    """A set, compared with the one whose place it is to take.

    Parameters
    ----------
    old, new
        The two sets, each with its own chemicals.
    limits
        The result of `compare_limits`.
    factors
        The factor by which each cause moves each limit, if the refits were made.
    """

    old: AssessmentInputs
    new: AssessmentInputs
    limits: pd.DataFrame
    factors: pd.DataFrame | None = None


class Cause(NamedTuple):
    """A cause, what it consists of, and the numbers of laxer and of stricter limits in which it has the main share."""

    name: str
    details: list[str]
    laxer: int
    stricter: int


class ProposalSection:
    """The values of the template `proposal.html.j2`."""

    def __init__(self, proposal: Proposal, words: Wording) -> None:
        self._proposal = proposal
        self._words = words
        limits = proposal.limits.astype({"chemical": str, "material": str})
        with np.errstate(divide="ignore"):
            limits["move"] = np.log(limits["ratio"])
        limits["direction"] = np.sign(limits["move"]).where(limits["move"].abs() > SMALLEST_CHANGE, 0)
        limits["is_main"] = limits["chemical"].isin(main_chemicals(proposal.new))
        limits["is_rubber"] = limits["material"].map(lambda name: proposal.new.materials[name].kind == "rubber")
        self._limits = limits.join(_terms(proposal.new, limits, "b_ug_l") / _terms(proposal.old, limits, "a_ug_l"))

        self._changed_properties = _changed_properties(proposal, limits["chemical"].drop_duplicates(), words)

        self.count = len(limits)
        self.chemical_count = limits["chemical"].nunique()
        self.materials = [name for name in proposal.new.set.materials if name in set(limits["material"])]
        self.laxer_count = int((limits["direction"] > 0).sum())
        self.stricter_count = int((limits["direction"] < 0).sum())
        self.one_sided_count = int((limits["a_ug_l"].isna() != limits["b_ug_l"].isna()).sum())
        self.has_causes = proposal.factors is not None

    def by_chemical(self, direction: int) -> list[dict[str, Any]]:
        """List each chemical's largest move up (1) or down (-1), in plastic if any. Main chemicals come first."""
        moved = self._moved(direction)
        moved["limits_moved"] = moved.groupby("chemical")["move"].transform("size")
        largest = moved.sort_values("is_rubber", kind="stable").drop_duplicates("chemical")
        return self._rows(largest.sort_values(["is_rubber", "is_main"], ascending=[True, False], kind="stable"))

    def every_move(self) -> list[dict[str, Any]]:
        """List all limits that move, the laxer ones first."""
        return self._rows(pd.concat([self._moved(1), self._moved(-1)]))

    def crossings(self) -> list[dict[str, Any]]:
        """List the limits that come to lie on the other side of the intervention value, the laxer ones first."""
        return self._rows(
            self._limits[self._limits["crosses"] != ""].sort_values(["is_rubber", "ratio"], ascending=[True, False])
        )

    def largest_other_rise(self) -> dict[str, Any] | None:
        """Return the largest rise of all, unless it heads the table."""
        largest = self._rows(self._moved(1).head(1))[0]
        return None if largest["ratio"] == self.by_chemical(1)[0]["ratio"] else largest

    def causes(self) -> list[Cause]:
        """List what differs between the inputs of the two sets, with the cause of most laxer limits first."""
        old = self._proposal.old.set
        new = self._proposal.new.set
        tables = changed_tables(old, new, self._words)
        details = {
            "rows": [text for name, text in tables if not _holds_properties(name)],
            "corrections": changed_corrections(old, new, self._words),
            "properties": [text for name, text in tables if _holds_properties(name)],
            "parameters": changed_parameters(old, new),
            "form": [f"{self._form(old)} → {self._form(new)}"] if form_of(old) != form_of(new) else [],
            "source": [self._words("the published numbers do not follow exactly from the workbook")],
            "rest": [self._words("what no single cause gives")],
        }
        counts = self._main_causes().groupby(self._limits["direction"]).value_counts().to_dict()
        causes = []
        for cause, texts in details.items():
            laxer = counts.get((1, cause), 0)
            stricter = counts.get((-1, cause), 0)
            if laxer or stricter or (texts and cause not in ("source", "rest")):
                causes.append(Cause(self._words.term("cause", CAUSE_NAMES[cause]), texts, laxer, stricter))
        return sorted(causes, key=lambda cause: (-cause.laxer, -cause.stricter))

    def _form(self, coefficient_set: CoefficientSet) -> str:
        """Name the form of a set, and say what it is."""
        form = form_of(coefficient_set)
        return f"{form} ({self._words.term('form', FORM_MEANINGS[form])})" if form in FORM_MEANINGS else form

    def _main_causes(self) -> pd.Series:
        """Find the cause that pushes each limit furthest in the direction in which it moves."""
        if self._proposal.factors is None:
            return pd.Series("", self._limits.index)
        pushes = self._log_factors(self._proposal.factors).mul(self._limits["direction"], axis="index")
        return pushes.idxmax(axis="columns")

    @staticmethod
    def _log_factors(factors: pd.DataFrame) -> pd.DataFrame:
        """Take the logarithm of factors, with 0 for one that is not known."""
        return np.log(factors.where(np.isfinite(factors) & (factors > 0), 1.0))

    def _moved(self, direction: int) -> pd.DataFrame:
        """Select the limits that move up (1) or down (-1), the largest move first."""
        moved = self._limits[self._limits["direction"] == direction]
        return moved.sort_values("move", ascending=direction < 0, kind="stable")

    def _rows(self, limits: pd.DataFrame) -> list[dict[str, Any]]:
        """Turn some limits into the rows of a table, each with its causes and with the terms that moved."""
        factors = self._proposal.factors
        logs = {} if factors is None else self._log_factors(factors.loc[limits.index]).to_dict("index")
        return [
            row | {"why": self._why(logs.get(index, {}), row["direction"]), "through": self._through(row)}
            for index, row in limits.to_dict("index").items()
        ]

    def _why(self, log_factors: dict[str, float], direction: int) -> list[str]:
        """Name the causes that have a share in one move, the main one first."""
        threshold = _SMALLEST_SHARE_NAMED * sum(map(abs, log_factors.values()))
        named = [cause for cause, push in log_factors.items() if abs(push) > threshold]
        return [
            f"{self._words.term('cause', CAUSE_NAMES[cause])} {self._words.change(math.exp(log_factors[cause]))}"
            for cause in sorted(named, key=lambda cause: -direction * log_factors[cause])
        ]

    def _through(self, row: dict[str, Any]) -> list[str]:
        """Name the terms of the calculation that differ for one limit, and then the properties of its chemical."""
        words = self._words
        names = {
            "kpw": "Kpw",
            "dp": "Dp",
            "stagnation": words("stagnation factor"),
            "norm": words("norm"),
            "factor": words("assessment factor"),
        }
        terms = [
            f"{name} {words.change(row[key])}" for key, name in names.items() if abs(row[key] - 1) > SMALLEST_CHANGE
        ]
        return terms + self._changed_properties[row["chemical"]]


def _holds_properties(input_name: str) -> bool:
    """Check whether an input of a set gives the properties of chemicals."""
    return input_name.startswith(("catalogue", "descriptors", "data/raw/chemicals/"))


def _changed_properties(proposal: Proposal, chemicals: pd.Series, words: Wording) -> dict[str, list[str]]:
    """Give, for each chemical, the old and the new value of each main property that differs."""
    names = {
        "group": words("group"),
        "log_kow": "log Kow",
        "solubility_g_m3": words("solubility"),
        "molar_mass_g_mol": "M",
    }
    catalogues = (proposal.old.catalogue, proposal.new.catalogue)
    changes: dict[str, list[str]] = {chemical: [] for chemical in chemicals}
    for column, name in names.items():
        before, after = (map(words.number, each.values(column, each.find_all(chemicals))) for each in catalogues)
        for chemical, old, new in zip(chemicals, before, after, strict=True):
            if old != new:
                changes[chemical].append(f"{name} {old} → {new}")
    return changes


def _terms(inputs: AssessmentInputs, limits: pd.DataFrame, column: str) -> pd.DataFrame:
    """Calculate Kpw, Dp and the stagnation factor at each limit, and look up its norm and its assessment factor."""
    model = PermeationModel(inputs, DEFAULT, Settings())
    pipe, materials = pd.factorize(limits["material"])
    material = inputs.standard_pipes(materials.tolist()).material[pipe]
    chemical = inputs.catalogue.find_all(limits["chemical"])
    saturation = np.minimum(limits[column].to_numpy() / model.solubility_ug_l[chemical], 1)
    temperature_c = model.settings.temperature_c
    log_k = model.coefficients.kpw.response(chemical, material).at(temperature_c, saturation)
    log_d = model.coefficients.dp.response(chemical, material).at(temperature_c, saturation)
    columns = {
        "kpw": 10**log_k,
        "dp": 10**log_d,
        "stagnation": np.where(limits["limit"] == "peak", stagnation_factor(log_k, log_d), 1.0),
        "norm": model.norm_ug_l[chemical],
        "factor": model.assessment_factor,
    }
    return pd.DataFrame(columns, limits.index)
