"""What the page and the workbook of a screening both say."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from permeon.calculation.settings import Settings
from permeon.report.input_files import InputFile
from permeon.report.wording import Wording
from permeon.screening.area import Screening
from permeon.version import __version__

# A report groups the pipes by their action, but keeps those without any data apart from the others to investigate.
ADVICE = ("replace or protect", "sample the tap", "investigate", "no data", "none")
FIRST_ADVICE_WITHOUT_A_VISIT = ADVICE.index("no data")
_SETTINGS_WITH_A_LABEL = ("basis", "assessment_factor", "temperature_c", "stagnation_h", "organic_matter_pct", "source")


@dataclass(frozen=True)
class ScreeningReport:
    """A screening, with all that a reader needs to judge it.

    Parameters
    ----------
    screening
        The result. Its decisions have their `reason`.
    words
        The language.
    radius_m, rounds
        The options that were chosen. Without a map there is no radius.
    input_files
        The inputs, with their hashes.
    warnings
        All warnings that were given while screening.
    """

    screening: Screening
    words: Wording
    radius_m: float | None
    rounds: str
    input_files: list[InputFile]
    warnings: list[str]

    @property
    def advice(self) -> pd.Series:
        """For each decision, its position in `ADVICE`."""
        decisions = self.screening.decisions
        codes = decisions["action"].astype(str).map(ADVICE.index)
        has_no_data = (decisions["chemical"] == "") & (self.screening.register.faults[decisions.index] == "")
        return codes.mask(has_no_data, ADVICE.index("no data"))

    def advice_labels(self) -> list[str]:
        """Return the words for each of `ADVICE`."""
        words = self.words
        return [
            words("Replace or protect"),
            words("Sample the tap"),
            words("Investigate"),
            words("No data, so not cleared"),
            words("No action"),
        ]

    def counts(self) -> list[tuple[str, int]]:
        """Count the pipes that get each advice."""
        return list(zip(self.advice_labels(), np.bincount(self.advice, minlength=len(ADVICE)).tolist(), strict=True))

    @property
    def has_chances(self) -> bool:
        """Whether any pipe has a chance that its tap exceeds the norm."""
        return bool(self.screening.decisions["chance_at_tap"].notna().any())

    def title(self) -> str:
        """Return the title of the report."""
        return self.words("Screening of drinking-water pipes")

    def introduction(self) -> str:
        """Say how much was screened, and what a calculated exceedance means."""
        screening = self.screening
        words = self.words
        pipes = words.number(len(screening.decisions))
        sentences = [words("Pipes: {pipes}. Wells: {wells}.", pipes=pipes, wells=words.number(len(screening.wells)))]
        if screening.plumes is not None:
            sentences.append(words("Plumes: {count}.", count=words.number(len(screening.plumes))))
        sentences.append(words("A calculated exceedance is a reason to sample the tap, and no measurement."))
        return " ".join(sentences)

    def notice(self) -> str:
        """Warn of a set that is synthetic, or that is not the official one. For that one the text is empty."""
        words = self.words
        coefficient_set = self.screening.model.set
        if coefficient_set.synthetic:
            return words(
                "Generated measurements went into this coefficient set. It is for practice, not for decisions."
            )
        if coefficient_set.name != "kwr2016":
            return words("This coefficient set is not the official one of KWR.")
        return ""

    def settings(self) -> list[tuple[str, str]]:
        """List the set, the law and the settings, each with its label."""
        words = self.words
        model = self.screening.model
        settings = model.settings
        rounds = {"newest": words("the newest, per filter and chemical"), "highest": words("the highest")}
        bases = {
            "both": words("the daily mean and the peak"),
            "mean": words("the daily mean"),
            "peak": words("the peak"),
        }
        rows = [
            (words("Coefficient set"), model.set.label),
            (words("Version of the law"), model.law.label),
            (words("Method"), model.label),
            (words("Software"), f"Permeon {__version__}"),
            (words("Sampling round that counts"), rounds[self.rounds]),
        ]
        if self.radius_m:
            rows.append((words("A well reaches"), f"{words.number(self.radius_m)} m"))
        rows += [
            (words("Held against the norm"), bases[settings.basis]),
            (words("Assessment factor, by which results are divided"), words.number(model.assessment_factor)),
            (words("Temperature, where a sample gives none (°C)"), words.number(settings.temperature_c)),
            (words("Stagnation (h)"), words.number(settings.stagnation_h)),
        ]
        if settings.organic_matter_pct is not None:
            organic_matter = words.number(settings.organic_matter_pct)
            rows.append((words("Organic matter, where a sample gives none (%)"), organic_matter))
        # Any other setting shows under its own name, so that none can be left out.
        for field in fields(Settings):
            value = getattr(settings, field.name)
            if field.name not in _SETTINGS_WITH_A_LABEL and value is not None:
                rows.append((field.name, words.number(value, 6)))
        return rows

    def inputs(self) -> list[tuple[str, str, str]]:
        """List the role, the name and the SHA-256 of each input."""
        words = self.words
        roles = {
            "samples": words("samples"),
            "pipes": words("pipe register"),
            "plumes": words("plumes"),
            "tap": words("tap samples"),
            "chemicals": words("own chemicals"),
            "law": words("own legal values"),
            "profile": words("profile"),
        }
        return [(roles[file.role], file.name or words("a table in memory"), file.sha256) for file in self.input_files]

    def caveats(self) -> dict[str, list[str]]:
        """List the assumptions and the limits of the model, each under its heading."""
        words = self.words
        assumptions = [
            words(
                "Each stretch of a pipe meets the highest concentration among the wells in reach and the plumes that "
                "cover it. Nothing is interpolated."
            ),
            words(
                "Where no result reaches a part of a pipe, that part is taken as clean. A pipe that none reaches is "
                "not assessed."
            ),
            words(
                "The pipe lies in the groundwater, whatever the depth of the filter, and has done so long enough for "
                "its wall to fill."
            ),
            words("A non-detect is taken at its limit. A sample at the tap replaces the calculation for its chemical."),
            words(
                "Results are held against the drinking-water norm, and not against the intervention value. Only oil "
                "is screened by its target and intervention value."
            ),
        ]
        limits = [
            words("A result is uncertain by a factor of several, and by more for polar chemicals such as MTBE."),
            words("Only the chemicals that were analysed are assessed. Between the wells the ground may be worse."),
            words("The model knows no pure product, damaged pipes, or joints that the register does not list."),
        ]
        if self.has_chances:
            limits.append(
                words(
                    "The chance at the tap comes from field data at suspect sites, and is rough. It orders the work, "
                    "and changes no verdict or action."
                )
            )
        return {words("Assumptions"): assumptions, words("Limits of the model"): limits}
