"""List the log of a site."""

import pandas as pd

from permeon import schemas
from permeon.sites.log import FILE_KINDS, RESULT_KINDS, SCREENING, WITHDRAWAL, Entry, Log
from permeon.verdicts.overruling import OverrulingStatus


def list_log(log: Log) -> pd.DataFrame:
    """Make a table of all entries, with the columns of the schema `SITE_LOG`."""
    withdrawn = log.withdrawn
    rows = [
        {
            "entry": entry.number,
            "kind": entry.kind,
            "subject": _subject(entry),
            "status": "withdrawn" if entry.number in withdrawn else _status(log, entry),
            **{name: entry.content.get(name, "") for name in ("date", "by", "reason", "stored_at")},
        }
        for entry in log.entries
    ]
    return pd.DataFrame(rows, columns=[column.name for column in schemas.SITE_LOG.columns])


def _subject(entry: Entry) -> str:
    """Say in a few words what an entry is about."""
    if entry.kind in FILE_KINDS:
        return ", ".join(entry["names"])
    if entry.kind == SCREENING:
        return f"set {entry['set']}"
    if entry.kind == WITHDRAWAL:
        return f"entry {entry['entry']}"
    outcome = entry.content.get("material") or entry.content.get("action")
    return f"{entry['pipe']}: {outcome}" if outcome else entry["pipe"]


def _status(log: Log, entry: Entry) -> str:
    """Say why an entry that is not withdrawn no longer counts. For an overruling, the last screening tells."""
    if entry.kind in FILE_KINDS and entry.kind not in RESULT_KINDS and entry is not log.newest(entry.kind):
        return "superseded"
    screening = log.newest(SCREENING)
    if entry.kind == "overruled" and screening and entry.number in screening["recipe"]["records"]:
        status = screening["overrulings"].get(str(entry.number))
        if status in (None, OverrulingStatus.REPLACED):
            return "superseded"
        return "" if status == OverrulingStatus.HOLDS else "lapsed"
    return ""
