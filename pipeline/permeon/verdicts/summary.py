"""The summary of an assessment or a screening, as text."""

from collections import Counter

import numpy as np
import pandas as pd

from permeon.flags import IN_THE_REGISTER
from permeon.row_flags import SEPARATOR
from permeon.verdicts.grades import ACTIONS, VERDICTS, Action, Verdict

MOST_PIPES = 12
MOST_CHEMICALS = 4
MOST_NEEDS = 12
_HEADINGS = {
    Action.REPLACE_OR_PROTECT: "Replace or protect",
    Action.SAMPLE_THE_TAP: "Sample the tap after 8 hours of stagnation, before replacing anything",
    Action.INVESTIGATE: "Investigate",
}


def summarise_assessment(result: pd.DataFrame) -> str:
    """Count the verdicts, and say which pipes need what because of which chemical.

    Parameters
    ----------
    result
        A table from `assess`.

    Returns
    -------
    str
        Several lines. Each pipe stands under its most urgent action.
    """
    counts = _count(result["verdict"], VERDICTS)
    lines = ["Verdicts: " + ", ".join(f"{verdict} {count:,}" for verdict, count in counts.items() if count)]

    pipe_of_row = result.groupby(["site", "pipe"], sort=False, dropna=False).ngroup().to_numpy()
    action_of_row = pd.Categorical(result["action"], ACTIONS).codes
    action_of_pipe = np.full(pipe_of_row.max(initial=-1) + 1, Action.NONE, np.int8)
    np.minimum.at(action_of_pipe, pipe_of_row, action_of_row)
    for action, heading in _HEADINGS.items():
        pipes = np.flatnonzero(action_of_pipe == action)
        if len(pipes):
            is_shown = (action_of_row == action) & np.isin(pipe_of_row, pipes[:MOST_PIPES])
            lines.append(f"{heading}:")
            lines += [_describe_pipe(rows) for _, rows in result[is_shown].groupby(pipe_of_row[is_shown])]
        if len(pipes) > MOST_PIPES:
            lines.append(f"  And {len(pipes) - MOST_PIPES:,} more.")

    def any_row_of_pipe(is_true: pd.Series) -> np.ndarray:
        return np.bincount(pipe_of_row[is_true], minlength=len(action_of_pipe)) > 0

    is_assessed = any_row_of_pipe(result["verdict"] != VERDICTS[Verdict.NOT_ASSESSED])
    needs_no_action = any_row_of_pipe(result["pipe"] != "") & (action_of_pipe == Action.NONE)
    if cleared_count := int((needs_no_action & is_assessed).sum()):
        lines.append(f"No action for {_pipes(cleared_count)}.")
    if unassessed_count := int((needs_no_action & ~is_assessed).sum()):
        lines.append(
            f"Nothing could be assessed for {_pipes(unassessed_count)}: no organic chemical in groundwater or soil."
        )
    return "\n".join(lines)


def summarise_screening(decisions: pd.DataFrame) -> str:
    """Count the pipes of a screening by their action, and by the evidence that they need.

    Parameters
    ----------
    decisions
        A table from `screen`, with a row per pipe.

    Returns
    -------
    str
        Several lines. What would settle most pipes comes first.
    """
    counts = _count(decisions["action"], ACTIONS)
    lines = ["Pipes by action: " + ", ".join(f"{action} {count:,}" for action, count in counts.items()) + "."]
    if fault_count := int(_has_register_fault(decisions).sum()):
        lines.append(f"For {_pipes(fault_count)}, all or part of the entry in the register cannot be used.")
    if without_data_count := int(lacks_data(decisions).sum()):
        lines.append(f"Of those to investigate, {without_data_count:,} have no data.")
    if "evidence_needed" in decisions:  # A table that an earlier version wrote lacks it.
        lines += _list_evidence(decisions["evidence_needed"])
    return "\n".join(lines)


def _list_evidence(evidence_needed: pd.Series) -> list[str]:
    """Count the pipes that need each thing, and list the things that most pipes need."""
    pipe_counts: Counter[str] = Counter()
    for cell, count in evidence_needed.value_counts().items():
        if cell and count:
            pipe_counts.update(dict.fromkeys(cell.split(SEPARATOR), count))
    most_first = sorted(pipe_counts, key=lambda need: (-pipe_counts[need], need))
    lines = [f"  For {_pipes(pipe_counts[need])}, {need}." for need in most_first[:MOST_NEEDS]]
    if len(most_first) > MOST_NEEDS:
        lines.append(f"  And {len(most_first) - MOST_NEEDS:,} more, which the column evidence_needed gives.")
    return ["Evidence needed:", *lines] if lines else []


def lacks_data(decisions: pd.DataFrame) -> pd.Series:
    """Check which pipes of a screening are to be investigated only because no result could decide."""
    is_unassessed = (decisions["chemical"] == "") & (decisions["verdict"] == VERDICTS[Verdict.NOT_ASSESSED])
    return is_unassessed & (decisions["action"] == ACTIONS[Action.INVESTIGATE]) & ~_has_register_fault(decisions)


def _has_register_fault(decisions: pd.DataFrame) -> pd.Series:
    """Check which pipes of a screening have an entry in the register that cannot be used in full."""
    return decisions["flags"].astype(str).str.startswith(IN_THE_REGISTER)


def _count(column: pd.Series, words: tuple[str, ...]) -> pd.Series:
    """Count how often each of some words stands in a column, in the order of `words`."""
    return column.value_counts().reindex(words, fill_value=0)


def _describe_pipe(rows: pd.DataFrame) -> str:
    """Name a pipe and the chemicals for which it needs its action."""
    chemicals = [name for name in dict.fromkeys(rows["chemical"]) if name]
    cause = f"because of {_list_chemicals(chemicals)}" if chemicals else "because it has no samples"
    return f"  {rows['pipe'].iloc[0] or 'no known pipe'} at {rows['site'].iloc[0]}, {cause}."


def _list_chemicals(names: list[str]) -> str:
    """List names as in "a, b and c". If there are too many, the last are only counted."""
    if len(names) > MOST_CHEMICALS:
        names = [*names[: MOST_CHEMICALS - 1], f"{len(names) - MOST_CHEMICALS + 1} others"]
    if len(names) == 1:
        return names[0]
    return f"{', '.join(names[:-1])} and {names[-1]}"


def _pipes(count: int) -> str:
    """Write a number of pipes."""
    return "1 pipe" if count == 1 else f"{count:,} pipes"
