"""What the page and the workbook of a screening both say."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from permeon.calculation.settings import Settings
from permeon.report.wording import Wording
from permeon.screening.area import Screened
from permeon.version import __version__

ADVICE = ("replace or protect", "sample the tap", "investigate", "no data", "none")
QUIET = ADVICE.index("no data")  # from here on, a pipe needs no visit


@dataclass(frozen=True)
class Dossier:
    """A screening, with all that a reader needs to judge it.

    Parameters
    ----------
    screened
        Its decisions have their `reason`.
    words
        The language.
    radius_m, rounds
        As they were asked. Without a map there is no radius.
    inputs
        For each input its role, its name and its SHA-256.
    warnings
        All that were given while screening.
    """

    screened: Screened
    words: Wording
    radius_m: float | None
    rounds: str
    inputs: list[tuple[str, str, str]]
    warnings: list[str]

    @property
    def advice(self) -> pd.Series:
        """For each decision a position in `ADVICE`: its action, but with the pipes without any data apart."""
        decisions = self.screened.decisions
        codes = decisions["action"].astype(str).map({name: code for code, name in enumerate(ADVICE)})
        no_data = (decisions["chemical"] == "") & (self.screened.register.faults[decisions.index] == "")
        return codes.mask(no_data, ADVICE.index("no data"))

    def counts(self) -> list[tuple[str, int]]:
        counts = np.bincount(self.advice, minlength=len(ADVICE)).tolist()
        return [(self.words("advice", name), count) for name, count in zip(ADVICE, counts, strict=True)]

    def lead(self) -> str:
        screened, words = self.screened, self.words
        plumes = "" if screened.plumes is None else words("with plumes", count=words.number(len(screened.plumes)))
        pipes, wells = words.number(len(screened.decisions)), words.number(len(screened.wells))
        return words("lead", pipes=pipes, wells=wells, plumes=plumes)

    def notice(self) -> str:
        chosen = self.screened.model.set
        return self.words("synthetic") if chosen.synthetic else self.words("unofficial") * (chosen.name != "kwr2016")

    def basis(self) -> list[tuple[str, str]]:
        """The set, the law and the settings."""
        model, words, settings = self.screened.model, self.words, self.screened.model.settings
        facts = {"set": model.set.label, "law": model.law.label, "method": model.label}
        facts |= {"software": f"Permeon {__version__}", "rounds": words("basis", self.rounds)}
        facts |= {"radius": f"{words.number(self.radius_m)} m"} if self.radius_m else {}
        facts |= {"basis": words("basis", settings.basis), "assessment_factor": words.number(model.factor)}
        for name in ("temperature_c", "stagnation_h", "organic_matter_pct"):
            facts |= {} if (value := getattr(settings, name)) is None else {name: words.number(value)}
        own = [
            (field.name, words.number(value, 6))
            for field in fields(Settings)
            if field.name not in (*facts, "source") and (value := getattr(settings, field.name)) is not None
        ]
        return [(words("basis", name), value) for name, value in facts.items()] + own

    def files(self) -> list[tuple[str, str, str]]:
        words = self.words
        return [
            (words("roles", role), name or words("page", "in memory"), digest) for role, name, digest in self.inputs
        ]
