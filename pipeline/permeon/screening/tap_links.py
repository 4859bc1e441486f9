"""Find the pipe of each result of drinking water, by its name or its address."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from permeon.errors import Message, list_names, warn
from permeon.lab_reports.results import LabResults
from permeon.lab_reports.status import ResultStatus
from permeon.physics import Array
from permeon.screening.register import Register, is_numbered_name
from permeon.screening.sources import Source

_NAME_COLUMNS = ["own_name", "site", "place", "well", "sample"]  # in the order in which they are tried
_STREET_FIELDS = ("straat", "straatnaam", "street")
_NUMBER_FIELDS = ("huisnummer", "huisnr", "number", "huisletter", "toevoeging")
_SPACE_BEFORE_A_SUFFIX = re.compile(r"(?<=\d)[ -](?=[a-z]$)")  # as in `Dorpsstraat 12 a`


def link_drinking_water(
    results: LabResults, rows: Array, register: Register, sources: Sequence[Source]
) -> pd.DataFrame:
    """Pair results of drinking water with the pipes that they name.

    A result that was given as a sample at the tap must name exactly one pipe. One in another lab report counts for all
    the pipes that it names, and gets a warning if there are none.

    Parameters
    ----------
    results, rows
        All lab results, and the positions of those of drinking water.
    register
        The pipes.
    sources
        The file of each table. Tap samples that go with an earlier register count as any other lab report where they
        do not name exactly one pipe. Those in a site cannot go by a name such as `feature 12`, which does not last.

    Returns
    -------
    DataFrame
        The `pipe` and the `result` of each pair, and whether it was given as a sample at the tap and so `may_clear`.
    """
    frame = results.frame.iloc[rows]
    frame = frame[frame["status"] != ResultStatus.NOT_APPLICABLE]
    pipes_by_name = _index_pipes_by_name(register) if len(frame) else {}
    links = []
    unlinked_sites = []
    gone = []
    for (number, *names), its_results in frame.groupby(["table", *_NAME_COLUMNS], observed=True, sort=False)["row"]:
        table = results.tables[number]
        source = sources[number]
        keys = [key for key in map(_as_key, names) if not (source.entry and is_numbered_name(key))]
        named = [pipes_by_name[key] for key in keys if key in pipes_by_name]
        if table.is_from_taps:
            pipes = min(named, key=len, default=[])
            if len(pipes) != 1 and source.precedes_register:
                gone += [] if pipes else [names[0]]
            elif len(pipes) != 1:
                cells = [names[0]] * len(its_results)
                table.context.problems.add(
                    its_results, "pipe", _describe_mismatch(len(pipes), len(keys) < len(names)), cells
                )
        else:
            pipes = sorted({pipe for some in named for pipe in some})
            unlinked_sites += [] if pipes else [names[1]] * len(its_results)
        links += [
            (pipe, result, table.is_from_taps and len(pipes) == 1) for pipe in pipes for result in its_results.index
        ]
    for table in results.tables:
        table.context.problems.raise_any()

    linked = pd.DataFrame(links, columns=["pipe", "result", "may_clear"])
    linked = linked.astype({"pipe": int, "result": int, "may_clear": bool})
    if gone:
        warn(
            "The register no longer has {pipes}, so the earlier samples from those taps are NOT used. If a pipe was "
            "renamed, add its samples again under the new name.",
            pipes=list_names(gone),
        )
    if unlinked_sites:
        warn(
            "{count:,} results are of drinking water, as at {site}, and are NOT used. Give them with --tap, which "
            "says of which pipe they are.",
            count=len(unlinked_sites),
            site=unlinked_sites[0],
        )
    if not linked["may_clear"].all():
        warn(
            "Results of drinking water in a lab report are held against the norm, but clear no pipe. "
            "Give them with --tap to let them replace the calculation."
        )
    return linked


def pipes_named(name: str, register: Register) -> list[int]:
    """Find the numbers of the pipes that have a name, or else that site or that address."""
    return _index_pipes_by_name(register).get(_as_key(name), [])


def _describe_mismatch(pipe_count: int, is_numbered: bool) -> str:
    """Return the message for a sample that fits no pipe, or several."""
    if is_numbered:
        return Message(
            "may be another pipe in the next register. Give its address, or add a register that names its pipes."
        )
    if pipe_count:
        return Message("fits several pipes of the register. Give a name that only this pipe has.")
    return Message("is no pipe, site or address of the register. Correct it.")


def _index_pipes_by_name(register: Register) -> dict[str, list[int]]:
    """Map each address, site and name to the numbers of its pipes. A name outranks the other two."""
    pipes = register.network.pipes
    index: dict[str, list[int]] = {}
    for names in (_addresses(register.attributes), pipes["site"], register.keys, pipes["pipe"]):
        keys = np.array([_as_key(name) for name in names], object)
        index |= {key: numbers.tolist() for key, numbers in pd.Series(keys).groupby(keys).indices.items() if key}
    return index


def _addresses(attributes: pd.DataFrame) -> list[str]:
    """Join the street and the house number of each pipe, if the register has fields for them."""
    field_of = {str(name).lower(): name for name in attributes}
    street = [field_of[name] for name in _STREET_FIELDS if name in field_of][:1]
    number = [field_of[name] for name in _NUMBER_FIELDS if name in field_of]
    if not (street and number):
        return []
    texts = attributes[[*street, *number]].convert_dtypes().astype("string").fillna("")
    return list(map(" ".join, texts.itertuples(index=False)))


def _as_key(name: str) -> str:
    """Return a name or an address in the form in which it is compared."""
    return _SPACE_BEFORE_A_SUFFIX.sub("", " ".join(name.casefold().split()))
