"""What the page and the workbook of a screening both say."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from permeon.calculation.soil import LEAN_ORGANIC_MATTER_PCT
from permeon.flags import Flag
from permeon.pipes.rings import RING_PATH_MM, RING_THICKNESS_MM, RUBBER
from permeon.report.input_files import InputFile, list_inputs
from permeon.report.settings_list import list_clearance, list_model, set_notice
from permeon.report.site_history import SiteHistory
from permeon.report.wording import Wording, capitalise
from permeon.screening.area import Screening
from permeon.verdicts.summary import lacks_data

# A report groups the pipes by their action, but keeps those without any data apart from the others to investigate.
ADVICE = ("replace or protect", "sample the tap", "investigate", "no data", "none")
FIRST_ADVICE_WITHOUT_A_VISIT = ADVICE.index("no data")


class EvidenceGroup(NamedTuple):
    """One thing that is to be done, in the report's language, and the names of the pipes that need it."""

    need: str
    pipes: list[str]


@dataclass(frozen=True)
class ScreeningReport:
    """A screening, with all that a reader needs to judge it.

    Parameters
    ----------
    screening
        The result. Its decisions have their `reason`.
    words
        The language.
    input_files
        The inputs, with their hashes.
    warnings
        All warnings that were given while screening.
    place
        The name of the site or the area, if the user gave one.
    background
        What `read_background` gave, if anything.
    history
        What the log of a site adds. None for a screening on its own.
    """

    screening: Screening
    words: Wording
    input_files: list[InputFile]
    warnings: list[str]
    place: str = ""
    background: Any = None
    history: SiteHistory | None = None

    @property
    def advice(self) -> pd.Series:
        """For each decision, its position in `ADVICE`."""
        decisions = self.screening.decisions
        codes = decisions["action"].astype(str).map(ADVICE.index)
        return codes.mask(lacks_data(decisions), ADVICE.index("no data"))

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
        """Count the pipes with each action as the terminal does: those without data are among those to investigate."""
        labels = self.advice_labels()
        counts = np.bincount(self.advice, minlength=len(ADVICE))
        labels[ADVICE.index("no data")] = self.words("Of those to investigate, without data")
        counts[ADVICE.index("investigate")] += counts[ADVICE.index("no data")]
        return list(zip(labels, counts.tolist(), strict=True))

    def evidence_groups(self) -> list[EvidenceGroup]:
        """Group the pipes by the evidence that they need. What would settle most pipes comes first."""
        table = self.screening.by_pipe
        pipes_of: dict[Flag, list[str]] = {}
        for code, pipe in zip(table.needs.codes.tolist(), table.frame["pipe"].tolist(), strict=True):
            for need in table.needs.combinations[code]:
                pipes_of.setdefault(need, []).append(pipe)
        groups = [EvidenceGroup(capitalise(self.words.flag(need)), sorted(pipes)) for need, pipes in pipes_of.items()]
        return sorted(groups, key=lambda group: (-len(group.pipes), group.need))

    @property
    def has_chances(self) -> bool:
        """Whether any pipe has a chance that its tap exceeds the norm."""
        return bool(self.screening.decisions["chance_at_tap"].notna().any())

    def title(self) -> str:
        """Return the title of the report."""
        subject = self.words("Screening of drinking-water pipes")
        return f"{self.place}: {subject[0].lower()}{subject[1:]}" if self.place else subject

    def introduction(self) -> str:
        """Say how much was screened, and what a calculated exceedance means."""
        screening = self.screening
        words = self.words
        main_count = int(screening.register.is_main.sum())
        kinds = {words("service pipes"): len(screening.decisions) - main_count, words("mains"): main_count}
        by_kind = ", ".join(f"{kind}: {words.number(count)}" for kind, count in kinds.items() if count)
        pipes = f"{words.number(len(screening.decisions))} ({by_kind})"
        sentences = [words("As of {date}.", date=words.date(screening.criteria.as_of))]
        if self.history:
            sentences.append(words("It is entry {number} in the log of the site.", number=self.history.number))
        sentences.append(
            words("Pipes: {pipes}. Wells: {wells}.", pipes=pipes, wells=words.number(len(screening.wells)))
        )
        if screening.plumes is not None:
            sentences.append(words("Plumes: {count}.", count=words.number(len(screening.plumes))))
        sentences.append(words("A calculated exceedance is a reason to sample the tap, and no measurement."))
        return " ".join(sentences)

    def notice(self) -> str:
        """Warn of a set that is not the official one."""
        return set_notice(self.screening.model, self.words)

    def settings(self) -> list[tuple[str, str]]:
        """List the set, the law and the settings, each with its label."""
        words = self.words
        criteria = self.screening.criteria
        rounds = {"newest": words("the newest, per filter and chemical"), "highest": words("the highest")}
        rows = list_model(self.screening.model, criteria, words)
        rows.append((words("Sampling round that counts"), rounds[self.screening.rounds]))
        if self.screening.radius_m:
            rows.append((words("A well reaches"), f"{words.number(self.screening.radius_m)} m"))
        arrival = str(criteria.contaminated_since or words("its first detection in reach"))
        rows.append((words("Arrival of the contamination"), arrival))
        return [*rows, *list_clearance(criteria.rules, words).values()]

    def inputs(self) -> list[tuple[str, str, str]]:
        """List the role, the name and the SHA-256 of each input."""
        return list_inputs(self.input_files, self.words)

    def caveats(self) -> dict[str, list[str]]:
        """List the assumptions and the limits of the model, each under its heading."""
        words = self.words
        assumptions = [
            words(
                "Each stretch of a pipe meets the highest concentration among the wells in reach and the plumes that "
                "cover it. Nothing is interpolated."
            ),
            words(
                "A pipe that can be permeated is cleared only on recent, shallow results of volatile chemicals that "
                "reach enough of it. The rest of it is taken as clean. These rules are Permeon's, and not the law's."
            ),
            words("The pipe lies in the shallow groundwater, and has done so long enough for its wall to fill."),
            words(
                "A non-detect is taken at its limit. Soil of unknown organic matter is also checked at {lean}%.",
                lean=words.number(LEAN_ORGANIC_MATTER_PCT),
            ),
            words(
                "A clean sample at the tap replaces the calculation for its chemical only if it was taken after "
                "stagnation, and late enough. An exceedance there stands until two such samples have followed."
            ),
            words(
                "Mains of PVC, asbestos cement, concrete and cast iron have rings of {rubber} unless the register says "
                "otherwise, {thickness} mm thick and with a path of {path} mm.",
                rubber=RUBBER,
                thickness=words.number(RING_THICKNESS_MM),
                path=words.number(RING_PATH_MM),
            ),
            words(
                "Results are held against the drinking-water norm, and not against the intervention value. Only oil "
                "is screened by its target and intervention value."
            ),
        ]
        limits = [
            words("A result is uncertain by a factor of several, and by more for polar chemicals such as MTBE."),
            words("Only the chemicals that were analysed are assessed. Between the wells the ground may be worse."),
            words("The model knows no pure product and no damaged pipes."),
        ]
        if self.has_chances:
            limits.append(
                words(
                    "The chance at the tap comes from field data at suspect sites, and is rough. It orders the work, "
                    "and changes no verdict or action."
                )
            )
        return {words("Assumptions"): assumptions, words("Limits of the model"): limits}
