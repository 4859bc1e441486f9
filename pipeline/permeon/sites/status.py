"""Where a site stands, as far as its log tells without any calculation."""

from dataclasses import dataclass

import pandas as pd

from permeon.sites.log import FILE_KINDS, SCREENING, Entry, Log
from permeon.sites.outcome import read_outcome
from permeon.sites.overview import list_log
from permeon.sites.recipe import SiteOptions, last_options, last_recipe
from permeon.verdicts.grades import ACTIONS


@dataclass(frozen=True)
class SiteStatus:
    """What a site holds, and what its last screening gave."""

    title: str
    log: Log

    @property
    def version(self) -> str:
        """A text that changes with each entry in the log."""
        return self.log.entries[-1]["id"] if self.log.entries else ""

    def has(self, kind: str) -> bool:
        """Check whether a file of some kind counts."""
        return self.log.newest(kind) is not None

    @property
    def has_ground_results(self) -> bool:
        """Whether it has lab reports of wells, or plumes."""
        return self.has("reports") or self.has("plumes")

    @property
    def can_be_screened(self) -> bool:
        """Whether it has a register, and results from the ground."""
        return self.has("pipes") and self.has_ground_results

    @property
    def files(self) -> list[Entry]:
        """The entries with files, also those that no longer count."""
        return [entry for entry in self.log.entries if entry.kind in FILE_KINDS]

    @property
    def screenings(self) -> list[Entry]:
        """The entries of the screenings, the oldest first."""
        return self.log.in_force(SCREENING)

    @property
    def last_screening(self) -> Entry | None:
        """The entry of the last screening, if there is one."""
        return self.log.newest(SCREENING)

    @property
    def is_outdated(self) -> bool:
        """Whether the last screening lacks a file, a record or a withdrawal that the log has."""
        if self.last_screening is None:
            return False
        day = self.last_screening["date"]
        has_later_record = any(
            entry.content.get("date", "") > day for entry in self.log.entries if entry.kind != SCREENING
        )
        return self.last_screening.number < len(self.log.entries) or has_later_record

    @property
    def chosen_set(self) -> str:
        """The name of the set that the site keeps to, or an empty text if it takes the newest release."""
        recipe = last_recipe(self.log)
        return recipe.model.set_name if recipe and recipe.model.set_is_chosen else ""

    @property
    def options(self) -> SiteOptions:
        """The options that the site remembers from its last screening."""
        return last_options(self.log)

    def entry_statuses(self) -> dict[int, str]:
        """Say for each entry why it no longer counts, with an empty text if it does."""
        return list_log(self.log).set_index("entry")["status"].to_dict()

    def actions(self) -> pd.Series:
        """Read the action of each pipe in the last screening, by its key. It is empty before the first."""
        return read_outcome(self.last_screening)["action"] if self.last_screening else pd.Series(dtype=str)

    def counts(self) -> dict[str, int]:
        """Count the pipes with each action in the last screening, the most urgent first."""
        return self.actions().value_counts().reindex(ACTIONS, fill_value=0).to_dict()
