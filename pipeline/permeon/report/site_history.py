"""What the log of a site adds to the report of a screening."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from permeon.report.wording import Wording
from permeon.screening.area import Screening
from permeon.verdicts.grades import ACTIONS
from permeon.verdicts.overruling import OverrulingStatus

SUPERSEDED = "superseded"


class PipeRecord(NamedTuple):
    """An entry in the log about one pipe.

    Parameters
    ----------
    entry, pipe
        The number of the entry in the log, and that of the pipe in the register.
    kind, outcome
        `replaced` with the new material, `overruled` with the action, or `note`.
    date, by, reason
        As the user gave them.
    status
        For an overruling, its `OverrulingStatus`, or `SUPERSEDED` if a later one took its place.
    """

    entry: int
    pipe: int
    kind: str
    outcome: str
    date: str
    by: str
    reason: str
    status: str = ""


@dataclass(frozen=True)
class SiteHistory:
    """The part of a site's log that bears on one screening.

    Parameters
    ----------
    number
        The screening's own entry.
    records
        The entries about pipes, the oldest first.
    date_before, action_before
        The day of the screening before this one, and the action that it gave each pipe, by the pipe's number.
    """

    number: int
    records: Sequence[PipeRecord]
    date_before: str
    action_before: pd.Series

    def texts_by_pipe(self, words: Wording) -> dict[int, list[str]]:
        """Put the records of each pipe into words."""
        texts: dict[int, list[str]] = {}
        for record in self.records:
            text = f"{record.date}, {record.by}: {describe_record(record, words)} ({record.reason})"
            texts.setdefault(record.pipe, []).append(text)
        return texts

    def columns(self, screening: Screening, words: Wording) -> dict[str, pd.Series]:
        """Make the columns that a table of decisions gains if the log has any record."""
        if not self.records:
            return {}
        action = screening.decisions["action"]
        calculated = action.copy()
        for pipe, weighed in screening.overrulings.items():
            calculated.loc[pipe] = ACTIONS[weighed.calculated]
        log = {pipe: " | ".join(texts) for pipe, texts in self.texts_by_pipe(words).items()}
        return {"calculated_action": calculated, "site_log": pd.Series(log).reindex(action.index, fill_value="")}

    def table(self, screening: Screening, words: Wording) -> pd.DataFrame:
        """List all records, the newest first, under headers in the language of the report."""
        keys = screening.register.keys
        rows = [
            (record.entry, record.date, keys[record.pipe], describe_record(record, words), record.by, record.reason)
            for record in reversed(self.records)
        ]
        headers = [words("entry"), words.column("date"), words.column("pipe"), words("what"), words("by")]
        return pd.DataFrame(rows, columns=[*headers, words.column("reason")])


def describe_record(record: PipeRecord, words: Wording) -> str:
    """Say what an entry records, and what has become of it."""
    if record.kind == "replaced":
        return words("replaced by {material}", material=words.materials(record.outcome))
    if record.kind == "note":
        return words("note")
    text = words("overruled to ‘{action}’", action=words.term("action", record.outcome))
    endings = {
        OverrulingStatus.WORSE: words("which has lapsed, since the results are worse"),
        OverrulingStatus.OTHER_PIPE: words("which has lapsed, since the register describes another pipe"),
        OverrulingStatus.TOO_OLD: words("which has lapsed with age"),
        OverrulingStatus.REPLACED: words("which ended when the pipe was replaced"),
        SUPERSEDED: words("which a later entry supersedes"),
    }
    return f"{text}, {endings[record.status]}" if record.status in endings else text
