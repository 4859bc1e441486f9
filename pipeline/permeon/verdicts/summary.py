"""What the results come to, in sentences that can be read aloud."""

import numpy as np
import pandas as pd

from permeon.verdicts.grades import NO_ACTION

MOST_PIPES, MOST_CHEMICALS = 12, 4
_HEADINGS = (
    "Replace or protect",
    "Sample the tap after 8 hours of stagnation, before replacing anything",
    "Investigate",
)


def _listed(words: list[str], most: int) -> str:
    words = [*words[: most - 1], f"{len(words) - most + 1} others"] if len(words) > most else words
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _pipes(count: int) -> str:
    return f"{count:,} pipe{'s' * (count != 1)}"


def summarise(result: pd.DataFrame) -> str:
    """Which pipes need what, and because of which chemical. A pipe stands under its most urgent action.

    Parameters
    ----------
    result
        From `assess`.
    """
    site, pipe, action = (result[name].cat.codes.to_numpy() for name in ("site", "pipe", "action"))
    number, distinct = pd.factorize(site.astype(np.int64) << 32 | pipe)
    worst, is_pipe = np.full(len(distinct), NO_ACTION, np.int8), np.zeros(len(distinct), bool)
    np.minimum.at(worst, number, action)
    is_pipe[number] = (result["pipe"] != "").to_numpy()
    lines = []
    for level, heading in enumerate(_HEADINGS):
        if not len(urgent := np.flatnonzero(worst == level)):
            continue
        lines.append(f"{heading}:")
        shown = np.flatnonzero((action == level) & (number <= urgent[:MOST_PIPES][-1]) & (worst[number] == level))
        for _, rows in result.iloc[shown].groupby(number[shown]):
            names = [name for name in dict.fromkeys(rows["chemical"]) if name]
            cause = f"because of {_listed(names, MOST_CHEMICALS)}" if names else "because it has no samples"
            lines.append(f"  {rows['pipe'].iloc[0] or 'no known pipe'} at {rows['site'].iloc[0]}, {cause}.")
        if len(urgent) > MOST_PIPES:
            lines.append(f"  And {len(urgent) - MOST_PIPES:,} more.")
    judged = np.zeros(len(distinct), bool)
    judged[number[(result["verdict"] != "not assessed").to_numpy()]] = True
    quiet = is_pipe & (worst == NO_ACTION)
    if count := int((quiet & judged).sum()):
        lines.append(f"No action for {_pipes(count)}.")
    if count := int((quiet & ~judged).sum()):
        lines.append(f"Nothing could be assessed for {_pipes(count)}: no organic chemical in groundwater or soil.")
    return "\n".join(lines)
