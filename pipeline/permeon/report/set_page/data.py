"""The third section of the page: what was added, revised or withdrawn, and which rows were selected."""

from typing import Any, NamedTuple

import pandas as pd

from permeon.calibration.evidence import SetEvidence
from permeon.calibration.sources.papers import ENTRIES_OF_2016, describe_papers, missing_entries
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.compare import changed_parameters, differences, explained_by_revisions, revisions_between
from permeon.paths import KINDS
from permeon.report.wording import Wording

_FOLDER = "data/raw/"
_CORRECTIONS = f"{_FOLDER}corrections.yaml"
_FIELD_DATA_OF_2016 = f"{_FOLDER}field/kwr2016.csv"
_TABLE_FOLDERS = tuple(f"{_FOLDER}{kind}/" for kind in KINDS)


class SelectionStep(NamedTuple):
    """A reason to leave rows out, with the number of rows that it leaves out and the number that then remain."""

    reason: str
    left_out: int
    remaining: int


def changed_tables(old: CoefficientSet, new: CoefficientSet, words: Wording) -> list[tuple[str, str]]:
    """Describe each input that was added, revised, removed or changed, after its name in the provenance."""
    before = old.provenance.get("inputs", {})
    after = new.provenance.get("inputs", {})
    revisions = revisions_between(old, new)
    as_revised = explained_by_revisions(revisions, before)
    changes = []
    for name in before | after:
        if name == _FIELD_DATA_OF_2016 and "published" in old.provenance:
            continue
        is_table = name.startswith(_TABLE_FOLDERS)
        explained = (name, after.get(name, "")) in as_revised
        shown = name.removeprefix(_FOLDER) if is_table else words.term("input", name)
        if is_table and name not in before:
            changes.append((name, words("{table} added", table=shown)))
        elif is_table and name not in after and not explained:
            changes.append((name, words("{table} removed", table=shown)))
        elif name in before and name in after and before[name] != after[name] and not explained:
            changes.append((name, words("{table} changed", table=shown)))
    if "published" in old.provenance:  # It keeps the properties that its source gave.
        changes.append(("catalogue", words("{table} changed", table=words.term("input", "catalogue"))))
    changes += [(revision["table"], describe_revision(revision, words)) for revision in revisions]
    return [(name, text) for name, text in changes if name != _CORRECTIONS]


def describe_revision(revision: dict[str, str], words: Wording) -> str:
    """Say that a table was revised or removed, and why."""
    table = revision["table"].removeprefix(_FOLDER)
    if revision["new_table"]:
        return words("{table} revised: {reason}", table=table, reason=revision["reason"])
    return words("{table} removed: {reason}", table=table, reason=revision["reason"])


def changed_corrections(old: CoefficientSet, new: CoefficientSet, words: Wording) -> list[str]:
    """Say how many corrections only one of two sets applies, or else that their file has changed."""
    changes = differences(old.provenance.get("corrections", {}), new.provenance.get("corrections", {})).values()
    texts = []
    if added := sum(change.new is not None for change in changes):
        texts.append(words("{count} newly applied", count=added))
    if dropped := sum(change.new is None for change in changes):
        texts.append(words("{count} no longer applied", count=dropped))
    digests = {each.provenance.get("inputs", {}).get(_CORRECTIONS) for each in (old, new)}
    if len(digests - {None}) > 1 and not texts:
        texts.append(words("{table} changed", table=_CORRECTIONS.removeprefix(_FOLDER)))
    return texts


class DataSection:
    """The values of the template `data.html.j2`."""

    def __init__(self, old: CoefficientSet, new: CoefficientSet, evidence: SetEvidence | None, words: Wording) -> None:
        self._new = new
        self._evidence = evidence
        self.changes = [text for _, text in changed_tables(old, new, words)]
        self.changes += changed_parameters(old, new)
        recent = revisions_between(old, new)
        revisions = new.provenance.get("revisions", [])
        self.earlier_revisions = [describe_revision(each, words) for each in revisions if each not in recent]

    def tables(self) -> list[dict[str, Any]]:
        """List the added tables, each with the number of its measurements and with their studies."""
        rows = pd.DataFrame(columns=["file", "study"])
        if self._evidence:
            dataset = self._evidence.dataset
            rows = pd.concat([dataset.measurements, dataset.field.rename(columns={"source": "study"})])
        tables = []
        for name in self._new.provenance["inputs"]:
            if name.startswith(_TABLE_FOLDERS):
                studies = rows["study"][rows["file"] == name]
                table = {"name": name.removeprefix(_FOLDER), "rows": len(studies)}
                tables.append(table | {"studies": sorted(set(studies) - {""})})
        return tables

    def workbook_account(self) -> dict[str, Any] | None:
        """Hold the rows of the workbook against the entries that the 2016 report counts."""
        if not (self._evidence and self._evidence.workbook):
            return None
        measurements = self._evidence.dataset.measurements
        missing = missing_entries(measurements)
        return {
            "entries": ENTRIES_OF_2016,
            "present": ENTRIES_OF_2016 - len(missing),
            "missing": ", ".join(map(str, missing)),
            "missing_count": len(missing),
            "further": int((measurements["sheet"] != "").sum()) - (ENTRIES_OF_2016 - len(missing)),
        }

    def selection_steps(self) -> dict[str, list[SelectionStep]]:
        """Count the rows that each reason leaves out of each quantity. A row counts only under its first reason."""
        steps: dict[str, list[SelectionStep]] = {}
        if not self._evidence:
            return steps
        for quantity, rows in self._evidence.selection.selection_log.groupby("quantity", sort=False):
            remaining = len(rows)
            steps[quantity] = [SelectionStep("all rows", 0, remaining)]
            for reason, count in rows.loc[rows["reason"] != "", "reason"].value_counts().items():
                remaining -= count
                steps[quantity].append(SelectionStep(reason, count, remaining))
        return steps

    def papers(self) -> list[dict[str, str]]:
        """List the publication behind each study that a fit rests on."""
        fitted_on = {study for entry in self._new.coefficients.values() for study in entry.get("studies", ())}
        studies = sorted(fitted_on, key=str.casefold)
        at_hand = (self._evidence.dataset, self._evidence.workbook) if self._evidence else (None, None)
        return describe_papers(studies, self._new.provenance.get("doi", {}), *at_hand).to_dict("records")
